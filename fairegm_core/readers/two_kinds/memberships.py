"""Tables with a row for each person, and columns that say what they belong to."""

import re

from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.matrix import ticks
from fairegm_core.readers.headings import ATTRIBUTE_WORDS, is_total, thing_named
from fairegm_core.readers.network.link_columns import LinkColumns
from fairegm_core.readers.network.nominations import LIST_MARKS, series_of
from fairegm_core.readers.parsed import Table

_FEWEST = 3
_SAMPLE_ROWS = 500


def membership_columns(table: Table) -> LinkColumns | None:
    """A column for each club, with ticks; or "club 1, club 2"; or "clubs", with several a cell."""
    if not table.columns or table.header == 0 or table.role or len(table.frame) < _FEWEST:
        return None
    key, *others = table.columns
    if not table.ids(key).is_unique:
        return None
    others = [column for column in others if not is_total(column)]
    ticked = [column for column in others if _is_ticked(table, column)]
    is_matrix = len(ticked) >= max(_FEWEST, len(others) / 2)
    targets = ticked if is_matrix else _listing(table, others)
    if not targets:
        return None
    attributes = [column for column in others if column not in set(targets)]
    return LinkColumns(
        "matrix" if is_matrix else "neighbours",
        score=0,
        source=key,
        targets=tuple(targets),
        node_columns=(key, *attributes) if attributes else (),
        two_kinds=True,
    )


def _is_ticked(table: Table, column: str) -> bool:
    words = words_of(column)
    if len(words) == 1 and words[0] in ATTRIBUTE_WORDS | {"female", "male"}:
        return False
    cells = table.frame[[column]].iloc[:_SAMPLE_ROWS]
    found = ticks(cells)
    return found is not None and (not found.all() or cells[column].nunique() == 1)


def _listing(table: Table, columns: list[str]) -> list[str]:
    for series in series_of(filter(thing_named, columns)).values():
        cells = table.frame[series[0]].iloc[:_SAMPLE_ROWS]
        if len(series) > 1 or any(re.search(LIST_MARKS, cell) for cell in cells):
            return series
    return []
