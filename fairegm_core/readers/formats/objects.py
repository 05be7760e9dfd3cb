"""Graphs that are already in Python. Neither NetworkX nor PyTorch is imported to recognise one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, check_count
from fairegm_core.readers.cells.mixed import split_mixed
from fairegm_core.readers.formats.frames import cell_text, frame_table
from fairegm_core.readers.parsed import GraphRecords, Table, graph_part, with_own_fields


def object_tables(value: Any, place: int) -> list[Table]:
    if isinstance(value, pd.DataFrame):
        return split_mixed(frame_table(f"frame {place}", value))
    libraries = {base.__module__.partition(".")[0] for base in type(value).__mro__}
    if "networkx" in libraries and hasattr(value, "edges"):
        return _networkx(value)
    if "torch_geometric" in libraries and getattr(value, "edge_index", None) is not None:
        return _geometric(value)
    raise FairEGMError(
        f"A value of type {type(value).__name__} is not a graph, so give a sample's name, paths, "
        "pandas frames, a NetworkX graph or a PyTorch Geometric Data with an edge_index."
    )


def _networkx(source: Any) -> list[Table]:
    def texts(attributes: dict[Any, Any]) -> dict[str, str]:
        return {str(key): cell_text(value) for key, value in attributes.items()}

    graph = GraphRecords(str(source.name or "NetworkX graph"))
    for node, attributes in source.nodes(data=True):
        graph.nodes.add(with_own_fields({"id": cell_text(node)}, ("id",), texts(attributes)))
    for u, v, attributes in source.edges(data=True):
        ends = {"source": cell_text(u), "target": cell_text(v)}
        graph.links.add(with_own_fields(ends, tuple(ends), texts(attributes)))
    return graph.tables()


def _geometric(data: Any) -> list[Table]:
    name, size = "PyTorch Geometric graph", int(data.num_nodes)
    check_count(name, size, MAX_NODES, "nodes")
    check_count(name, data.num_edges, MAX_LINKS, "links")
    links = pd.DataFrame(_array(data.edge_index).T, columns=["source", "target"])
    if data.edge_weight is not None:
        links["weight"] = _array(data.edge_weight).ravel()

    columns = {"id": [str(node) for node in range(size)]}
    for key, value in data.items():
        is_sequence = isinstance(value, list) or hasattr(value, "shape")
        if is_sequence and key != "x" and not key.startswith("edge_") and "mask" not in key:
            values = _array(value)
            if values.shape in ((size,), (size, 1)):
                heading = "id (attribute)" if key == "id" else key
                columns[heading] = [cell_text(cell) for cell in values.ravel().tolist()]
    nodes = graph_part(name, "nodes", pd.DataFrame(columns))
    if data.x is not None:
        features = _array(data.x).astype(np.float32).reshape(size, -1)
        if not np.isfinite(features).all():
            raise FairEGMError(f"The features x of the {name} have gaps, so fill them first.")
        names = tuple(f"x{place}" for place in range(features.shape[1]))
        nodes = replace(nodes, features=csr_array(features), feature_names=names)
    return [nodes, graph_part(name, "links", links)]


def _array(value: Any) -> Any:
    if hasattr(value, "detach"):
        return value.detach().cpu().to_dense().numpy()
    return np.asarray(value, dtype=object)
