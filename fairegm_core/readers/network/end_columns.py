"""Finds the two columns that hold the ends of the links, by heading and by value."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations

import pandas as pd

from fairegm_core.prepare.column_kinds import is_personal
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.headings import (
    ATTRIBUTE_WORDS,
    LINK_PROPERTY_WORDS,
    PERSON_WORDS,
    Pair,
    is_id_heading,
    paired_headings,
    plain_heading,
)
from fairegm_core.readers.ids import is_serial, share_found
from fairegm_core.readers.parsed import Table

CERTAIN = 6.0
LIKELY = 3.0
"""Scores. From LIKELY up, a table is taken to hold links and not to describe nodes."""
MATCHING = 0.6
OVERLAPPING = 0.3
_FRACTION_OR_DATE = re.compile(r"-?\d*\.\d*[1-9]0*|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ T].*)?")
_MOST_COMPARED = 10
_FEWEST_IN_LOG = 12


def named_ends(table: Table, columns: list[str]) -> list[Pair]:
    """The pairs of headings that could name the ends."""
    possible = _possible(table, columns)
    return [
        pair
        for pair in paired_headings(possible)
        if pair.clear or _shared(table, pair.first, pair.second)
    ]


def find_ends(
    table: Table, columns: list[str], named: list[Pair], node_ids: Sequence["pd.Index[str]"]
) -> tuple[str, str, float]:
    """The two columns, and a score for how surely they are ends."""

    def matches(column: str) -> bool:
        return any(share_found(table.ids(column).distinct, ids) >= MATCHING for ids in node_ids)

    def rank(pair: Pair) -> tuple[bool, bool, float, bool]:
        ends = pair.first, pair.second
        is_name = "name" in pair.stem or "label" in pair.stem
        return (
            all(map(matches, ends)),
            pair.clear,
            _size(table, *ends) - _shared(table, *ends),
            not is_name,
        )

    best = max(named, key=rank) if len(named) > 1 else next(iter(named), None)
    if best and best.clear and (len(columns) < 4 or not node_ids or matches(best.first)):
        return best.first, best.second, CERTAIN
    ends = _by_values(table, _possible(table, columns), matches)
    if best is not None:
        # "from" and "to" may be years, while two other columns hold the ids.
        is_other = {best.first, best.second}.isdisjoint(ends) and not matches(best.first)
        if not (is_other and all(map(matches, ends)) and overlap(table, *ends) >= OVERLAPPING):
            if best.clear:
                return best.first, best.second, CERTAIN
            if _size(table, best.first, best.second) >= _size(table, *ends) / 2:
                ends = best.first, best.second
    return *ends, _score(table, *ends)


def _possible(table: Table, columns: list[str]) -> list[str]:
    def holds_ids(column: str) -> bool:
        cells = table.head[column]
        return sum(map(bool, map(_FRACTION_OR_DATE.fullmatch, cells))) < len(cells) / 2

    return _narrowed(columns, holds_ids)


def id_columns(table: Table) -> list[str]:
    """Those that could hold an end, going by their cells and their headings."""
    columns = _possible(table, [column for column, cells in table.head.items() if any(cells)])
    barred = LINK_PROPERTY_WORDS | PERSON_WORDS
    return [c for c in columns[:_MOST_COMPARED] if not barred.intersection(words_of(c))]


def _narrowed(columns: list[str], keep: Callable[[str], bool]) -> list[str]:
    """The columns that pass, as long as two are left."""
    kept = [column for column in columns if keep(column)] if len(columns) > 2 else []
    return kept if len(kept) >= 2 else columns


def _by_values(table: Table, columns: list[str], matches: Callable[[str], bool]) -> tuple[str, str]:
    columns = _narrowed(columns, lambda c: table.head[c].count("") <= 0.2 * len(table.head[c]))
    columns = _narrowed(columns, lambda c: not LINK_PROPERTY_WORDS.intersection(words_of(c)))
    columns = columns[:_MOST_COMPARED]
    # In a weighted tree with no header, the first column is serial and is an end all the same.
    is_bare = table.header == 0 and len(columns) == 3
    if not (is_bare and overlap(table, *columns[1:]) < OVERLAPPING):
        columns = _narrowed(columns, lambda column: not is_serial(table.ids(column)))
    columns = _narrowed(columns, matches)
    first = columns[0], columns[1]
    # A log's clock may pass through all the ids, but has many other values too.
    fits = {
        pair: _shared(table, *pair) ** 2 * overlap(table, *pair)
        for pair in combinations(columns, 2)
    }
    best = max(fits, key=lambda pair: fits[pair])
    is_better = fits[best] > 4 * fits[first]
    return best if is_better and overlap(table, *best) >= OVERLAPPING else first


def _score(table: Table, source: str, target: str) -> float:
    common, rows = overlap(table, source, target), len(table.frame)
    sources, targets = table.ids(source), table.ids(target)
    keys = [c for c in table.columns[:3] if is_id_heading(c) and table.ids(c).is_unique]
    is_attribute = any(
        plain_heading(end) in ATTRIBUTE_WORDS or PERSON_WORDS.intersection(words_of(end))
        for end in (source, target)
    )
    is_copy = sources.is_unique and table.head[source] == table.head[target]
    is_one_name = is_personal(source) and is_personal(target) and common < OVERLAPPING
    if (
        is_attribute
        or is_copy
        or is_one_name
        or (_size(table, source, target) <= 4 and len(table.columns) > 3)
    ):
        return 0
    if sources.is_unique:
        is_labels = not common and (table.header != 0 or len(targets.distinct) <= rows / 2)
        return 0 if is_labels or (source in keys and common < 0.5) else 0.1 + 4 * common
    is_personal_table = any(PERSON_WORDS.intersection(words_of(c)) for c in table.head)
    if targets.is_unique and not common and is_personal_table:
        return 0  # Such as "department, person, gender".
    # Two of a node table's columns, such as two scores, may well overlap without being ends.
    is_coarse = _size(table, source, target) ** 2 < 4 * rows and not _is_log(table, source, target)
    spare_columns = max(len(table.columns) - 3, 0)
    if keys and (is_coarse or common < OVERLAPPING or spare_columns > 5):
        return 0
    if is_coarse:
        return 0 if spare_columns > 1 else 0.2
    return 1 + 4 * common / (1 + spare_columns)


def _is_log(table: Table, source: str, target: str) -> bool:
    """A few people in contact again and again never meet themselves, where two scores often tie."""
    if _size(table, source, target) < _FEWEST_IN_LOG or overlap(table, source, target) < MATCHING:
        return False
    return bool((table.frame[source] == table.frame[target]).mean() < 0.001)


def _size(table: Table, first: str, second: str) -> int:
    return len(table.ids(first).distinct) + len(table.ids(second).distinct)


def _shared(table: Table, first: str, second: str) -> float:
    ids = table.ids(first).distinct
    return share_found(ids, table.ids(second).distinct) * len(ids)


def overlap(table: Table, first: str, second: str) -> float:
    """Of the values in either column, the share that is in both."""
    shared = _shared(table, first, second)
    return shared / max(_size(table, first, second) - shared, 1)
