"""Vectors as delimited text, which takes in word2vec's and GloVe's."""

import csv
import io
import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MEGABYTE
from fairegm_core.common.wording import counted, quoted
from fairegm_core.own_vectors.sheet import Sheet
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.parsed import distinct_headings

COUNTS = re.compile(rb"([0-9]+) ([0-9]+) *\n")
"""The first line of word2vec's format: how many vectors there are, and how wide."""
_NUMBERS = re.compile(r"[-+−.,;|\s\[\](){}]*[0-9][-+0-9.,;|eE\s\[\](){}]*|[-+]?(nan|inf)", re.I)


def text_sheet(file: File) -> Sheet:
    """`file` is UTF-8. Every cell stays text."""
    data = file.data.lstrip(b"\n") + b"\n"
    mark = _separator(data)
    stated = COUNTS.match(data) if mark in " \t" else None
    data = data[stated.end() :] if stated else data
    if mark == " " and any(spare in data for spare in (b"  ", b" \n", b"\n ", b"\t")):
        data = b"\n".join(b" ".join(line.split()) for line in data.split(b"\n"))
    is_quoted = mark != " " or data.startswith(b'"')
    top, names, data = _headed(data, mark, may_have_header=not stated)
    table = _cells(file.name, data, names, mark, is_quoted)
    if stated and (found := (len(table), len(names) - 1)) != tuple(map(int, stated.groups())):
        promised = " of width ".join(part.decode() for part in stated.groups())
        raise damaged(
            file.name,
            "its first line promises {} and it has {} of width {}".format(promised, *found),
        )

    def write(table: Any) -> bytes:
        columns = [_guarded(cells, mark) if is_quoted else cells for cells in table.columns]
        rows = pc.binary_join_element_wise(*columns, pa.scalar(mark, pa.large_string()))
        counts = f"{len(table)} {len(names) - 1}\n".encode() if stated else b""
        return counts + top + "".join(f"{row}\n" for row in rows.to_pylist()).encode()

    return Sheet(file.name, table, write)


def _separator(data: bytes) -> str:
    """Of the marks that most rows have, the one least likely to be inside a cell."""
    lines = re.sub(rb'"[^"]*("|$)', b"x", data[:MEGABYTE]).split(b"\n")[:200]
    lines = [line for line in map(bytes.strip, lines) if line]
    marks = (m for m in "\t;|, " if sum(m.encode() in line for line in lines) > len(lines) / 2)
    return next(marks, ",")


def _headed(data: bytes, mark: str, *, may_have_header: bool) -> tuple[bytes, list[str], bytes]:
    """Any titles and header as they stand, the columns' names, and the rest."""
    stream, start, header = io.BytesIO(data), 0, None
    lines = (line.decode()[:100_000] + "\n" for line in stream)
    cells: list[str] = []
    for cells in csv.reader(
        (x.rstrip("\n") + "\n" for x in lines),
        delimiter=mark,
        quotechar='"' if may_have_header else None,
    ):
        numbers = [cell.strip() for cell in cells if _NUMBERS.fullmatch(cell.strip())]
        counts = ([str(n + first) for n in range(max(len(numbers), 2))] for first in (0, 1))
        filled = sum(bool(cell.strip()) for cell in cells)
        is_title = not filled or (filled == 1 and not numbers) or cells[0].startswith("# ")
        if not is_title:
            if not may_have_header or (numbers and numbers not in counts):
                break
            if header and filled <= sum(map(bool, header)):
                break
            header = [cell.strip() for cell in cells]  # Of two rows of headings, the fuller
        start = stream.tell()
    if header and len(header) == len(cells) - 1:  # R gives the rows' names no heading.
        header = ["", *header]
    names = [name or f"column {n}" for n, name in enumerate(header or [""] * len(cells), 1)]
    return data[:start], distinct_headings(names), data[start:]


def _cells(name: str, data: bytes, names: list[str], mark: str, is_quoted: bool) -> Any:
    ragged: list[Any] = []

    def note(row: Any) -> str:
        if row.text.strip(f"{mark} \t"):
            ragged.append(row)
        return "error" if ragged else "skip"

    if not data.strip():
        raise FairEGMError(f"{quoted(name)} has no row of numbers, so export the vectors again.")
    try:
        return pyarrow.csv.read_csv(
            pa.py_buffer(data),
            pyarrow.csv.ReadOptions(
                column_names=names, block_size=16 * MEGABYTE, use_threads=False
            ),
            pyarrow.csv.ParseOptions(
                delimiter=mark,
                quote_char=is_quoted and '"',
                newlines_in_values=is_quoted,
                invalid_row_handler=note,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid as error:
        if not ragged:
            raise damaged(name) from error
        raise FairEGMError(
            f"The row {quoted(ragged[0].text)} of {quoted(name)} has "
            f"{counted(ragged[0].actual_columns, 'cell')}, and the first has {len(names):,}. Every "
            "vector must be as wide as the others, so export them again."
        ) from error


def _guarded(cells: Any, mark: str) -> Any:
    special = pc.match_substring_regex(cells, f'["\n{mark}]')
    if not pc.any(special).as_py():
        return cells
    doubled = pc.replace_substring(cells, '"', '""')
    return pc.if_else(special, pc.replace_substring_regex(doubled, r"(?s)^(.+)$", r'"\1"'), cells)
