"""Pajek networks (.net), projects (.paj), partitions (.clu) and vectors (.vec)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from fairegm_core.common.limits import MAX_NODES, check_count
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.parsed import GraphRecords, Table, check_shape, graph_part

_SECTION = re.compile(r"^[ \t]*\*([A-Za-z]+)([^\n]*)", re.MULTILINE)
_TOKEN = re.compile(r'"((?:[^"]|(?<=\\)")*)"(?!\S)|(\S+)')
_INTERVALS = re.compile(r'[ \t]\[[-0-9*, \t]*\](?=[^"\n]*(?:"[^"\n]*"[^"\n]*)*$)', re.MULTILINE)
"""When a vertex or a link exists, such as [1-5, 8-*], outside any quotes."""
_SHAPES = frozenset(
    {"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
)
_DRAWING = frozenset(
    {
        "x_fact",
        "y_fact",
        "s_size",
        "phi",
        "r",
        "q",
        "bc",
        "bw",
        "lc",
        "la",
        "lr",
        "lphi",
        "fos",
        "font",
    }
)
_MISSING_VALUES = ("9999998", "9999999", "999999998", "999999999")
_LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


@dataclass
class _Network:
    records: GraphRecords
    size: int
    first_mode: int
    """In a two-mode network, the number of vertices of the first kind."""
    vertices: dict[str, dict[str, str]] = field(default_factory=dict)
    relations: dict[str, str] = field(default_factory=dict)
    """Each relation's name, by its number."""


def read_pajek(file: File) -> list[Table]:
    check_shape(file.name, file.data.count(b"\n") - 5 * MAX_NODES, 1)
    networks: list[_Network] = []
    columns: dict[str, list[str]] = {}
    parts = _SECTION.split(file.data.decode())[1:]
    has_links = any(keyword.lower() in _LINK_SECTIONS for keyword in parts[::3])
    heading = file.stem if file.suffix in (".clu", ".vec") and not has_links else None
    skipping = False
    for keyword, rest, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        keyword = keyword.lower()
        if keyword in ("partition", "vector"):
            heading, skipping = re.sub(r"\.(clu|vec)\b.*", "", rest).strip(' "') or keyword, False
        elif keyword == "vertices" and not skipping:
            size, first_mode = _sizes(file, rest)
            if heading is None:
                networks.append(
                    _Network(GraphRecords(file.name, len(networks) + 1), size, first_mode)
                )
                _read_vertices(file, networks[-1], body)
            else:
                name = heading if heading not in columns else f"{heading} ({len(columns) + 1})"
                columns[name], heading = _read_values(file, body, size), None
        elif keyword in _LINK_SECTIONS:
            if not networks:
                raise damaged(file.name, "its links come before its *Vertices")
            if relation := re.match(r'\s*:\s*([0-9]+)\s*"?([^"]*)', rest):
                networks[-1].relations[relation[1]] = relation[2].strip() or relation[1]
            _read_links(file, networks[-1], keyword, body)
        else:  # Such as *Permutation, which has a *Vertices of its own.
            skipping = keyword != "network"

    if columns and not networks:
        return [_partitions(file, columns)]
    if not networks:
        raise damaged(file.name, "it has no *Vertices")
    return [table for network in networks for table in _tables(network, columns)]


def _rows(body: str) -> Iterator[list[str]]:
    for found in re.finditer(r"^[ \t]*([^%#\s][^\n]*)", body, re.MULTILINE):
        line = found[1]
        yield [a or b for a, b in _TOKEN.findall(line)] if '"' in line else line.split()


def _sizes(file: File, text: str) -> tuple[int, int]:
    numbers = [int(digits) for digits in re.findall("[0-9]{1,15}", text)]
    if not numbers:
        raise damaged(file.name, "*Vertices is not followed by their number")
    check_count(quoted(file.name), numbers[0], MAX_NODES, "nodes")
    return numbers[0], numbers[1] if len(numbers) > 1 else 0


def _read_vertices(file: File, network: _Network, body: str) -> None:
    shape = ""  # A shape holds until the next one is given.
    for number, *rest in _rows(_INTERVALS.sub("", body)):
        if not re.fullmatch("[0-9]{1,9}", number) or str(int(number)) in network.vertices:
            raise damaged(file.name, f"the vertex number {quoted(number)} is wrong or repeated")
        record = {"id": str(int(number)), "label": rest.pop(0).replace('\\"', '"') if rest else ""}
        while rest and re.fullmatch(NUMBER, rest[0]):
            rest.pop(0)
        if rest and rest[0].lower() in _SHAPES:
            shape = rest.pop(0).lower()
        for key, value in zip(rest[::2], rest[1::2], strict=False):
            if key not in _DRAWING and not re.fullmatch(NUMBER, key):
                record.setdefault("colour" if key == "ic" else key, value)
        network.vertices[record["id"]] = record | ({"shape": shape} if shape else {})


def _read_values(file: File, body: str, size: int) -> list[str]:
    values = [token for row in _rows(body) for token in row]
    if len(values) != size:
        raise damaged(file.name, f"a partition has {len(values):,} of its {size:,} values")
    return ["" if value in _MISSING_VALUES else value for value in values]


def _read_links(file: File, network: _Network, keyword: str, body: str) -> None:
    add = network.records.links.add
    if keyword == "matrix":
        height = network.first_mode or network.size
        width = network.size - network.first_mode
        for place, cell in enumerate(_read_values(file, body, height * width)):
            if value_key(cell) != 0:
                row, column = divmod(place, width)
                add({"source": str(row + 1), "target": str(network.first_mode + column + 1)})
        return
    for source, *rest in _rows(_INTERVALS.sub("", body) if "[" in body else body):
        if keyword.endswith("list"):
            for target in rest:
                add({"source": source, "target": target.removeprefix("-")})
            continue
        if source.endswith(":") and rest:  # The number of a relation.
            network.relations.setdefault(source[:-1], source[:-1])
            source = rest.pop(0)
        if not rest:
            raise damaged(file.name, f"the link from {quoted(source)} has no other end")
        add({"source": source, "target": rest[0], "weight": rest[1] if len(rest) > 1 else "1"})


def _tables(network: _Network, columns: dict[str, list[str]]) -> list[Table]:
    first = 0 if "0" in network.vertices else 1
    fitting = {name: values for name, values in columns.items() if len(values) == network.size}
    for place in range(network.size):
        number = str(first + place)
        record = network.vertices.pop(number, {"id": number})
        if network.first_mode:
            record["mode"] = "1" if place < network.first_mode else "2"
        for name, values in fitting.items():
            record[f"{name} (partition)" if name in ("id", "label") else name] = values[place]
        network.records.nodes.add(record)
    if network.vertices:
        raise damaged(network.records.nodes.graph, f"it lists more than {network.size:,} vertices")
    notes = [
        f"Left out the partition {quoted(name)}, which does not have one value for each node."
        for name in columns
        if name not in fitting
    ]
    if len(names := network.relations.values()) > 1:
        notes.append(Weighty(f"Merged {len(names)} relations into one network: {listed(names)}."))
    return network.records.tables(notes)


def _partitions(file: File, columns: dict[str, list[str]]) -> Table:
    frame = pd.DataFrame({name: pd.Series(values, dtype=str) for name, values in columns.items()})
    frame = frame.fillna("").rename(columns={"id": "id (partition)"})
    frame.insert(0, "id", frame.index + 1)
    return replace(graph_part(file.name, "nodes", frame), name=file.name, graph=None)
