"""Time and peak memory of whole `fairegm audit` commands, beside what was forecast.

python benchmarks/scale.py                generated graphs of 10,000 and 100,000 nodes
python benchmarks/scale.py GRAPH COLUMN   one graph of your own
"""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil

from fairegm_core.samples.load import load_graph
from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.settings import Settings

LINKS_A_NODE = 5
COMMUNITY = 100
SHOWN = ("dp@20", "auroc", "recall@20", "reach@20")


def write_graph(folder: Path, size: int) -> None:
    """Three groups, each made of communities. 70% of links stay in a community, 20% go
    anywhere in the group, and 10% go anywhere. There are no features."""
    rng = np.random.default_rng(0)
    ends = np.array([0, 5, 8, 10]) * size // 10
    groups = np.repeat(np.arange(3), np.diff(ends))
    sources = rng.integers(size, size=2 * LINKS_A_NODE * size)
    choices = [
        sources // COMMUNITY * COMMUNITY + rng.integers(COMMUNITY, size=len(sources)),
        rng.integers(ends[groups[sources]], ends[groups[sources] + 1]),
        rng.integers(size, size=len(sources)),
    ]
    targets = np.choose(rng.choice(3, len(sources), p=[0.7, 0.2, 0.1]), choices)
    pairs = np.sort(np.column_stack([sources, targets])[sources != targets], axis=1)
    links = pd.DataFrame(pairs, columns=["source", "target"]).drop_duplicates()
    links.head(LINKS_A_NODE * size).to_csv(folder / "links.csv", index=False)
    nodes = pd.DataFrame({"id": range(size), "group": np.array(["a", "b", "c"])[groups]})
    nodes.to_csv(folder / "nodes.csv", index=False)


def measure(source: str, column: str) -> tuple[float, float]:
    """The whole command's seconds, and those of training."""
    graph = load_graph(source)
    forecast = estimate_cost(graph, Settings(sensitive=column))
    command = [sys.executable, "-m", "fairegm_core", "audit", source, "--sensitive", column]
    started, peak = time.perf_counter(), 0
    with psutil.Popen(
        [*command, "--device", "cpu", "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        while True:
            with suppress(subprocess.TimeoutExpired):
                peak = max(peak, process.memory_info().rss)
                figures = json.loads(process.communicate(timeout=0.02)[0])
                break
    seconds = time.perf_counter() - started
    before, after = figures["baseline"], figures["metrics"]
    print(
        f"{len(graph.ids):,} nodes, {len(graph.links):,} links: {seconds:.1f} s in all, "
        f"{figures['train_seconds']:.1f} s training, {peak / 1e9:.2f} GB; forecast "
        f"{forecast.seconds:.0f} s without start-up, {forecast.memory_bytes / 1e9:.2f} GB;",
        *(f"{key} {before[key]:.3f} → {after[key]:.3f}" for key in SHOWN),
        flush=True,
    )
    return seconds, figures["train_seconds"]


def main() -> None:
    if sys.argv[1:]:
        measure(*sys.argv[1:])
        return
    times = []
    for size in (10_000, 100_000):
        with TemporaryDirectory() as folder:
            write_graph(Path(folder), size)
            times.append(measure(folder, "group"))
    whole, training = np.divide(times[1], times[0])
    print(f"Ten times the graph takes {whole:.1f}× the time in all, and {training:.1f}× to train.")


if __name__ == "__main__":
    main()
