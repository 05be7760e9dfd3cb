"""Guesses how a table lays out its links, and how likely it is to hold links at all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.matrix import matrix_attributes
from fairegm_core.readers.headings import END_WORDS, RELATION_WORDS, is_total, is_unnamed
from fairegm_core.readers.ids import share_found, tidy_id, whole_numbers
from fairegm_core.readers.network.end_columns import (
    CERTAIN,
    LIKELY,
    MATCHING,
    OVERLAPPING,
    find_ends,
    named_ends,
    overlap,
)
from fairegm_core.readers.options import Layout, ReadOptions
from fairegm_core.readers.parsed import Table

LIST_MARKS = r"\s*[|;,]\s*"
CYTOSCAPE_NAME = r"^(.+?) \([^()]*\) (.+)$"
_MOST_COLUMNS = 40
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
            raise FairEGMError(
                f"The rows of {quoted(table.name)} differ in length, so say whether each is one "
                "link or a node with all its neighbours (--layout), or put quotes round names "
                "with spaces."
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
    if not any(pair.clear for pair in named) and (rows := _node_rows(table, filled)):
        return rows
    source, target, score = find_ends(table, filled, named, node_ids)
    return LinkColumns("list", score, source, (target,))


def _matrix(table: Table) -> LinkColumns:
    attributes = [column for column in matrix_attributes(table) if not is_total(column)]
    own = (table.columns[0], *attributes) if attributes else ()
    return LinkColumns("matrix", CERTAIN, node_columns=own)


def _node_rows(table: Table, columns: list[str]) -> LinkColumns | None:
    """A node to a row, followed by its neighbours: an adjacency list, or a survey's answers."""
    if table.header == 0:
        if table.ids(columns[0]).is_unique and _has_extra_ids(table):
            return LinkColumns("neighbours", LIKELY, columns[0], (*table.columns[1:],))
        return None
    for key in columns[:3]:
        ids = table.ids(key)
        if is_unnamed(key) or len(ids.distinct) < len(table.frame):
            continue
        # Any small whole numbers would match ids that are numbers, so those need a heading.
        is_text = whole_numbers(ids.distinct) is None
        targets = tuple(
            column
            for column in columns
            if (is_text or RELATION_WORDS.intersection(words_of(column)))
            and table.head[column] != table.head[key]
            and _mentions(table.head[column], table.head[key], ids.distinct)
        )
        has_lists = any(re.search(LIST_MARKS, x) for c in targets for x in table.head[c])
        own = tuple(column for column in table.columns if column not in targets)
        if targets and (len(columns) > 2 or has_lists) and not _has_other_end(table, key, targets):
            return LinkColumns("neighbours", _NODE_ROWS_SCORE, key, targets, own)
    return None


def _has_other_end(table: Table, key: str, targets: tuple[str, ...]) -> bool:
    """In "id, mentor id, student id", the first column only numbers the links."""
    return any(
        not table.ids(column).is_unique and overlap(table, column, targets[0]) >= OVERLAPPING
        for column in table.columns[:_MOST_COLUMNS]
        if column not in (key, *targets) and not END_WORDS.isdisjoint(words_of(column))
    )


def _mentions(cells: list[str], own: list[str], ids: "pd.Index[str]") -> bool:
    """Whether the cells name other rows. A column that repeats each row's own id does not."""
    if sum(a == b for a, b in zip(cells, own, strict=True)) > len(cells) / 2:
        return False
    named = {tidy_id(part) for cell in cells for part in re.split(LIST_MARKS, cell)} - {""}
    whole = {tidy_id(cell) for cell in cells} - {""}
    return any(share_found(pd.Index([*x], dtype=str), ids) >= MATCHING for x in (named, whole))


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
