"""Tables to a Graph, with a record of each guess so that the user can correct it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import within_memory
from fairegm_core.common.wording import listed, quoted
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.headings import is_heading, is_unnamed
from fairegm_core.readers.ids import read_ids, share_found, tidy_id
from fairegm_core.readers.network.assemble import assemble
from fairegm_core.readers.network.join import Join, check_join, find_join, key_columns
from fairegm_core.readers.network.link_columns import LinkColumns, choose_link_columns
from fairegm_core.readers.network.link_table import Links, read_links
from fairegm_core.readers.network.roles import (
    choose_link_table,
    choose_node_tables,
    node_candidates,
)
from fairegm_core.readers.options import GUESS_ALL, NONE, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.values.graph import Graph

_MOST_KEYS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """All that was understood. It has a graph or a refusal, and whatever came before either."""

    tables: Sequence[Table] = ()
    link_table: Table | None = None
    node_table: Table | None = None
    choices: ReadOptions = GUESS_ALL
    """What was guessed or chosen."""
    graph: Graph | None = None
    refusal: FairEGMError | None = None

    def require_graph(self) -> Graph:
        if self.refusal is not None:
            raise self.refusal
        assert self.graph is not None
        return self.graph


def understand(tables: Sequence[Table], options: ReadOptions, notes: Sequence[str] = ()) -> Reading:
    reading = Reading(tables=tables)
    try:
        with within_memory():
            for step in _steps(tables, options, notes):
                reading = step
    except FairEGMError as refusal:
        return replace(reading, refusal=refusal)
    return reading


def _steps(
    tables: Sequence[Table], options: ReadOptions, notes: Sequence[str]
) -> Iterator[Reading]:
    """What is known so far, before each step that may refuse."""
    table = choose_link_table(tables, options)
    choices = ReadOptions(links=table.name, links_header=table.header)
    yield Reading(tables=tables, link_table=table, choices=choices)

    links = _find_links(table, node_candidates(tables, table), options)
    node_tables = choose_node_tables(tables, links, options.nodes)
    main = with_header(node_tables[0], options.nodes_header) if node_tables else None
    choices = replace(
        choices,
        links_header=links.table.header,
        layout=links.columns.layout,
        source_column=links.columns.source,
        target_column=links.columns.targets[0] if len(links.columns.targets) == 1 else None,
        weight_column=links.weight or NONE,
        nodes=main.name if main else NONE,
    )
    reading = Reading(tables=tables, link_table=links.table, node_table=main, choices=choices)
    yield reading

    join = find_join(main, links, options) if main else None
    if join is not None:
        choices = replace(
            choices,
            nodes_header=join.table.header,
            id_column=join.column,
            first_row_number=join.first_row_number,
        )
        reading = replace(reading, node_table=join.table, choices=choices)
        yield reading
        check_join(join, links)

    graph, used, name_column = assemble(links, join, node_tables[1:], options)
    if unused := [t.name for t in tables if t.name not in used and not t.frame.empty]:
        notes = [*notes, f"Did not use {listed(unused)}."]
    yield replace(
        reading,
        choices=replace(choices, name_column=name_column or NONE, noun=graph.noun),
        graph=replace(graph, notes=(*_sources(links, join), *graph.notes, *notes)),
    )


def _sources(links: Links, join: Join | None) -> list[str]:
    """The main guesses, unless the format left nothing to guess."""
    if links.table.role == "links":
        return []
    ends = [end for end in (links.columns.source, *links.columns.targets) if end]
    layout = {
        "list": f"The ends of each link are under {listed(ends)}",
        "neighbours": f"Each row has a node under {listed(ends[:1])} and its neighbours under "
        f"{listed(ends[1:])}",
        "matrix": "The links are an adjacency matrix, where any cell but 0 or a gap is a link,",
    }
    sentence = f"{layout[links.columns.layout]} in {quoted(links.table.name)}."
    if join is not None and join.by_id:
        sentence += f" They refer to {quoted(join.column)} in {quoted(join.table.name)}."
    return [sentence]


def _find_links(table: Table, others: Sequence[Table], options: ReadOptions) -> Links:
    # Each heading goes with its column's ids, since it may be the first of them.
    node_ids = [
        other.ids(key).distinct.append(pd.Index([tidy_id(key)], dtype=str)).unique()
        for other in others
        for key in key_columns(other)[:_MOST_KEYS]
    ]
    columns = choose_link_columns(table, node_ids, options)
    header = _header_by_ids(table, columns, node_ids) if options.links_header is None else None
    if header is not None:
        table = with_header(table, header)
        columns = choose_link_columns(table, node_ids, options)
    return read_links(table, columns, options.weight_column)


def _header_by_ids(
    table: Table, columns: LinkColumns, node_ids: Sequence["pd.Index[str]"]
) -> int | None:
    """A first row whose ends are both nodes is a link. One whose ends alone are not is a header."""
    if table.header is None or len(columns.targets) != 1 or len(table.frame) < 2:
        return None
    if table.header and is_unnamed(table.columns[0]):
        return None  # The empty corner above row numbers settles it, even if the headings are 0, 1.
    ends = [str(columns.source), columns.targets[0]]
    top = [tidy_id(end if table.header else table.frame[end].iloc[0]) for end in ends]
    # The header was guessed from the first rows, and an id may recur only further down.
    recurs = any(end in table.ids(column).distinct for end in top for column in ends)
    if table.header and recurs and not any(map(is_heading, ends)):
        return 0
    for known in node_ids:
        found = [end in known for end in top]
        if table.header and all(found):
            return 0
        if not (table.header or any(found) or any(end.isdecimal() for end in top)):
            rest = (read_ids(table.frame[end].iloc[1:1000]).distinct for end in ends)
            if all(share_found(ids, known) == 1 for ids in rest):
                return int(table.frame.index[0])
    return None
