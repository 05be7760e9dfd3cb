"""Two tables on one sheet: one below the other, or side by side."""

import numpy as np
import pandas as pd

from fairegm_core.readers.headings import is_heading

_MOST_GAPS = 50
_HEADER_ROWS = 10


def split_blocks(grid: pd.DataFrame) -> list[pd.DataFrame]:
    """Cuts at an empty row or column, but only where each side has a header of its own."""
    rows_after_gaps = np.flatnonzero(np.diff(grid.index.to_numpy()) > 1) + 1
    for place in rows_after_gaps[:_MOST_GAPS]:
        header = _header(grid.iloc[place : place + 2])
        if header and _header(grid.iloc[: place - 1]) not in (None, header):
            return [_trimmed(grid.iloc[:place]), _trimmed(grid.iloc[place:])]
    for place in np.flatnonzero(np.diff(grid.columns.to_numpy()) > 1)[:_MOST_GAPS] + 1:
        left, right = grid.iloc[:, :place], grid.iloc[:, place:]
        if _header(left) and _header(right):
            left, right = _trimmed(left), _trimmed(right)
            if len(left) != len(right):  # Or the gap only spaces out the columns of one table.
                return [left, right]
    return [grid]


def _header(block: pd.DataFrame) -> list[str] | None:
    """The first row that starts with two well-known headings."""
    for row in block.iloc[:_HEADER_ROWS, :20].to_numpy().tolist():
        cells = [cell for cell in row if cell]
        if len(cells) > 1 and is_heading(cells[0]) and any(map(is_heading, cells[1:])):
            return cells
    return None


def _trimmed(block: pd.DataFrame) -> pd.DataFrame:
    filled = block != ""
    return block.loc[filled.any(axis=1), filled.any(axis=0)]
