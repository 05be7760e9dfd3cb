"""Repairing vectors that other tools made, and the time that 100,000 of them take.

python -m benchmarks.vectors workplace:gender GRAPH:COLUMN …    needs `implicit` and `gensim`
python -m benchmarks.vectors                                    the time, beside the ranker's
"""

import json
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix

from benchmarks.commands import AUDIT, timed
from benchmarks.communities import write_graph
from fairegm_core import Graph, Settings, audit_embeddings, audit_figures, load_graph
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.prepare.split import make_problem

SEEDS, WIDTH, LARGE = 3, 64, 100_000
METHODS = ("gfo", "cfo", "rerank")
STANDARD: dict[str, Any] = {"tolerance": 0.2, "top": (5, 10, 20)}


def als(graph: Graph, folder: Path, seed: int) -> dict[str, Any]:
    """Two towers, in the file that `implicit` saves."""
    from implicit.cpu.als import AlternatingLeastSquares

    model = AlternatingLeastSquares(WIDTH // 2, regularization=10, alpha=5, random_state=seed)
    model.fit(csr_matrix(adjacency(graph.links, len(graph.ids))), show_progress=False)
    model.save(path := folder / "als.npz")
    return {"path": path, "similarity": "dot", "embedding_id_column": "(none)"}


def node2vec(graph: Graph, folder: Path, seed: int) -> dict[str, Any]:
    """With p = q = 1: ten walks of 40 steps from each node, in word2vec's text format."""
    from gensim.models import Word2Vec

    links, rng = adjacency(graph.links, len(graph.ids)), np.random.default_rng(seed)
    degrees = np.diff(links.indptr)
    steps = [rng.permutation(np.tile(np.flatnonzero(degrees), 10))]
    while len(steps) < 40:
        steps.append(links.indices[links.indptr[steps[-1]] + rng.integers(degrees[steps[-1]])])
    walks = np.array(graph.ids)[np.array(steps).T].tolist()
    model = Word2Vec(walks, vector_size=WIDTH, sg=1, min_count=1, epochs=2, workers=1, seed=seed)
    model.wv.save_word2vec_format(str(path := folder / "node2vec.txt"))
    return {"path": path, "similarity": "cosine"}


def quality(source: str, column: str) -> pd.DataFrame:
    """Each tool sees the training links only. The held-out ones are given as later links."""
    whole, rows = load_graph(source), []
    for seed in range(SEEDS):
        network = make_problem(whole, Settings(sensitive=column, seed=seed)).network
        graph = replace(whole, links=network.train)
        with TemporaryDirectory() as name:
            later = Path(name) / "later.csv"
            pd.DataFrame(np.array(graph.ids)[network.test], columns=["source", "target"]).to_csv(
                later, index=False
            )
            for tool in (als, node2vec):
                files = tool(graph, Path(name), seed)
                for method in ("base", *METHODS):
                    settings = Settings(sensitive=column, method=method, seed=seed, **STANDARD)
                    figures = audit_figures(
                        audit_embeddings(graph, settings, later_links=later, **files)
                    )
                    keys = (
                        "same_group@20",
                        "recall@5",
                        "recall@10",
                        "recall@20",
                        "kept@20",
                        "dp@20",
                    )
                    row = {key: figures["tolerance"][key] for key in ("met", "gap")}
                    rows.append(
                        {"tool": tool.__name__, "method": method}
                        | row
                        | {key: figures["metrics"][key] for key in keys}
                    )
    return pd.DataFrame(rows).groupby(["tool", "method"], sort=False).mean()


def write_vectors(folder: Path) -> Path:
    """Random numbers, averaged four times over each node's links."""
    graph = load_graph(folder)
    links = adjacency(graph.links, len(graph.ids), self_loops=True)
    rows = np.random.default_rng(0).standard_normal((len(graph.ids), WIDTH))
    for _ in range(4):
        rows = links @ rows / np.diff(links.indptr)[:, None]
    table = pd.DataFrame({"id": graph.ids, "features": list(rows.astype(np.float32))})
    table.to_parquet(path := folder.with_name("vectors.parquet"))
    return path


def speed() -> None:
    with TemporaryDirectory() as name:
        (folder := Path(name) / "graph").mkdir()
        write_graph(folder, LARGE)
        own = "--embeddings", write_vectors(folder), "--similarity"
        common = *AUDIT, folder, "--sensitive", "group", "--tolerance", 0.2, "--top", "5,10,20"
        for flags in ((*own, "cosine"), ("--recommender", "ranker")):
            run = timed(*common, *flags, "--device", "cpu", "--json")
            figures = json.loads(run.output)
            print(
                f"{flags[-1]}: {run.seconds:.0f} s, {run.cpu_seconds:.0f} of CPU, "
                f"{run.peak_bytes / 1e9:.1f} GB; overlap {figures['metrics']['overlap']:.3f};",
                figures["tolerance"],
                flush=True,
            )


def main() -> None:
    for graph in sys.argv[1:]:
        print(graph, quality(*graph.rsplit(":", 1)).round(3).to_string(), sep="\n", flush=True)
    if not sys.argv[1:]:
        speed()


if __name__ == "__main__":
    main()
