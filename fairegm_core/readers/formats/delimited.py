"""CSV, TSV and space-separated text."""

import csv
import io
import re
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa

from fairegm_core.common.arrays import Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_CELLS, MAX_LINKS, MAX_NODES, check_count
from fairegm_core.common.wording import counted, quoted
from fairegm_core.readers.cells.grid import grid_tables, make_grid
from fairegm_core.readers.cells.number_formats import plain_numbers
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.comments import blank_comments
from fairegm_core.readers.formats.list_styles import plain_rows, stated_size
from fairegm_core.readers.formats.separators import find_separator, is_prose, split_rows
from fairegm_core.readers.headings import is_heading, is_id_heading
from fairegm_core.readers.ids import is_serial, read_ids
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import NotAGraphError, Table, check_shape

_SEPARATOR_LINE = re.compile(rb'"?sep=([^\n"])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_BATCH_CELLS = 4_000
_END = "\0"
"""A row added after the last. A quote that is never closed swallows it."""


def read_delimited(file: File, options: ReadOptions) -> list[Table]:
    data, chosen = file.data, options.separator
    if stated := _SEPARATOR_LINE.match(data):
        data, chosen = data[stated.end() :], chosen or stated[1].decode(errors="replace")
    size, data = stated_size(data), plain_rows(data)
    check_count(quoted(file.name), size, MAX_NODES, "nodes")
    split = find_separator(data, chosen)
    if chosen is None and is_prose(data, split):
        raise NotAGraphError(
            f"{quoted(file.name)} holds sentences and not a table, so add the data files instead."
        )
    _check_size(file.name, data, split.separator)
    data, comments = blank_comments(data, split)
    cells, lengths = _parse(file.name, data, split.separator, split.width)
    grid = make_grid(file.name, cells, lengths)
    if grid.empty:
        raise FairEGMError(f"{quoted(file.name)} has no rows of data, so export it again.")

    lengths = lengths[grid.index.to_numpy() - 1]
    if _has_row_names(grid, lengths, data):
        grid = grid.copy()
        grid.iloc[0] = ["", *grid.iloc[0, :-1]]
        lengths[0] += 1
    grid, notes = plain_numbers(file.name, grid, split.separator, options.decimal)
    if comments:
        notes.append(f"Skipped {counted(comments, 'comment line')} in {quoted(file.name)}.")
    tables = grid_tables(file.name, grid, notes)
    if all(table.frame.empty for table in tables):
        raise FairEGMError(f"{quoted(file.name)} has a header but no rows, so export it again.")
    if options.layout != "neighbours":
        for table in tables:
            _check_lengths(table, pd.Series(lengths, grid.index), data.endswith(b"\n"))
    return [replace(table, size=size) for table in tables] if size else tables


def _check_size(name: str, data: bytes, separator: str) -> None:
    """Counting characters takes a moment, where parsing them all could take all the memory."""
    lines = data.count(b"\n")
    if lines > MAX_LINKS:
        check_shape(name, lines - data.count(b"\n\n"), 1)
    if separator != " ":
        check_count(quoted(name), data.count(separator.encode()), MAX_CELLS, "cells")
    elif (spaces := data.count(b" ") + data.count(b"\t")) > MAX_CELLS:
        check_count(quoted(name), spaces - 2 * data.count(b"  "), MAX_CELLS, "cells")


def _parse(name: str, data: bytes, separator: str, width: int) -> tuple["pa.ChunkedArray", Ints]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n")
    rows = split_rows(chain(lines, [_END]), separator)
    cells, lengths = [], []
    last: list[str] = []
    try:
        # Small batches keep Python's strings few, and its garbage collector idle.
        while batch := list(islice(rows, 1 + _BATCH_CELLS // (width + 6))):
            cells.append(pa.array(list(chain.from_iterable(batch)), pa.large_string()))
            lengths.append(np.fromiter(map(len, batch), np.int32, len(batch)))
            last = batch[-1]
    except csv.Error as error:
        raise damaged(name, "one of its cells never ends") from error
    if last != [_END]:
        raise damaged(name, f"a quote in row {sum(map(len, lengths)):,} is never closed")
    return pa.chunked_array(cells), np.concatenate(lengths)[:-1]


def _has_row_names(grid: pd.DataFrame, lengths: Ints, data: bytes) -> bool:
    """R's write.table puts no heading above its row names, so its header is one cell short."""
    width = grid.shape[1]
    if len(grid) < 3 or width < 3 or lengths[0] != width - 1 or (lengths[1:] != width).any():
        return False
    if any(map(is_heading, grid.iloc[1, :20])):
        return False
    names, second = (read_ids(grid.iloc[1:, place]) for place in (0, 1))
    if not names.is_unique or (is_id_heading(str(grid.iloc[0, 0])) and not second.is_unique):
        return False
    return data.startswith(b'"') or is_serial(names) or len(grid) == width


def _check_lengths(table: Table, lengths: "pd.Series[int]", ends_in_newline: bool) -> None:
    body = lengths.loc[table.frame.index]
    if len(body) < 2:
        return
    last = body.index[-1]
    if not ends_in_newline and last == lengths.index[-1] and body.iloc[-1] < body.iloc[:-1].min():
        is_even = body.iloc[:-1].nunique() == 1
        if is_even and (table.header or body.iloc[-1] == 1 or len(body) > 3):
            raise damaged(table.name, f"it ends in the middle of row {last:,}")
    if table.header and body.nunique() > 1:
        assert table.grid is not None
        beyond = table.frame.iloc[
            :, int((table.grid.columns.to_numpy() < lengths[table.header]).sum()) :
        ]
        if (too_long := (beyond != "").any(axis=1)).any():
            raise FairEGMError(
                f"Row {too_long.idxmax():,} of {quoted(table.name)} has more cells than its "
                "header, so put quotes round any value that contains the separator, "
                "or choose the separator or the layout (--separator, --layout)."
            )
