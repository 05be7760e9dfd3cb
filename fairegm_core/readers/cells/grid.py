"""A grid of cells, from a text file or a sheet, to a table with headings."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairegm_core.common.arrays import Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import counted, quoted
from fairegm_core.readers.cells.blocks import split_blocks
from fairegm_core.readers.cells.header import NUMBER, find_header, is_import_row, title_rows
from fairegm_core.readers.cells.matrix import matrix_header
from fairegm_core.readers.headings import is_total
from fairegm_core.readers.parsed import Table, check_shape, distinct_headings

_MOST_FOOTNOTES = 5
_LONG_ROW = 10
_ANSWER_TYPES = frozenset({"Response", "Open-Ended Response"})
"""SurveyMonkey writes these in a second row of headings, below the questions."""


def make_grid(name: str, cells: "pa.ChunkedArray", lengths: Ints) -> pd.DataFrame:
    """Rows of any length, given end to end, to a frame indexed by row number. Empty rows and
    empty columns are left out."""
    cells = pc.utf8_trim_whitespace(cells).combine_chunks()
    starts = np.cumsum(lengths) - lengths
    filled_before = np.zeros(len(cells) + 1, dtype=np.int32)
    np.cumsum(pc.not_equal(cells, "").to_numpy(zero_copy_only=False), out=filled_before[1:])
    rows = np.flatnonzero(filled_before[starts + lengths] > filled_before[starts])
    starts, lengths = starts[rows], lengths[rows]
    width = int(lengths.max(initial=0))
    check_shape(name, len(rows), width)
    columns = {}
    for place in range(width):
        column = cells.take(pa.array(starts + place, mask=lengths <= place)).fill_null("")
        if pc.any(pc.not_equal(column, "")).as_py():
            columns[place] = pd.array(column, dtype="str")
    return pd.DataFrame(columns, index=pd.Index(rows + 1), copy=False)


def upright(cells: "pa.ChunkedArray", lengths: Ints) -> tuple["pa.ChunkedArray", Ints]:
    """PyTorch Geometric keeps links as two long rows of numbers. These become two columns."""
    if len(lengths) > _LONG_ROW:
        return cells, lengths
    texts = np.array(pc.utf8_trim_whitespace(cells).to_pylist(), dtype=object)
    rows = ("\0".join(row).rstrip("\0").split("\0") for row in np.split(texts, lengths.cumsum()))
    *top, first, second = [list[str]()] * 2 + [row for row in rows if len(row) > 2]
    # pandas numbers the columns in a row above, and the rows in a column before them.
    skip = int(len(top) == 3 and not top[2][0])
    is_bare = all(x in ([], [""] * skip + list(map(str, range(len(x) - skip)))) for x in top)
    ends = [end for pair in zip(first[skip:], second[skip:], strict=False) for end in pair]
    is_even = len(first) == len(second) >= _LONG_ROW
    if not (is_bare and is_even and all(re.fullmatch(NUMBER, end) for end in ends[2:])):
        return cells, lengths
    return pa.chunked_array([ends], pa.large_string()), np.full(len(ends) // 2, 2)


def grid_tables(name: str, grid: pd.DataFrame, notes: Sequence[str] = ()) -> list[Table]:
    blocks = split_blocks(grid)
    names = [name] if len(blocks) == 1 else [f"{name} (first table)", f"{name} (second table)"]
    return [_table(each, block, notes) for each, block in zip(names, blocks, strict=True)]


def _table(name: str, grid: pd.DataFrame, notes: Sequence[str]) -> Table:
    may_be_square = len(grid) <= 2 * grid.shape[1] + _MOST_FOOTNOTES
    header = matrix_header(grid.iloc[title_rows(grid) :]) if may_be_square else None
    table = Table(name=name, frame=grid, grid=grid, is_matrix=header is not None, notes=(*notes,))
    return with_header(table, find_header(grid) if header is None else header)


def with_header(table: Table, header: int | None) -> Table:
    """The same table with its headings taken from another row, or from none if that is 0."""
    grid = table.grid
    if grid is None or header is None or header == table.header:
        return table
    if header == 0:
        body, headings = grid.iloc[title_rows(grid) :], [""] * grid.shape[1]
    elif header in grid.index:
        body, headings = grid.loc[header + 1 :], [str(cell) for cell in grid.loc[header]]
        body = _without_repeats(body, headings)
        if len(body) and is_import_row(body.iloc[0].tolist()):
            body = body.iloc[1:]
        if header - 1 in grid.index and _ANSWER_TYPES.intersection(headings):
            questions = zip(grid.loc[header - 1], headings, strict=True)
            headings = [_question_heading(str(above), own) for above, own in questions]
    else:
        raise FairEGMError(
            f"Row {header} of {quoted(table.name)} is empty, so choose another as its header."
        )
    if header or not table.is_matrix:
        body = body.iloc[: len(body) - _footer_rows(body)]
    return replace(table, frame=body.set_axis(distinct_headings(headings), axis=1), header=header)


def layout_notes(table: Table) -> list[str]:
    """What the choice of header left out."""
    if table.grid is None:
        return []
    notes = []
    if table.header == 0:
        notes.append(f"{quoted(table.name)} has no header row, so its columns are numbered.")
    if len(table.grid) > len(table.frame) + bool(table.header):
        skipped = table.grid.index.difference(table.frame.index).difference([table.header or 0])
        first = " ".join(filter(None, table.grid.loc[skipped[0]].tolist()))
        notes.append(
            f"Skipped {counted(len(skipped), 'row')} of titles, totals or notes in "
            f"{quoted(table.name)}, starting with row {skipped[0]}: {quoted(first)}."
        )
    return notes


def _question_heading(question: str, own: str) -> str:
    return question if own in _ANSWER_TYPES or not own else own


def _without_repeats(body: pd.DataFrame, headings: list[str]) -> pd.DataFrame:
    """Files that were joined end to end repeat their header."""
    suspects = body.iloc[:, -1] == headings[-1]
    if not suspects.any():
        return body
    repeats = (body[suspects] == headings).all(axis=1)
    return body.drop(repeats.index[repeats])


def _footer_rows(body: pd.DataFrame) -> int:
    if len(body) < 3 or body.shape[1] < 2:
        return 0
    tail = body.iloc[-_MOST_FOOTNOTES - 1 :, :40]
    rows = [[cell for cell in row if cell] or [""] for row in tail.to_numpy().tolist()]
    count = 0
    for place in range(len(rows) - 1, 0, -1):
        if len(rows[place]) > 1 or not re.search("[ :]", rows[place][0]):
            break
        if tail.index[place] > tail.index[place - 1] + 1:  # Set off by an empty row.
            count = len(rows) - place
    label = rows[-count - 1][0]
    if is_total(label) and (body.iloc[:, :40] == label).sum().sum() == 1:
        count += 1
    return count


def without_extra_cells(table: Table, width: int, advice: str = "") -> Table:
    """Cells beyond the headings are left out, unless they may have been pushed there."""
    frame, is_long = table.frame.iloc[:, :width], (table.frame.iloc[:, width:] != "").any(axis=1)
    if not is_long.any():
        return replace(table, frame=frame)
    long, usual, extra = frame[is_long], frame[~is_long], table.frame[is_long].iloc[:, width]
    fits = pd.Series(len(long) < len(usual) / 4, long.index)
    for column in frame.columns[1:]:
        is_last = column == frame.columns[-1]
        if usual[column].str.fullmatch(f"(?:{NUMBER})?").all():
            fits &= long[column].str.fullmatch(f"(?:{NUMBER})?")
            fits &= ~(extra.str.isdecimal() & is_last)  # It may follow a decimal comma.
        elif is_last or usual[column].nunique() < len(usual) / 2:
            fits &= long[column].isin(usual[column])
    fits &= ~extra.isin(usual.iloc[:, -1]) | (extra == "")
    where = f"{(is_long if fits.all() else ~fits).idxmax():,} of {quoted(table.name)}"
    if not fits.all():
        raise FairEGMError(
            f"Row {where} has more cells than its header, so put quotes round any value that "
            f"contains the separator{advice}."
        )
    note = f"Left out cells with no heading in {counted(len(long), 'row')}, first in row {where}."
    return replace(table, frame=frame, notes=(*table.notes, Weighty(note)))
