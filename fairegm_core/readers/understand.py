"""Tables to a Graph, with a record of each guess so that the user can correct it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from fairegm_core.errors import FairEGMError
from fairegm_core.graph import Graph
from fairegm_core.readers.assemble import assemble
from fairegm_core.readers.grid import with_header
from fairegm_core.readers.ids import read_ids, share_found
from fairegm_core.readers.join import key_columns
from fairegm_core.readers.link_columns import LinkColumns, choose_link_columns
from fairegm_core.readers.link_table import read_links
from fairegm_core.readers.options import GUESS_ALL, NONE, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.roles import choose_link_table, choose_node_tables, node_candidates
from fairegm_core.wording import listed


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
        for reading in _steps(tables, options, notes):  # noqa: B007 (the last one is wanted)
            pass
    except FairEGMError as refusal:
        return replace(reading, refusal=refusal)
    return reading


def _steps(
    tables: Sequence[Table], options: ReadOptions, notes: Sequence[str]
) -> Iterator[Reading]:
    table = choose_link_table(tables, options)
    choices = ReadOptions(links=table.name, links_header=table.header)
    yield Reading(tables=tables, link_table=table, choices=choices)

    node_ids = [
        t.ids(key).distinct for t in node_candidates(tables, table) for key in key_columns(t)[:5]
    ]
    columns = choose_link_columns(table, node_ids, options)
    if (
        options.links_header is None
        and (header := _header_by_ids(table, columns, node_ids)) is not None
    ):
        table = with_header(table, header)
        columns = choose_link_columns(table, node_ids, options)
    links = read_links(table, columns, options.weight_column)
    choices = replace(
        choices,
        links_header=table.header,
        layout=columns.layout,
        source_column=columns.source,
        target_column=columns.targets[0] if len(columns.targets) == 1 else None,
        weight_column=links.weight or NONE,
    )
    guessed = (
        choose_node_tables(
            tables, links, GUESS_ALL if options.nodes is None else ReadOptions(nodes=options.nodes)
        )
        if len(links.ids)
        else []
    )
    reading = Reading(
        tables=tables,
        link_table=table,
        node_table=guessed[0].table if guessed else None,
        choices=choices,
    )
    yield reading

    joins = (
        choose_node_tables(tables, links, options) if guessed and options != GUESS_ALL else guessed
    )
    choices = replace(choices, nodes=NONE)
    if joins:
        main = joins[0]
        choices = replace(
            choices,
            nodes=main.table.name,
            nodes_header=main.table.header,
            id_column=main.column,
            first_row_number=main.first_row_number,
        )
        reading = replace(reading, node_table=main.table)
    yield replace(reading, choices=choices)

    graph, used, name_column = assemble(links, joins, options)
    if unused := [t.name for t in tables if t.name not in used and not t.frame.empty]:
        notes = [*notes, f"Did not use {listed(unused)}."]
    yield replace(
        reading,
        choices=replace(choices, name_column=name_column or NONE, noun=graph.noun),
        graph=replace(graph, notes=(*graph.notes, *notes)),
    )


def _header_by_ids(
    table: Table, columns: LinkColumns, node_ids: Sequence["pd.Index[str]"]
) -> int | None:
    """A first row whose ends are both nodes is a link. One whose ends alone are not is a header."""
    if (
        table.header is None
        or columns.layout != "list"
        or not columns.targets
        or len(table.frame) < 2
    ):
        return None
    ends = [str(columns.source), columns.targets[0]]
    top = pd.Series(ends, dtype=str) if table.header else table.frame[ends].iloc[0]
    top_ids = read_ids(top).distinct
    for known in node_ids:
        if table.header and share_found(top_ids, known) == 1:
            return 0
        if (
            not table.header
            and not share_found(top_ids, known)
            and not top_ids.str.isdecimal().any()
        ):
            rest = table.frame[ends].iloc[1:1000]
            if all(share_found(read_ids(rest[end]).distinct, known) == 1 for end in ends):
                return int(table.frame.index[0])
    return None
