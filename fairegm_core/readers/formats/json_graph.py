"""JSON: node-link (d3, NetworkX, vis.js, sigma), Cytoscape, Kumu, and plain lists of records."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, check_count, check_nesting
from fairegm_core.common.wording import quoted
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.frames import cell_text
from fairegm_core.readers.parsed import GraphRecords, NotAGraphError, Records, Table

_NODE_KEYS = ("nodes", "vertices", "elements")
_LINK_KEYS = ("links", "edges", "connections", "relationships")
_WRAPPERS = ("graph", "elements", "data", "network")
_NESTED_ATTRIBUTES = ("data", "attributes", "properties", "metadata")
_END_KEYS = ("source", "target", "from", "to")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def read_json(file: File) -> list[Table]:
    document = _parse(file)
    for _ in _WRAPPERS:
        if isinstance(document, dict):
            document = {key.lower(): value for key, value in document.items()}
            if not any(key in document for key in (*_LINK_KEYS, "adjacency")):
                document = _first(document, _WRAPPERS) or document
    graph = GraphRecords(file.name)
    if isinstance(document, list) and document and all(isinstance(x, dict) for x in document):
        if not all(isinstance(item.get("data"), dict) for item in document):
            return [_plain_records(file, document)]
        links = [item for item in document if _is_cytoscape_link(item)]
        nodes: Any = [item for item in document if not _is_cytoscape_link(item)]
    elif isinstance(document, dict) and document.keys() & {*_LINK_KEYS, "nodes"}:
        nodes, links = _first(document, _NODE_KEYS) or [], _first(document, _LINK_KEYS) or []
    else:
        raise NotAGraphError(
            f"{quoted(file.name)} is JSON with no lists of nodes and links, "
            "so export the network as node-link JSON, GraphML or CSV."
        )
    if isinstance(nodes, dict):
        nodes = [{"id": key, **(v if isinstance(v, dict) else {})} for key, v in nodes.items()]
    for node in nodes:
        graph.nodes.add(_flatten(node) if isinstance(node, dict) else {"id": cell_text(node)})
    if isinstance(document, dict) and "adjacency" in document:
        links = _from_adjacency(file, nodes, document["adjacency"])

    by_number = True
    for link in links.values() if isinstance(links, dict) else links:
        if isinstance(link, list):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
        if not isinstance(link, dict):
            raise damaged(file.name, "one of its links has no ends")
        by_number = by_number and not any(isinstance(link.get(key), str) for key in _END_KEYS)
        graph.links.add(_flatten(link))
    node_table, link_table = graph.tables()
    return [node_table, replace(link_table, counts_from_zero=by_number)]


def _parse(file: File) -> Any:
    # Rough counts, which spare the memory that parsing a far too large file would take.
    links = file.data.count(b'"target"') + file.data.count(b'"to"')
    check_count(quoted(file.name), links, MAX_LINKS, "links")
    if b'"adjacency"' not in file.data:
        nodes = file.data.count(b'"id"') // 3 - links
        check_count(quoted(file.name), nodes, MAX_NODES, "nodes")
    check_nesting(file.name, json_depth(file.data))
    text = file.data.decode()
    try:
        # Decimals stay text, so that none of an id's digits are lost.
        return json.loads(text, parse_float=str, strict=False)
    except json.JSONDecodeError as error:
        try:
            if error.msg == "Extra data":  # One record a line.
                return [json.loads(x, parse_float=str) for x in text.split("\n") if x.strip()]
        except ValueError:
            pass
        raise damaged(file.name, f"it is not valid JSON at line {error.lineno:,}") from error
    except ValueError as error:
        raise damaged(file.name, "it has a number with thousands of digits") from error


def json_depth(data: bytes) -> int:
    marks = re.sub(rb"\\.", b"", data).translate(None, _NOT_STRUCTURE)
    depth = deepest = quotes = 0
    for offset in range(0, len(marks), 2**20):
        codes = np.frombuffer(marks[offset : offset + 2**20], np.uint8)
        seen = quotes + np.cumsum(codes == ord('"'))
        steps = np.isin(codes, list(b"[{")).astype(int) - np.isin(codes, list(b"]}"))
        depths = depth + np.cumsum(steps * (seen % 2 == 0))
        depth, deepest, quotes = depths[-1], max(deepest, int(depths.max())), seen[-1]
    return deepest


def _first(document: dict[str, Any], keys: tuple[str, ...]) -> Any:
    found = (document.get(key) for key in keys)
    return next((value for value in found if value and isinstance(value, list | dict)), None)


def _is_cytoscape_link(item: dict[str, Any]) -> bool:
    has_ends = "source" in item["data"] and "target" in item["data"]
    return item.get("group") == "edges" or (has_ends and item.get("group") != "nodes")


def _flatten(item: dict[str, Any]) -> dict[str, str]:
    if isinstance(item.get("data"), dict) and item["data"].keys() & {"id", "source"}:
        item = item["data"]  # The rest is Cytoscape's drawing.
    record: dict[str, str] = {}
    for key, value in item.items():
        if not isinstance(value, dict):
            record[cell_text(key)] = cell_text(value)
        elif key in _END_KEYS:  # d3 replaces each end by its whole node.
            record[key] = cell_text(
                next((value[k] for k in ("id", "index", "name") if k in value), "")
            )
        else:
            for inner, text in _flatten(value).items():
                plain = key in _NESTED_ATTRIBUTES and inner not in item
                record[inner if plain else f"{cell_text(key)}.{inner}"] = text
    return record


def _plain_records(file: File, items: list[dict[str, Any]]) -> Table:
    records = Records(file.name, "links")
    for item in items:
        records.add(_flatten(item))
    return replace(records.table(), name=file.name, role=None, graph=None)


def _from_adjacency(file: File, nodes: list[Any], adjacency: Any) -> list[Any]:
    try:
        return [
            {**other, "source": node["id"], "target": other["id"]}
            for node, others in zip(nodes, adjacency, strict=True)
            for other in others
        ]
    except (TypeError, KeyError, ValueError) as error:
        raise damaged(file.name, "its adjacency lists do not match its nodes") from error
