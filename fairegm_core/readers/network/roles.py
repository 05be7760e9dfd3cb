"""Which table holds the links, and which describe the nodes."""

from collections.abc import Sequence

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_NODES
from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.headings import LINK_TABLE_WORDS, NODE_TABLE_WORDS, is_id_heading
from fairegm_core.readers.ids import share_found
from fairegm_core.readers.network.end_columns import CERTAIN, LIKELY
from fairegm_core.readers.network.join import ENOUGH, find_join, key_columns
from fairegm_core.readers.network.link_columns import guess_link_columns
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.options import GUESS_ALL, NONE, ReadOptions
from fairegm_core.readers.parsed import Role, Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.readers.two_kinds.memberships import membership_columns

_NAME_BONUS = 0.5


def choose_link_table(tables: Sequence[Table], options: ReadOptions) -> Table:
    if options.links is not None:
        return with_header(_find(tables, options.links, "links"), options.links_header)
    if options.nodes not in (None, NONE) and len(tables) > 1:
        tables = [t for t in tables if t is not _find(tables, str(options.nodes), "nodes")]
    candidates = [table for table in tables if table.role != "nodes"]
    scores = {table: _link_score(table) for table in candidates}
    ranked = sorted(candidates, key=lambda table: (-scores[table], -len(table.frame)))
    corrected = options.source_column or options.target_column or options.layout
    if not corrected and not any(score >= 0.5 for score in scores.values()):
        held = [t for t in candidates if membership_columns(t)]
        if held and (not scores[ranked[0]] or ranked[0] in held):
            return with_header(max(held, key=lambda t: len(t.columns)), options.links_header)
    if not ranked or not (scores[ranked[0]] or corrected or options.links_header is not None):
        empty = [table.graph or table.name for table in candidates if table.frame.empty]
        if empty:
            raise FairEGMError(f"{listed(empty)} has no links, so export it again with them.")
        raise FairEGMError(
            f"No links were found in {listed(table.name for table in tables)}, so add a table "
            "with the two ends of a link on each row, or choose those columns (--source-column, "
            "--target-column), or give a recommender’s own lists, which need no links "
            "(--recommendations)."
        )
    likely = [table for table in ranked if scores[table] >= LIKELY]
    likely = [t for t in likely if not any(_refers_to(other, t) for other in likely)] or likely
    rivals = [t for t in likely if scores[likely[0]] - scores[t] < _NAME_BONUS]
    if len(rivals) > 1:
        raise QuestionError(
            f"{listed((t.name for t in rivals), 10)} each hold links. Which should be audited?",
            [Answer(quoted(table.name), {"links": table.name}) for table in rivals],
            rivals[0].frame,
        )
    return with_header((likely or ranked)[0], options.links_header)


def node_candidates(tables: Sequence[Table], link_table: Table) -> list[Table]:
    return [
        table
        for table in tables
        if table.name != link_table.name
        and table.role != "links"
        and not table.frame.empty
        and table.graph in (None, link_table.graph or table.graph)
        and not _is_remarks(table)
        and (table.role == "nodes" or _link_score(table) < LIKELY or _refers_to(link_table, table))
    ]


def choose_node_tables(tables: Sequence[Table], links: Links, chosen: str | None) -> list[Table]:
    """The main node table, if there is one, and then any others that may add columns to it."""
    if chosen is not None:
        return [] if chosen == NONE else [_find(tables, chosen, "nodes")]
    candidates = [t for t in node_candidates(tables, links.table) if not _is_aside(t, links)]
    if links.columns.node_columns:
        own = links.table.frame[list(links.columns.node_columns)]
        candidates.insert(0, Table(name=links.table.name, frame=own, role="nodes"))

    def rank(table: Table) -> tuple[bool, bool, bool, float, bool, int]:
        join = find_join(table, links, GUESS_ALL)
        return (
            table.graph is not None and table.graph == links.table.graph,
            join.by_id and join.share > ENOUGH,
            _is_called(table, NODE_TABLE_WORDS),
            round(join.share, 1),
            table.features is not None,
            len(table.columns),
        )

    return sorted(candidates, key=rank, reverse=True) if len(candidates) > 1 else candidates


def _refers_to(links: Table, nodes: Table) -> bool:
    """Whether `nodes` lists the ends of `links`, whatever its other columns look like."""
    if links is nodes or nodes.role == "links" or links.is_matrix or nodes.is_matrix:
        return False
    if len(nodes.frame) > MAX_NODES:
        return False
    guess, own = guess_link_columns(links), guess_link_columns(nodes)
    if guess.source is None or own.source is None:
        return False
    ends = links.ids(guess.source).distinct
    keys = [key for key in key_columns(nodes) if key not in (own.source, *own.targets)]
    # A second table of links may number its rows, but then has the same kind of ends.
    is_alike = own.score >= CERTAIN and share_found(nodes.ids(own.source).distinct, ends) > 0.3
    return not is_alike and any(
        nodes.ids(key).is_unique and share_found(ends, nodes.ids(key).distinct) > 0.8
        for key in keys[:3]
    )


def _link_score(table: Table) -> float:
    if table.frame.empty:
        return 0
    score = CERTAIN if table.role == "links" else guess_link_columns(table).score
    return score and score + _NAME_BONUS * _is_called(table, LINK_TABLE_WORDS)


def _is_called(table: Table, words: frozenset[str]) -> bool:
    """Whether the sheet or the file has exactly such a name, as "Edges" and "nodes.csv" do."""
    own = words_of(table.name.rpartition(": ")[2].partition(".")[0])
    return table.graph is None and len(own) == 1 and own[0] in words


def _is_aside(table: Table, links: Links) -> bool:
    """Such as a codebook: much shorter than a list of the nodes, and not about any of them."""
    if (
        table.role
        or len(table.frame) > len(links.ids) / 2
        or any(map(is_id_heading, table.columns))
    ):
        return False
    join = find_join(table, links, GUESS_ALL)
    return not _is_called(table, NODE_TABLE_WORDS) and join.share * len(links.ids) < 2


def _is_remarks(table: Table) -> bool:
    """A sheet of notes for the reader."""
    if table.grid is None or len(table.columns) > 1:
        return False
    return bool(table.grid.iloc[:50, 0].str.count(" ").mean() >= 2)


def _find(tables: Sequence[Table], name: str, role: Role) -> Table:
    """By its whole name, its file's name or its sheet's name."""
    wanted = name.replace("\\", "/").rpartition("/")[2].casefold()
    found = [table for table in tables if table.name == name] or [
        table
        for table in tables
        if table.role in (None, role)
        and wanted in (table.name.casefold(), *table.name.casefold().split(": "))
    ]
    if len(found) != 1:
        raise FairEGMError(
            f"No one table is called {quoted(name)}, "
            f"so choose from {listed((table.name for table in tables), 20)}."
        )
    return found[0]
