"""Writes a NetworkX graph in each format, with other people's writers wherever there is one."""

import gzip
import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy.sparse import csc_array

from tests.readers.helpers import zipped

AWKWARD_IDS = ["007", "7", "NA", "null", "Zoë", "O'Neil, Jo", "=1+1", "<b>", "a b", "田中"]


def random_graph(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(12, 40))
    graph = nx.gnm_random_graph(size, int(random.integers(size, 3 * size)), seed=seed)
    names = [
        [str(n) for n in random.permutation(size)],
        [str(10**18 + n) for n in random.choice(10**6, size, replace=False)],
        AWKWARD_IDS + [f"p{n}" for n in range(size)],
    ][seed % 3]
    graph = nx.relabel_nodes(graph, dict(zip(graph, names, strict=False)))
    nx.set_node_attributes(graph, {n: str(random.choice(["1", "2"])) for n in graph}, "gender")
    return graph


def _frames(graph):
    nodes = pd.DataFrame(graph.nodes(data="gender"), columns=["id", "gender"])
    return {"nodes": nodes, "links": nx.to_pandas_edgelist(graph)}


def _text(encoding="utf-8", **options):
    return lambda graph: {
        f"{name}.txt": frame.to_csv(index=False, **options).encode(encoding)
        for name, frame in _frames(graph).items()
    }


def _written(name, write):
    def writer(graph):
        stream = io.BytesIO()
        write(graph, stream)
        return {name: stream.getvalue()}

    return writer


def _xlsx(graph, stream):
    plain = {"options": {"strings_to_formulas": False}}
    with pd.ExcelWriter(stream, engine="xlsxwriter", engine_kwargs=plain) as book:
        for place, frame in enumerate(_frames(graph).values()):
            frame.to_excel(book, sheet_name=f"Sheet{place}", index=False)


def _matlab(compressed):
    def write(graph, stream):
        info = np.zeros((len(graph), 7))
        info[:, 1] = [int(gender) for _, gender in graph.nodes(data="gender")]
        arrays = {"A": csc_array(nx.to_numpy_array(graph)), "local_info": info}
        scipy.io.savemat(stream, arrays, do_compression=compressed)

    return write


def _matrix(graph):
    square = nx.to_pandas_adjacency(graph, dtype=int).to_csv().encode()
    return {"matrix.csv": square, "nodes.txt": _text()(graph)["nodes.txt"]}


def _numbered_links(graph):
    numbered = nx.convert_node_labels_to_integers(graph, first_label=1)
    return "".join(f"{u} {v}\n" for u, v in numbered.edges).encode()


def _numbered_rows(graph, cells):
    genders = enumerate((gender for _, gender in graph.nodes(data="gender")), start=1)
    return "".join(f"{number} {cells[gender]}\n" for number, gender in genders).encode()


def _snap(graph):
    return {
        "0.edges": _numbered_links(graph),
        "0.feat": _numbered_rows(graph, {"1": "1 0", "2": "0 1"}),
        "0.featnames": b"0 gender;1\n1 gender;2\n",
    }


def _linqs(graph):
    content = _numbered_rows(graph, {"1": "0 1 1", "2": "1 1 2"})
    return {"x.cites": _numbered_links(graph), "x.content": content}


def _json(convert):
    return lambda graph: {"g.json": json.dumps(convert(graph)).encode()}


WRITERS = {
    "csv": _text(),
    "tsv": _text("utf-16", sep="\t", lineterminator="\r\n"),
    "semicolons": _text("utf-8-sig", sep=";"),
    "spaces": _text(sep=" "),
    "matrix": _matrix,
    "xlsx": _written("g.xlsx", _xlsx),
    "parquet": lambda graph: {f"{k}.parquet": v.to_parquet() for k, v in _frames(graph).items()},
    "graphml": _written("g.graphml", nx.write_graphml),
    "gexf 1.1": _written("g.gexf", lambda g, s: nx.write_gexf(g, s, version="1.1draft")),
    "gexf 1.3": _written("g.gexf", lambda g, s: nx.write_gexf(g, s, version="1.3")),
    "gml": _written("g.gml", nx.write_gml),
    "pajek": _written("g.net", nx.write_pajek),
    "node-link": _json(nx.node_link_data),
    "cytoscape": _json(nx.cytoscape_data),
    "mat": _written("g.mat", _matlab(compressed=False)),
    "compressed mat": _written("g.mat", _matlab(compressed=True)),
    "snap": _snap,
    "linqs": _linqs,
    "zip": lambda graph: {"g.zip": zipped(_text()(graph))},
    "gz": lambda graph: {f"{k}.gz": gzip.compress(v) for k, v in _text()(graph).items()},
}
NUMBERED = {"gml", "pajek", "mat", "compressed mat", "snap", "linqs"}
"""These number the nodes, in their order."""
