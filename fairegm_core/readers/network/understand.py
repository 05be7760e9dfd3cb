"""Tables to a Graph: guess a reading, have it judged, and record each choice for correction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import within_memory
from fairegm_core.common.notes import Weighty, ranked
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.checks.draft import Draft
from fairegm_core.readers.checks.judge import judge
from fairegm_core.readers.headings import is_heading, is_unnamed
from fairegm_core.readers.ids import read_ids, share_found, tidy_id
from fairegm_core.readers.network.assemble import assemble
from fairegm_core.readers.network.join import (
    Join,
    check_join,
    find_join,
    key_columns,
    without_prefix,
)
from fairegm_core.readers.network.link_columns import (
    LinkColumns,
    choose_link_columns,
    guess_link_columns,
    only_nominations,
)
from fairegm_core.readers.network.link_table import Links, read_links
from fairegm_core.readers.network.nominations import series_of
from fairegm_core.readers.network.roles import (
    choose_link_table,
    choose_node_tables,
    node_candidates,
)
from fairegm_core.readers.network.scopes import scoped
from fairegm_core.readers.options import GUESS_ALL, NONE, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.readers.two_kinds.memberships import membership_columns
from fairegm_core.readers.two_kinds.shared import link_shared
from fairegm_core.readers.two_kinds.sides import split_sides
from fairegm_core.values.graph import Graph

_MOST_KEYS = 5
_MOST_TRIED_CELLS = 20_000_000
"""Trying each answer means reading the files again, which must not hold up the question."""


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

    @property
    def question(self) -> QuestionError | None:
        return self.refusal if isinstance(self.refusal, QuestionError) else None

    @property
    def nominations(self) -> list[str]:
        """The sets of a survey's columns from which one can be chosen."""
        if self.link_table is None or self.choices.layout != "neighbours":
            return []
        return list(series_of(guess_link_columns(self.link_table).targets))

    def require_graph(self) -> Graph:
        if self.refusal is not None:
            raise self.refusal
        assert self.graph is not None
        return self.graph


def understand(tables: Sequence[Table], options: ReadOptions, notes: Sequence[str] = ()) -> Reading:
    reading = _read(tables, options, notes)
    if (question := reading.question) is None:
        return reading
    if sum(table.frame.size for table in tables) * len(question.answers) > _MOST_TRIED_CELLS:
        return reading
    tried = [_tried(tables, options, answer) for answer in question.answers]
    answers = [answer for answer in tried if isinstance(answer, Answer)]
    if not answers:
        return replace(reading, refusal=next(x for x in tried if isinstance(x, FairEGMError)))
    return replace(reading, refusal=QuestionError(question.text, answers, question.rows))


def _tried(tables: Sequence[Table], options: ReadOptions, answer: Answer) -> Answer | FairEGMError:
    """The answer with what it would give, or why it gives nothing."""
    if answer.outcome:
        return answer
    reading = _read(tables, replace(options, **answer.changes), ())
    if reading.question is not None:
        return replace(answer, outcome="one more question")
    if reading.refusal is not None:
        return reading.refusal
    graph = reading.require_graph()
    links = counted(len(graph.links), "link")
    return replace(answer, outcome=f"{len(graph.ids):,} {graph.noun}, {links}")


def _read(tables: Sequence[Table], options: ReadOptions, notes: Sequence[str]) -> Reading:
    reading = Reading(tables=tables)
    try:
        with within_memory():
            for step in _steps(tables, options, notes):
                reading = step
    except FairEGMError as refusal:
        # The links may be in a file that was skipped, and then its advice is what helps.
        if reading.link_table is None and notes and not isinstance(refusal, QuestionError):
            return replace(reading, refusal=FairEGMError(" ".join([str(refusal), *notes])))
        return replace(reading, refusal=refusal)
    return reading


def _steps(
    tables: Sequence[Table], options: ReadOptions, notes: Sequence[str]
) -> Iterator[Reading]:
    """What is known so far, before each step that may refuse."""
    table = choose_link_table(tables, options)
    choices = replace(options, links=table.name, links_header=table.header)
    yield Reading(tables=tables, link_table=table, choices=choices)

    links = _find_links(table, node_candidates(tables, table), options)
    node_tables = choose_node_tables(tables, links, options.nodes)
    links = without_prefix(links, node_tables)
    main = with_header(node_tables[0], options.nodes_header) if node_tables else None
    choices = replace(
        choices,
        links_header=links.table.header,
        layout=links.columns.layout,
        source_column=links.columns.source,
        target_column=links.columns.targets[0] if len(links.columns.targets) == 1 else None,
        weight_column=(links.weight or NONE) if links.columns.layout == "list" else None,
        nodes=main.name if main else NONE,
    )
    reading = Reading(tables=tables, link_table=links.table, node_table=main, choices=choices)
    yield reading

    # Until one of two kinds is kept, the user's id column may belong to another table.
    is_open = options.link_shared is not None and len(node_tables) > 1
    join = find_join(main, links, GUESS_ALL if is_open else options) if main else None
    draft = Draft(tables=tables, options=options, links=links, node_tables=node_tables, join=join)
    if remedy := judge(draft):
        remedied = replace(options, **remedy.changes)
        yield from _steps(tables, remedied, [*notes, Weighty(remedy.note)])
        return
    if options.link_shared is not None:
        links, node_tables = _one_kind(draft, options.link_shared)
        main = with_header(node_tables[0], options.nodes_header) if node_tables else None
        join = find_join(main, links, options) if main else None
    elif options.id_within and options.id_within != (NONE,):
        links, join = scoped(links, join, options.id_within)
    if join is not None:
        choices = replace(
            choices,
            nodes=join.table.name,
            nodes_header=join.table.header,
            id_column=join.column,
            first_row_number=join.first_row_number,
        )
        reading = replace(reading, node_table=join.table, choices=choices)
        yield reading
        check_join(join, links)

    graph, used, name_column = assemble(links, join, node_tables[1:], options)
    notes = [*_sources(links, join), *notes, *graph.notes]
    if unused := [t.name for t in tables if t.name not in used and not t.frame.empty]:
        notes.append(Weighty(f"Did not use {listed(unused)}."))
    yield replace(
        reading,
        choices=replace(choices, name_column=name_column or NONE, noun=graph.noun),
        graph=replace(graph, notes=(*ranked(notes),)),
    )


def _one_kind(draft: Draft, least: int) -> tuple[Links, list[Table]]:
    """The links among the kind that has the attribute, and the tables that describe it."""
    links = draft.links
    if draft.two_kinds is None and links.columns.layout == "matrix":
        raise FairEGMError(
            f"The rows and the columns of {quoted(links.table.name)} are the same nodes, so read "
            "it without linking those who share something (--link-shared)."
        )
    kept, other = split_sides(links, draft.join, draft.node_tables, draft.two_kinds)
    return link_shared(links, kept, other, least), list(kept.tables)


def _sources(links: Links, join: Join | None) -> list[str]:
    """The main guesses, unless the format left nothing to guess."""
    if links.table.role == "links":
        return []
    ends = links.columns.ends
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
    is_chosen = options.source_column or options.target_column or options.layout
    if not is_chosen and columns.score < 0.5 and (held := membership_columns(table)):
        return read_links(table, held, options)
    header = _header_by_ids(table, columns, node_ids) if options.links_header is None else None
    if header is not None:
        table = with_header(table, header)
        columns = choose_link_columns(table, node_ids, options)
    return read_links(table, only_nominations(table, columns, options.nominations), options)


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
