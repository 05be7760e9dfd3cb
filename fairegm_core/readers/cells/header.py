"""Finds the row of headings in a grid of cells, below any titles."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile
from statistics import median

import pandas as pd

from fairegm_core.prepare.distinct import LOOKS_MISSING
from fairegm_core.readers.headings import is_heading

NUMBER = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_IS_NUMBER = re.compile(NUMBER).fullmatch
_QUESTION_CODE = re.compile(r"Q(?:ID)?[0-9]+(?:[._#]\w+)*").fullmatch
_DIGITS = re.compile("[0-9]+")
_SEARCHED_ROWS = 30
_SAMPLE_ROWS = 400
_SAMPLE_COLUMNS = 40


@dataclass(frozen=True)
class _Row:
    number: int
    filled: int
    """Cells above columns that hold data."""
    overhang: int
    """Cells above empty columns, as the words of a title may be."""
    headings: int
    foreign: bool
    """It does not look like the rows below it."""


class _Column:
    def __init__(self, cells: list[str]) -> None:
        self.counts = Counter(cell for cell in cells if cell)
        lower = [cell for cell in cells[min(len(cells) // 2, _SEARCHED_ROWS) :] if cell]
        known = [cell for cell in lower if cell.casefold() not in LOOKS_MISSING]
        self.top = cells[:2]
        self.has_data = bool(lower)
        self.numeric = bool(known) and sum(map(bool, map(_IS_NUMBER, known))) >= 0.95 * len(known)
        self.shapes = Counter(_DIGITS.sub("0", cell) for cell in self.counts)
        self.relatives: list[_Column] = []

    def has_shape(self, cell: str) -> bool:
        """Whether the cell is one of a series such as E001, E002."""
        return self.shapes[_DIGITS.sub("0", cell)] > 1

    def uses(self, cell: str) -> int:
        return sum(column.counts[cell] for column in (self, *self.relatives))


def find_header(grid: pd.DataFrame) -> int:
    """The number of the row of headings, or 0 if there is none."""
    for place in range(1, min(len(grid), 4)):
        if is_import_row(grid.iloc[place, :_SAMPLE_COLUMNS].tolist()):
            return int(grid.index[place - 1])
    if _has_codes_above_questions(grid):
        return int(grid.index[1])
    rows, typical = _describe(grid)
    leading = list(takewhile(lambda row: row.foreign, rows))
    candidates = [
        row
        for row in rows
        if (row in leading or row.headings >= 2) and row.filled >= min(2, typical)
    ]
    if not candidates:
        return 0
    # Details of an export are often set off from the table by an empty row.
    ends_preamble = 1 < len(leading) < len(rows) and leading[-1].number > leading[-2].number + 1
    set_off = leading[-1] if ends_preamble else None
    best = max(candidates, key=lambda r: (r.headings, r.filled, -r.overhang, r == set_off))
    return best.number


def is_import_row(cells: list[str]) -> bool:
    """Qualtrics heads its columns with a code, then the question's text, and then such a row."""
    return sum(cell.startswith('{"ImportId"') for cell in cells) > len(cells) / 2


def _has_codes_above_questions(grid: pd.DataFrame) -> bool:
    """Such as Q1 and Q2 in the first row, and what they asked in the second."""
    top = grid.iloc[0, :_SAMPLE_COLUMNS].tolist()
    places = [place for place, cell in enumerate(top) if _QUESTION_CODE(cell)]
    if len(places) < 2 or len(grid) < 4:
        return False
    columns = [grid.iloc[1:_SAMPLE_ROWS, place].tolist() for place in places]
    below = {cell for cells in columns for cell in cells[1:]}
    seconds = [cells[0] for cells in columns]
    is_data = any(cell in below or _IS_NUMBER(cell) for cell in seconds)
    is_worded = any(cell.count(" ") > 1 or "?" in cell for cell in seconds)
    has_choices = any(len(set(cells)) < len(cells) / 2 for cells in columns)
    return is_worded and has_choices and not is_data


def title_rows(grid: pd.DataFrame) -> int:
    """How many rows at the top hold one cell of text that is no part of the table."""
    rows, typical = _describe(grid)
    titles = takewhile(lambda row: row.foreign and row.filled + row.overhang == 1, rows)
    return len(list(titles)) if typical >= 2 else 0


def _describe(grid: pd.DataFrame) -> tuple[list[_Row], float]:
    sample = grid.iloc[:_SAMPLE_ROWS, :_SAMPLE_COLUMNS]
    cells: list[list[str]] = sample.to_numpy().tolist()
    columns = [_Column(list(column)) for column in zip(*cells, strict=True)]
    least = 1 if len(cells) < 10 else 2
    for column in columns:
        # An id may be a source once and a target once.
        column.relatives = [
            other
            for other in columns
            if other is not column and len(column.counts.keys() & other.counts.keys()) >= least
        ]
    rows = [
        _describe_row(int(number), row, columns)
        for number, row in zip(sample.index[:_SEARCHED_ROWS], cells, strict=False)
    ]
    return rows, median(sum(map(bool, row)) for row in cells[len(cells) // 2 :])


def _describe_row(number: int, cells: list[str], columns: list[_Column]) -> _Row:
    filled = [
        (c, column) for c, column in zip(cells, columns, strict=True) if c and column.has_data
    ]
    numbers_fit = texts_fit = clashes = headings = 0
    all_headings = len(filled) > 1 and all(is_heading(cell) for cell, _ in filled)
    for cell, column in filled:
        if _IS_NUMBER(cell):
            numbers_fit += column.numeric or column.uses(cell) > 1
            continue
        fits = column.uses(cell) > 1 or column.has_shape(cell)
        # Two rows of headings may agree on one, such as "Progress" above a column of numbers.
        fits &= not (column.numeric and column.top == [cell, cell] and column.uses(cell) == 2)
        texts_fit += fits
        clashes += column.numeric and not fits and cell.casefold() not in LOOKS_MISSING
        seldom = column.uses(cell) <= 2 or column.numeric or all_headings
        headings += is_heading(cell) and seldom and not column.has_shape(cell)
    # pandas writes an empty corner above its row numbers, and may number its columns too.
    corner = cells[:3] == ["", "0", "1"] and columns[0].numeric
    foreign = corner or clashes > 0 or (texts_fit == 0 and (headings > 0 or numbers_fit == 0))
    has_index = not cells[0] and all(cells[1:]) and columns[0].numeric
    overhang = sum(map(bool, cells)) - len(filled)
    return _Row(number, len(filled) + has_index, overhang, headings, foreign)
