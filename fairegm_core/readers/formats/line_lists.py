"""Small text formats: Gephi's GDF, Cytoscape's SIF and NetDraw's VNA."""

import io
import re
from dataclasses import replace
from itertools import zip_longest

from fairegm_core.readers.cells.grid import without_extra_cells
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.parsed import GraphRecords, Table, check_shape

# A quote closes a cell only before a comma or the line's end, so others may stand inside it.
_GDF_CELL = re.compile(r""",\s*+(?:"((?:""|(?!,").)*?)"|'((?:(?!,').)*?)'|([^,]*))\s*(?=,|$)""")


def read_gdf(file: File) -> list[Table]:
    check_shape(file.name, file.data.count(b"\n"), 1)
    graph = GraphRecords(file.name)
    records, headings = graph.nodes, ["id"]
    for number, line in enumerate(io.StringIO(file.data.decode()), start=1):
        if declared := re.match(r"\s*(node|edge)def>(.*)", line, re.IGNORECASE):
            is_nodes = declared[1].lower() == "node"
            own = ["id"] if is_nodes else ["source", "target"]
            titles = [
                re.sub(r"\s+[A-Za-z]+(\(\d+\))?( default .*)?$", "", x.strip())
                for x in declared[2].split(",")
            ]
            records = graph.nodes if is_nodes else graph.links
            headings = own + [f"{x} (attribute)" if x in own else x for x in titles[len(own) :]]
        elif line.strip():
            cells = [
                double.replace('""', '"') or single or bare.strip('"')
                for double, single, bare in _GDF_CELL.findall(f",{line.strip()}")
            ]
            if records is graph.links and len(cells) < 2:
                raise damaged(file.name, f"line {number:,} does not match its header")
            spare = {"(extra)": ",".join(filter(None, cells[len(headings) :]))}
            records.add(dict(zip_longest(headings, cells[: len(headings)], fillvalue="")) | spare)
    return [without_extra_cells(table, len(table.columns) - 1) for table in graph.tables()]


def read_vna(file: File) -> list[Table]:
    """Each starred section has a row of headings. Those of "properties" are about the drawing."""
    check_shape(file.name, file.data.count(b"\n"), 1)
    graph = GraphRecords(file.name)
    section, headings = "", list[str]()
    for number, line in enumerate(io.StringIO(file.data.decode()), start=1):
        cells = words_and_quotes(line)
        if line.lstrip().startswith("*"):
            section, headings = " ".join(line.lower().split()), []
        elif cells and section in ("*node data", "*tie data"):
            own = ["id"] if section == "*node data" else ["source", "target"]
            if not headings:
                headings = own + [f"{x} (attribute)" if x in own else x for x in cells[len(own) :]]
            elif not len(own) <= len(cells) <= len(headings):
                raise damaged(file.name, f"line {number:,} does not match its header")
            else:
                records = graph.nodes if len(own) == 1 else graph.links
                records.add(dict(zip(headings, cells, strict=False)))
    nodes, links = graph.tables()
    if len(links.columns) > 2:  # Each further column is a relation, in which 0 is no tie.
        links = replace(links, relations=tuple(links.columns[2:]))
    return [nodes, links]


def words_and_quotes(line: str) -> list[str]:
    """The cells of UCINET's formats, between spaces or commas."""
    return [inside or bare for inside, bare in re.findall(r'"([^"]*)"|([^\s,]+)', line)]


def read_sif(file: File) -> list[Table]:
    """Each line has a node, a kind of link and the node's neighbours, or a node alone."""
    check_shape(file.name, file.data.count(b"\n"), 1)
    graph, separator = GraphRecords(file.name), "\t" if b"\t" in file.data else None
    seen: set[str] = set()
    for number, line in enumerate(io.StringIO(file.data.decode()), start=1):
        cells = [cell.strip() for cell in line.split(separator) if cell.strip()]
        if len(cells) == 2:
            raise damaged(file.name, f"the link on line {number:,} has no other end")
        for node in cells[:1] + cells[2:]:
            if node not in seen:
                seen.add(node)
                graph.nodes.add({"id": node})
        for target in cells[2:]:
            graph.links.add({"source": cells[0], "target": target})
    return graph.tables()
