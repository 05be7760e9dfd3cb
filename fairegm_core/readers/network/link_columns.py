"""Guesses how a table lays out its links, and how likely it is to hold links at all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.matrix import matrix_attributes
from fairegm_core.readers.headings import PERSON_WORDS, is_total, names_a_person, thing_named
from fairegm_core.readers.ids import share_found, whole_numbers
from fairegm_core.readers.network.end_columns import (
    CERTAIN,
    LIKELY,
    OVERLAPPING,
    find_ends,
    named_ends,
    overlap,
)
from fairegm_core.readers.network.nominations import find_nominations, padded_neighbours, series_of
from fairegm_core.readers.network.ties import describes
from fairegm_core.readers.options import ANY, Layout, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

CYTOSCAPE_NAME = r"^(.+?) \([^()]*\) (.+)$"
_MOST_COLUMNS = 40
_HANDFUL = 11
_NODE_ROWS_SCORE = 0.9
"""Below that of any plain list of links, beside which such a table describes the nodes."""


@dataclass(frozen=True)
class LinkColumns:
    layout: Layout
    score: float
    source: str | None = None
    targets: tuple[str, ...] = ()
    """One for a list, and any number for neighbours. Empty if `source` names both ends."""
    node_columns: tuple[str, ...] = ()
    """Where each row is a node: its id and its attributes."""
    two_kinds: bool = False
    """The targets are things that the nodes belong to, or the columns of those things."""

    @property
    def ends(self) -> tuple[str, ...]:
        return (self.source, *self.targets) if self.source else ()


@remembered
def guess_link_columns(table: Table) -> LinkColumns:
    """From the table alone. It is asked for often, while the tables' roles are weighed."""
    return _guess(table, ())


def choose_link_columns(
    table: Table, node_ids: Sequence["pd.Index[str]"], options: ReadOptions
) -> LinkColumns:
    """The guess, with the user's corrections. `node_ids` holds the columns of other tables that
    the ends may refer to."""
    has_choice = node_ids and len(table.columns) > 2
    guess = _guess(table, node_ids) if has_choice else guess_link_columns(table)
    source, target = (c and table.find(c) for c in (options.source_column, options.target_column))
    layout = options.layout or ("list" if target else guess.layout)
    if layout == "matrix":
        return _matrix(table)
    if layout == guess.layout and guess.source and not (source or target):
        if options.layout is None and layout == "list" and _has_extra_ids(table.thinned()):
            raise QuestionError(
                f"The rows of {quoted(table.name)} differ in length. What is each row? If names "
                "have spaces in them, put quotes round those first.",
                [
                    Answer("A node and all its neighbours", {"layout": "neighbours"}),
                    Answer("One link, in its first two cells", {"layout": "list"}),
                ],
                table.frame,
            )
        return guess
    if len(table.columns) < 2 or (source and source == target):
        raise FairEGMError(
            f"A link needs two different columns of {quoted(table.name)} for its ends, so check "
            "the separator or choose the columns (--separator, --source-column, --target-column)."
        )
    if layout == "neighbours":
        source = source or table.columns[0]
        others = guess.targets if guess.layout == layout else table.columns
        targets = tuple(column for column in others if column != source)
        return LinkColumns(
            layout, CERTAIN, source, targets or (table.columns[0],), guess.node_columns
        )

    def spare(*preferred: str | None) -> str:
        return next(c for c in (*preferred, *table.columns) if c and c not in (source, target))

    source = source or spare(guess.source, *guess.targets)
    return LinkColumns(layout, CERTAIN, source, (target or spare(*guess.targets, guess.source),))


def only_nominations(table: Table, columns: LinkColumns, chosen: str | None) -> LinkColumns:
    if chosen in (None, ANY):
        return columns
    series = series_of(columns.targets if columns.layout == "neighbours" else ())
    if chosen not in series:
        raise FairEGMError(
            f"{quoted(table.name)} has no nominations called {quoted(str(chosen))}, so choose "
            f"from {listed([*series, ANY], 20)} (--nominations)."
        )
    return replace(columns, targets=tuple(series[str(chosen)]))


def _guess(table: Table, node_ids: Sequence["pd.Index[str]"]) -> LinkColumns:
    if table.is_matrix:
        return _matrix(table)
    if table.role == "links" and {"source", "target"} <= set(table.columns):
        return LinkColumns("list", CERTAIN, "source", ("target",))
    table = table.thinned()
    filled = [column for column in table.columns[:_MOST_COLUMNS] if any(table.head[column])]
    for column in ("name", "shared name"):
        is_cytoscape = column in filled and "interaction" in table.columns
        if is_cytoscape and all(re.match(CYTOSCAPE_NAME, cell) for cell in table.head[column]):
            return LinkColumns("list", CERTAIN, column)
    if len(filled) < 2:
        return LinkColumns("list", 0)
    named = named_ends(table, filled)
    # "name 1" and "name 2" are the ends of a link, unless there is a "name 3".
    numbered = {c for series in series_of(filled).values() if len(series) > 2 for c in series}
    is_clear = any(pair.clear and pair.first not in numbered for pair in named)
    if not is_clear and (rows := _node_rows(table, filled)):
        return rows
    source, target, score = find_ends(table, filled, named, node_ids)
    if not is_clear and _are_places(table, filled, source, target):
        return LinkColumns("list", 0, source, (target,))
    if not is_clear and (held := _person_and_thing(table, filled)):
        are_people = min(len(table.ids(end).distinct) for end in (source, target)) > _HANDFUL
        if not (score and are_people and overlap(table, source, target) >= OVERLAPPING):
            return LinkColumns("list", max(score, 1), held[0], (held[1],))
    return LinkColumns("list", score, source, (target,))


def _are_places(table: Table, columns: list[str], source: str, target: str) -> bool:
    """Whether the two are only places in a person's row, as "club 1" and "club 2" are."""
    name, series = next(item for item in series_of(columns).items() if source in item[1])
    if table.header == 0 or target not in series or len(name) <= len("V*"):
        return False
    rest = [column for column in columns if column not in series]
    is_personal = any(PERSON_WORDS.intersection(words_of(column)) for column in rest)
    is_long = len(series) > 2 and overlap(table, series[0], series[2]) >= OVERLAPPING
    is_held = bool(is_personal and thing_named(source))
    return (is_long or is_held) and any(table.ids(column).is_unique for column in rest)


def _person_and_thing(table: Table, columns: list[str]) -> tuple[str, str] | None:
    """Such as user and film, where the same user has several rows with different films."""
    people = [column for column in columns if names_a_person(column)]
    if not people or len(table.ids(people[0]).distinct) > 0.8 * len(table.frame):
        return None
    things = [c for c in columns if thing_named(c) and not describes(table, c, people[0])]
    is_alone = all(describes(table, other, people[0]) for other in people[1:])
    return (people[0], things[0]) if things and is_alone else None


def _matrix(table: Table) -> LinkColumns:
    attributes = [column for column in matrix_attributes(table) if not is_total(column)]
    own = (table.columns[0], *attributes) if attributes else ()
    return LinkColumns("matrix", CERTAIN, node_columns=own)


def _node_rows(table: Table, columns: list[str]) -> LinkColumns | None:
    """A node to a row, followed by its neighbours: an adjacency list, or a survey's answers."""
    if table.header == 0:
        if (table.ids(columns[0]).is_unique and _has_extra_ids(table)) or padded_neighbours(table):
            return LinkColumns("neighbours", LIKELY, columns[0], (*table.columns[1:],))
        return None
    if (found := find_nominations(table, columns)) is None:
        return None
    key, targets = found
    own = tuple(column for column in table.columns if column not in targets)
    return LinkColumns("neighbours", _NODE_ROWS_SCORE, key, targets, own)


def _has_extra_ids(table: Table) -> bool:
    """Whether rows without a header differ in length, with ids beyond their second cell."""
    columns = table.columns
    if table.header != 0 or len(columns) < 3 or table.ids(columns[-1]).filled == len(table.frame):
        return False
    first, second, third = (table.ids(column) for column in columns[:3])
    known = first.distinct.append(second.distinct).unique()
    if share_found(third.distinct, known) < OVERLAPPING:
        return False
    if whole_numbers(known) is None:
        return True
    # Optional weights are small whole numbers too, but they stop at the third cell.
    is_uneven = len(columns) > 3 and third.filled > table.ids(columns[3]).filled
    return whole_numbers(third.distinct) is not None and (is_uneven or first.is_unique)
