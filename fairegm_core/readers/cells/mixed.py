"""One table whose rows are some nodes and some links, as Neo4j exports a whole graph."""

from dataclasses import replace

from fairegm_core.common.arrays import Bools
from fairegm_core.readers.headings import paired_headings
from fairegm_core.readers.ids import share_found
from fairegm_core.readers.parsed import Table


def split_mixed(table: Table) -> list[Table]:
    """Two tables if the rows without ends list the nodes to which the others refer."""
    if table.role or table.is_matrix or not 3 <= len(table.columns) <= len(table.head):
        return [table]
    for pair in paired_headings(table.columns[:60]):
        has_first, has_second = (table.frame[end] != "" for end in (pair.first, pair.second))
        if has_first.all() or not has_first.any() or not has_first.equals(has_second):
            continue
        is_link = has_first.to_numpy()
        nodes, links = _part(table, ~is_link, "nodes"), _part(table, is_link, "links")
        ends = links.ids(pair.first).distinct.append(links.ids(pair.second).distinct).unique()
        keys = (nodes.ids(column) for column in nodes.columns)
        if any(key.is_unique and share_found(ends, key.distinct) > 0.9 for key in keys):
            rest = [c for c in links.columns if c not in (pair.first, pair.second)]
            headings = [f"{c} (attribute)" if c in ("source", "target") else c for c in rest]
            frame = links.frame[[pair.first, pair.second, *rest]]
            frame = frame.set_axis(["source", "target", *headings], axis=1)
            return [replace(nodes, role="nodes"), replace(links, role="links", frame=frame)]
    return [table]


def _part(table: Table, rows: Bools, name: str) -> Table:
    frame = table.frame[rows]
    frame = frame.loc[:, (frame != "").any()]
    return Table(name=f"{table.name}: {name}", frame=frame, graph=table.name, notes=table.notes)
