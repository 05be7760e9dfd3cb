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
from fairegm_core.readers.cells.grid import grid_tables, make_grid, upright, without_extra_cells
from fairegm_core.readers.cells.number_formats import plain_numbers
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.comments import blank_comments
from fairegm_core.readers.formats.list_styles import plain_rows, stated_size
from fairegm_core.readers.formats.separators import Split, find_separator, is_prose, split_rows
from fairegm_core.readers.headings import is_heading, is_id_heading
from fairegm_core.readers.ids import is_serial, read_ids
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import NotAGraphError, Table, check_shape

_SEPARATOR_LINE = re.compile(rb'"?sep=([^\n"])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_BATCH_CELLS = 4_000
_END = "\0"
"""A row added after the last. A quote that is never closed swallows it."""


def read_delimited(file: File, options: ReadOptions, *, as_written: bool = False) -> list[Table]:
    """`as_written` is for cells that may hold lists, in which 101,102,103 is no number."""
    data, chosen = file.data, options.separator
    if stated := _SEPARATOR_LINE.match(data):
        data, chosen = data[stated.end() :], chosen or stated[1].decode(errors="replace")
    has_lists = as_written and (b"['" in data[:5000] or b"{'" in data[:5000])
    size, data = stated_size(data), data if has_lists else plain_rows(data)
    check_count(quoted(file.name), size, MAX_NODES, "nodes")
    split = find_separator(data, chosen)
    if chosen is None and is_prose(data, split):
        raise NotAGraphError(
            f"{quoted(file.name)} holds sentences and not a table, so add the data files instead."
        )
    _check_size(file.name, data, split.separator)
    data, comments = blank_comments(data, split)
    mended = data if as_written else _mend_quotes(data, split)
    cells, lengths = _parse(file.name, mended, split.separator, split.width)
    if options.layout in (None, "list") and not as_written:
        cells, lengths = upright(cells, lengths)
    grid = make_grid(file.name, cells, lengths)
    if grid.empty:
        raise FairEGMError(f"{quoted(file.name)} has no rows of data, so export it again.")

    lengths = lengths[grid.index.to_numpy() - 1]
    if _has_row_names(grid, lengths, data):
        grid = grid.copy()
        grid.iloc[0] = ["", *grid.iloc[0, :-1]]
        lengths[0] += 1
    notes: list[str] = []
    if not as_written:
        grid, notes = plain_numbers(file.name, grid, split.separator, options.decimal)
    if strays := len(data) - len(mended):
        notes.append(f"Ignored {counted(strays, 'unclosed quote')} in {quoted(file.name)}.")
    if comments:
        notes.append(f"Skipped {counted(comments, 'comment line')} in {quoted(file.name)}.")
    tables = grid_tables(file.name, grid, notes)
    if all(table.frame.empty for table in tables):
        raise FairEGMError(f"{quoted(file.name)} has a header but no rows, so export it again.")
    if options.layout != "neighbours":
        by_row = pd.Series(lengths, grid.index)
        tables = [_check_lengths(table, by_row, data.endswith(b"\n")) for table in tables]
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


def _mend_quotes(data: bytes, split: Split) -> bytes:
    """A stray quote would swallow the rows below it. Single quotes may hold a separator too."""
    if split.separator == " " or not (b'"' in data or b"'" in data):
        return data
    mark = re.escape(split.separator).encode()
    start, end = rb"(?<![^\n%b])" % mark, rb"(?= *+[\n%b]| *+\Z)" % mark
    proper = rb' *+"(?:[^"]++|"")*+"%b' % end
    odd = rb"""%b *+(?:"(?=[^"\n]*+\n)|'([^'"\n%b]*+%b[^'"\n]*+)'%b)""" % (start, mark, mark, end)
    # Sound cells are passed over in long runs, which keeps a large file quick.
    sound = rb"""((?:%b%b|[^"']++(?<! )){1,10000}+)""" % (start, proper)
    return re.sub(sound + b"|" + odd, lambda m: m[1] or (b'"%b"' % m[2] if m[2] else b""), data)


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
    return pa.chunked_array(cells)[:-1], np.concatenate(lengths)[:-1]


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


def _check_lengths(table: Table, lengths: "pd.Series[int]", ends_in_newline: bool) -> Table:
    body = lengths.loc[table.frame.index]
    if len(body) < 2:
        return table
    last = body.index[-1]
    if not ends_in_newline and last == lengths.index[-1] and body.iloc[-1] < body.iloc[:-1].min():
        is_even = body.iloc[:-1].nunique() == 1
        if is_even and (table.header or body.iloc[-1] == 1 or len(body) > 3):
            raise damaged(table.name, f"it ends in the middle of row {last:,}")
    if table.header and body.nunique() > 1:
        assert table.grid is not None
        width = int((table.grid.columns.to_numpy() < lengths[table.header]).sum())
        return without_extra_cells(
            table, width, ", or choose it or the layout (--separator, --layout)"
        )
    return table
