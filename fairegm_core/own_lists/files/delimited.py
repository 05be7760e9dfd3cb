"""Delimited text. A long file is streamed by Arrow, but only where that gives, for its first rows,
just what the usual reader gives. Anything less plain is read whole by the usual reader."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.csv

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MEGABYTE
from fairegm_core.own_lists.cells.finder import share_of_people
from fairegm_core.own_lists.cells.text import as_series, numbers
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.files import File
from fairegm_core.readers.formats.delimited import read_delimited
from fairegm_core.readers.formats.list_styles import plain_rows
from fairegm_core.readers.headings import is_heading
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.values.graph import Graph

BLOCK_BYTES = 16 * MEGABYTE
_MARKS = "\t;|, "


class IrregularError(Exception):
    """Some row of a long file is unlike its first ones."""


def text_table(file: File, separator: str | None, graph: Graph | None) -> Table:
    """`file` is UTF-8. The cells stay as written, since 101,102,103 may be three people."""
    options = ReadOptions(separator=separator or _after_person(file.data, graph))
    table = max(read_delimited(file, options, as_written=True), key=lambda t: len(t.frame))
    return with_header(table, _header_by_people(table, graph)) if graph else table


def streamed(stream: Any, start: bytes, table: Table, wanted: list[str]) -> Iterator[Any]:
    """`table` is what `text_table` made of `start`, and `stream` gives all the text, as UTF-8."""
    names, skipped = table.columns, table.header or 0
    for separator in _MARKS:
        with suppress(pa.ArrowException):
            found = _reader(pa.py_buffer(start), names, separator, skipped, names).read_all()
            if len(found) == len(table.frame) and all(
                (as_series(found[name]).array == table.frame[name].array).all() for name in names
            ):
                break
    else:
        raise IrregularError
    try:
        for batch in _reader(stream, names, separator, skipped, wanted):
            yield pa.Table.from_batches([batch])
    except pa.ArrowInvalid as error:
        raise IrregularError from error


def whole_rows(start: bytes) -> bytes:
    """Without the last row, which may be cut off inside a cell of several lines."""
    end = start.rfind(b"\n")
    for _ in range(1000):
        if start.count(b'"', 0, end + 1) % 2 == 0:
            break
        end = start.rfind(b"\n", 0, end)
    return start[: end + 1]


def with_list_flags(error: FairEGMError) -> FairEGMError:
    """The usual reader's advice names the flags for a network's files."""
    text = str(error).replace(" or the layout (--separator, --layout)", " (--separator)")
    return FairEGMError(re.sub("--(separator|encoding)", r"--list-\1", text))


def _reader(source: Any, names: list[str], separator: str, skipped: int, wanted: list[str]) -> Any:
    return pyarrow.csv.open_csv(
        source,
        pyarrow.csv.ReadOptions(column_names=names, skip_rows=skipped, block_size=BLOCK_BYTES),
        pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.large_string()), include_columns=wanted
        ),
    )


def _after_person(data: bytes, graph: Graph | None) -> str | None:
    """The mark that follows a person at the start of every line, and is as frequent in each. The
    commonest mark may well be the one inside the lists."""
    start = data[:200_000]
    lines = [line for line in start.decode(errors="ignore").split("\n")[1:-1][:200] if line]
    for mark in "\t;|,: " if lines else "":
        counts = {re.sub('"[^"]*"', "", line).count(mark) for line in lines}
        firsts = [line.partition(mark)[0] for line in lines]
        is_even = 0 not in counts and (len(counts) == 1 or mark == "\t")
        is_first = not any(re.search("[\t;|,]", first) for first in firsts)
        ends_id = mark == "\t" or (graph and share_of_people(graph, firsts) > 0.9)
        # The usual reader knows “1: 2 3”, and lists of people with spaces between them.
        is_usual = (mark == ":" and plain_rows(start) != start) or (mark == " " and counts != {1})
        if is_even and is_first and ends_id and not is_usual:
            return mark
    return None


def _header_by_people(table: Table, graph: Graph) -> int | None:
    """A first row of people heads a matrix if scores lie below it, and is data if people do."""
    if table.grid is None or len(table.grid) < 2 or table.grid.shape[1] < 2:
        return None
    top, below = (
        table.grid.iloc[0].tolist(),
        table.grid.iloc[1:50, 1:50].to_numpy().ravel().tolist(),
    )
    if table.header == 0 and len(set(top)) == len(top) > 5:
        holds_scores = share_of_people(graph, below) < 0.5 < share_of_people(graph, top[1:])
        is_matrix = holds_scores and (numbers(below) >= 0).any()
        return int(table.grid.index[0]) if is_matrix else None
    is_first_row = table.header == table.grid.index[0] and not table.is_matrix
    if is_first_row and not any(map(is_heading, top)) and top[1:3] not in (["0", "1"], ["1", "2"]):
        return 0 if top[0] and share_of_people(graph, top[:1]) else None
    return None
