"""Guesses how a table lays out its links, and how likely it is to hold links at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from fairegm_core.errors import FairEGMError
from fairegm_core.prepare.values import words_of
from fairegm_core.readers.headings import (
    LINK_PROPERTY_WORDS,
    RELATION_WORDS,
    is_id_heading,
    is_unnamed,
    paired_headings,
)
from fairegm_core.readers.ids import is_serial, read_ids, share_found, whole_numbers
from fairegm_core.readers.options import Layout, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.wording import quoted

CERTAIN = 6.0
LIKELY = 3.0
"""Scores. From LIKELY up, a table is taken to hold links and never to describe nodes."""
LIST_MARKS = r"\s*[|;,]\s*"
CYTOSCAPE_NAME = r"^(.+?) \([^()]*\) (.+)$"
_NOT_AN_ID = r"-?[0-9]*\.[0-9]*[1-9]0*|[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?:[ T].*)?"
_MOST_COLUMNS = 40
_OVERLAPPING = 0.3
_MATCHING = 0.6


@dataclass(frozen=True)
class LinkColumns:
    layout: Layout
    score: float
    source: str | None = None
    targets: tuple[str, ...] = ()
    """One for a list, and any number for neighbours. None if `source` names both ends."""
    lists_nodes: bool = False
    """Each row is a node, and its other columns are that node's attributes."""


def guess_link_columns(table: Table, node_ids: Sequence["pd.Index[str]"] = ()) -> LinkColumns:
    """`node_ids` holds the columns of other tables that the ends may refer to."""
    if table.is_matrix:
        return LinkColumns("matrix", CERTAIN)
    filled = [c for c in table.columns[:_MOST_COLUMNS] if (table.frame[c] != "").any()]
    if table.role == "links" and {"source", "target"} <= set(filled):
        return LinkColumns("list", CERTAIN, "source", ("target",))
    for column in filled:
        is_name = column in ("name", "shared name") and "interaction" in table.columns
        if is_name and table.frame[column].str.match(CYTOSCAPE_NAME).all():
            return LinkColumns("list", CERTAIN, column)
    if len(filled) < 2:
        return LinkColumns("list", 0)

    def matches(column: str) -> bool:
        return any(share_found(table.ids(column).distinct, x) >= _MATCHING for x in node_ids)

    possible = [
        c for c in filled if table.frame[c].iloc[:200].str.fullmatch(_NOT_AN_ID).mean() < 0.5
    ]
    named = [
        pair
        for pair in paired_headings(filled)
        if (pair.clear and (pair.first in possible or len(possible) < 2))
        or ({pair.first, pair.second} <= set(possible) and _overlap(table, pair.first, pair.second))
    ]
    if not any(pair.clear for pair in named) and (rows := _node_rows(table, filled)):
        return rows
    ends = _by_values(table, possible if len(possible) >= 2 else filled, matches)
    if named:
        best = max(
            named,
            key=lambda pair: (
                len(named) > 1 and matches(pair.first) and matches(pair.second),
                pair.clear,
                len(named) > 1
                and len(table.ids(pair.first).distinct.union(table.ids(pair.second).distinct)),
                "name" not in pair.stem and "label" not in pair.stem,
            ),
        )
        # "from" and "to" may be years, while two other columns hold the ids.
        misnamed = {best.first, best.second}.isdisjoint(ends) and not matches(best.first)
        if not (misnamed and all(map(matches, ends)) and _overlap(table, *ends) >= _OVERLAPPING):
            if best.clear:
                return LinkColumns("list", CERTAIN, best.first, (best.second,))
            if _width(table, best.first, best.second) >= _width(table, *ends) / 2:
                ends = best.first, best.second
    return LinkColumns("list", _score(table, *ends), ends[0], (ends[1],))


def choose_link_columns(
    table: Table, node_ids: Sequence["pd.Index[str]"], options: ReadOptions
) -> LinkColumns:
    """The guess, with the user's corrections."""
    guess = guess_link_columns(table, node_ids)
    source, target = (c and table.find(c) for c in (options.source_column, options.target_column))
    layout = options.layout or ("list" if target else guess.layout)
    if layout == "matrix":
        return LinkColumns(layout, CERTAIN)
    if layout == guess.layout and not source and not target:
        if options.layout is None and layout == "list":
            _check_not_ragged(table)
        if guess.source is not None:
            return guess
    spare = [
        c for c in (guess.source, *guess.targets, *table.columns) if c and c not in (source, target)
    ]
    if layout == "neighbours":
        source = source or table.columns[0]
        others = guess.targets if guess.layout == layout else table.columns
        targets = tuple(column for column in others if column != source)
        return LinkColumns(layout, CERTAIN, source, targets, guess.lists_nodes)
    spare = list(dict.fromkeys(spare))
    if len(table.columns) < 2 or (source and source == target):
        raise FairEGMError(
            f"A link needs two different columns of {quoted(table.name)} for its ends, so check "
            "the separator or choose the columns (--separator, --source-column, --target-column)."
        )
    source = source or spare.pop(0)
    return LinkColumns(layout, CERTAIN, source, (target or spare.pop(0),))


def _width(table: Table, first: str, second: str) -> int:
    return len(table.ids(first).distinct) + len(table.ids(second).distinct)


def _overlap(table: Table, first: str, second: str) -> float:
    """The share of the two columns' values that occur in both."""
    ids = table.ids(first).distinct
    shared = share_found(ids, table.ids(second).distinct) * len(ids)
    return shared / max(_width(table, first, second) - shared, 1)


def _by_values(table: Table, columns: list[str], matches: Callable[[str], bool]) -> tuple[str, str]:
    def narrow(keep: Callable[[str], bool]) -> None:
        if len(columns) > 2 and len(kept := [c for c in columns if keep(c)]) >= 2:
            columns[:] = kept

    columns = list(columns)
    narrow(lambda column: not LINK_PROPERTY_WORDS.intersection(words_of(column)))
    # In a tree without a header, the first column is serial and is an end all the same.
    is_tree = (
        table.header == 0 and len(columns) == 3 and _overlap(table, *columns[1:]) < _OVERLAPPING
    )
    narrow(lambda column: is_tree or not is_serial(table.ids(column)))
    narrow(matches)
    first = columns[0], columns[1]
    best = max(combinations(columns[:12], 2), key=lambda p: _overlap(table, *p) * _width(table, *p))
    is_clearly_better = _overlap(table, *best) * _width(table, *best) > 2 * _overlap(
        table, *first
    ) * _width(table, *first)
    return best if is_clearly_better and _overlap(table, *best) >= _OVERLAPPING else first


def _score(table: Table, source: str, target: str) -> float:
    overlap = _overlap(table, source, target)
    keys = [c for c in table.columns[:3] if is_id_heading(c) and table.ids(c).is_unique]
    if table.ids(source).is_unique:
        few_targets = len(table.ids(target).distinct) <= len(table.frame) / 2
        if (source in keys and overlap < 0.5) or (
            not overlap and (few_targets or table.header != 0)
        ):
            return 0
        return 0.1 + 4 * overlap
    # Two of a node table's columns, such as two scores, may well overlap without being ends.
    is_coarse = _width(table, source, target) ** 2 < 4 * len(table.frame)
    spare_columns = max(len(table.columns) - 3, 0)
    if keys and (is_coarse or overlap < _OVERLAPPING or spare_columns > 5):
        return 0
    if is_coarse:
        return 0 if spare_columns > 1 else 0.2
    return 1 + 4 * overlap / (1 + spare_columns)


def _node_rows(table: Table, columns: list[str]) -> LinkColumns | None:
    """A node to a row, followed by its neighbours: an adjacency list, or a survey's answers."""
    if table.header == 0:
        is_list = table.ids(columns[0]).is_unique and _extras_are_ids(table)
        return (
            LinkColumns("neighbours", LIKELY, columns[0], (*table.columns[1:],))
            if is_list
            else None
        )
    for key in columns[:3]:
        ids = table.ids(key)
        if not ids.is_unique or ids.filled < len(table.frame):
            continue
        is_text = whole_numbers(ids.distinct) is None
        targets = tuple(
            column
            for column in columns
            if column != key
            and (is_text or RELATION_WORDS.intersection(words_of(column)))
            and share_found(_mentioned(table, column), ids.distinct) >= _MATCHING
            and not table.frame[column].equals(table.frame[key])
        )
        if targets and len(columns) > 2 and not is_unnamed(key):
            return LinkColumns("neighbours", 0.9, key, targets, lists_nodes=True)
    return None


def _mentioned(table: Table, column: str) -> "pd.Index[str]":
    cells = table.frame[column].iloc[:500]
    return read_ids(cells.str.split(LIST_MARKS, regex=True).explode().astype(str)).distinct


def _extras_are_ids(table: Table) -> bool:
    """Whether the rows differ in length, with ids beyond their second cell."""
    frame = table.frame
    if frame.shape[1] < 3 or (frame.iloc[:, -1] != "").all():
        return False
    extras = read_ids(pd.concat([frame[column] for column in table.columns[2:6]])).distinct
    known = read_ids(pd.concat([frame[column] for column in table.columns[:2]])).distinct
    if whole_numbers(known) is not None:  # Weights are whole numbers too, but few of them.
        is_wide = (
            frame.shape[1] > 3 and (frame.iloc[:, 2] != "").sum() > (frame.iloc[:, 3] != "").sum()
        )
        return is_wide and whole_numbers(extras) is not None
    return share_found(extras, known) >= _OVERLAPPING


def _check_not_ragged(table: Table) -> None:
    if table.header == 0 and _extras_are_ids(table):
        raise FairEGMError(
            f"The rows of {quoted(table.name)} differ in length, so say whether each is one link "
            "or a node with all its neighbours (--layout), or put quotes round names with spaces."
        )
