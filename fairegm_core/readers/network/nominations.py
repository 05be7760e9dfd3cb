"""Surveys with a row for each person, and columns for the people whom they name."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.codes import is_code
from fairegm_core.readers.headings import (
    END_WORDS,
    RELATION_WORDS,
    WEIGHT_HEADINGS,
    is_unnamed,
    names_a_person,
    plain_heading,
)
from fairegm_core.readers.ids import tidy_id, whole_numbers
from fairegm_core.readers.network.end_columns import MATCHING, OVERLAPPING, overlap
from fairegm_core.readers.parsed import Table

LIST_MARKS = r"\s*[|;,]\s*"
_WAVE_OR_NUMBER = re.compile(
    r"(?P<wave>(?<![a-z])(?:w|t|y|wave|time|round|year)[ _.]?\d+|(?:19|20)\d\d)|\d+", re.IGNORECASE
)
_SAMPLE_ROWS = 200
_MOST_KEYS = 12
_MOST_COLUMNS = 1000
_LONGEST_SCALE = 11
"""Answers from 0 to 10 match ids too, if those are numbers."""


def series_of(columns: Iterable[str]) -> dict[str, list[str]]:
    """Columns that differ only in their place, under a name such as w1_friend*."""
    series: dict[str, list[str]] = {}
    for column in columns:
        places = [found for found in _WAVE_OR_NUMBER.finditer(column) if not found["wave"]]
        name = f"{column[: places[-1].start()]}*{column[places[-1].end() :]}" if places else column
        series.setdefault(name, []).append(column)
    return series


def find_nominations(table: Table, columns: list[str]) -> tuple[str, tuple[str, ...]] | None:
    """The column of those who answered, and the columns of those whom they named."""
    for key in islice(_keys(table, columns), _MOST_KEYS):
        others = [column for column in table.columns[:_MOST_COLUMNS] if column != key]
        named = {
            column
            for series in series_of(others).values()
            for column in _naming(table, key, series)
        }
        targets = tuple(column for column in others if column in named)
        if not targets or _has_other_end(table, key, targets):
            continue
        # A tree's list of links names each child once, and may weigh the links.
        rest = [c for c in columns if c != key and plain_heading(c) not in WEIGHT_HEADINGS]
        if len(rest) > 1 or any(re.search(LIST_MARKS, x) for x in _cells(table, targets[0])):
            return key, targets
    return None


def padded_neighbours(table: Table) -> bool:
    """Whether a table with no header has a node a row, and neighbours filled up with a code."""
    key, *rest = table.columns[:_MOST_COLUMNS]
    is_possible = len(rest) > 2 and table.ids(key).is_unique
    return (
        is_possible and _looks_like_choices(table, key, rest) and _naming(table, key, rest) == rest
    )


def _keys(table: Table, columns: list[str]) -> Iterator[str]:
    places = {c for series in series_of(columns).values() if len(series) > 1 for c in series}
    for place, column in enumerate(columns):
        if is_unnamed(column) or (column in places and not table.ids(column).is_unique):
            continue
        is_headed = names_a_person(column) or not END_WORDS.isdisjoint(words_of(column))
        cells = table.head[column]
        is_measured = cells[-1][:1].isdecimal() and not cells[-1].isdecimal()  # Such as a date.
        if is_headed or (len(set(cells)) > 0.8 * len(cells) and (place < 3 or not is_measured)):
            yield column


def _cells(table: Table, column: str) -> list[str]:
    cells: list[str] = table.frame[column].array[:_SAMPLE_ROWS].tolist()
    return cells


def _naming(table: Table, key: str, series: list[str]) -> list[str]:
    """Those of the series that name other rows. Its last columns may hold only "nobody"."""
    ids = table.ids(key)
    is_headed = bool(RELATION_WORDS.intersection(words_of(series[0])))
    is_text = whole_numbers(ids.distinct[-_SAMPLE_ROWS:]) is None
    # Someone may answer twice, and ids may restart in each school. But a list repeats its ids too.
    is_long = len(series) > 2 or (len(series) == 2 and is_headed)
    if not (is_long or len(ids.distinct) == len(table.frame)):
        return []
    # Any small whole numbers would match ids that are numbers, so those need more to go by.
    if not (is_text or is_headed or (len(series) > 1 and _looks_like_choices(table, key, series))):
        return []
    own, fitting, mentioned = _cells(table, key), [], set[str]()
    for column in series:
        cells = _cells(table, column)
        if sum(a == b for a, b in zip(cells, own, strict=True)) > len(cells) / 2:
            continue  # It repeats each row's own id.
        whole = set(cells)
        for texts in (whole, {part for cell in whole for part in re.split(LIST_MARKS, cell)}):
            named = {id_ for id_ in map(tidy_id, texts) if not is_code(id_)}
            if sum(id_ in ids.distinct for id_ in named) >= MATCHING * len(named):
                fitting.append(column)
                mentioned |= named
                break
    if not mentioned - {"1"}:  # Such as "manager", with 0 or 1.
        return []
    return series if is_headed and len(fitting) > len(series) / 2 else fitting


def _looks_like_choices(table: Table, key: str, series: list[str]) -> bool:
    """People name neither themselves nor anyone twice, and some leave the last places empty."""
    rows = list(zip(*(_cells(table, column) for column in (key, *series)), strict=True))
    known = table.ids(key).distinct
    nodes = {x for x in {cell for row in rows for cell in row} if tidy_id(x) in known}
    named = [[cell for cell in row if cell in nodes and not is_code(cell)] for row in rows]
    filled = [
        sum(row[place] in nodes and not is_code(row[place]) for row in rows) for place in (1, -1)
    ]
    return (
        sum(len(set(row)) < len(row) for row in named) <= len(rows) / 50
        and len({cell for row in rows for cell in row[1:]}) > _LONGEST_SCALE
        and min(filled) < 0.9 * max(filled)
    )


def _has_other_end(table: Table, key: str, targets: tuple[str, ...]) -> bool:
    """In "id, mentor id, student id", the first column only numbers the links."""
    return len(targets) < 3 and any(
        not table.ids(column).is_unique and overlap(table, column, targets[0]) >= OVERLAPPING
        for column in table.columns[:40]
        if column not in (key, *targets) and not END_WORDS.isdisjoint(words_of(column))
    )
