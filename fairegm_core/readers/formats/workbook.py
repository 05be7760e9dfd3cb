"""Excel and OpenDocument workbooks: one table for each visible sheet."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_CELLS, MEGABYTE, check_count
from fairegm_core.common.wording import quoted
from fairegm_core.readers.cells.grid import grid_tables, make_grid, upright
from fairegm_core.readers.files import ARCHIVE_ERRORS, File, check_unpacked, damaged
from fairegm_core.readers.formats.frames import cell_text
from fairegm_core.readers.formats.opendocument import CellRange, merged_in_document
from fairegm_core.readers.parsed import NotAGraphError, Table

# A cell that is only formatted closes at once, and the library ignores it.
_CELL_ADDRESS = re.compile(
    rb"""\sr=["']([A-Za-z]{1,7})([0-9]{1,12})["'](?![^<>]{0,80}(?:/>|></(?:\w+:)?c>))"""
)
_MOST_SHEET_CELLS = MAX_CELLS // 4
"""Lower than for text, because the library holds a sheet whole, at 32 bytes a cell."""


def read_workbook(file: File, *, may_repack: bool = True) -> list[Table]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    tables = []
    try:
        if file.data.startswith(b"PK"):
            _check_package(file)
        elif "EncryptedPackage".encode("utf-16-le") in file.data:
            raise FairEGMError(f"{quoted(file.name)} has a password, so save a copy without one.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        in_document = merged_in_document(file)
        for about in book.sheets_metadata:
            sheet = book.get_sheet_by_name(about.name)
            if about.visible != SheetVisibleEnum.Visible or sheet.start is None:
                continue
            name = f"{file.name}: {about.name}"
            rows = [_row_text(row) for row in sheet.iter_rows()]
            merged = sheet.merged_cell_ranges or in_document.get(about.name, [])
            tables += sheet_tables(name, rows, merged, sheet.start[1])
    except (CalamineError, *ARCHIVE_ERRORS) as error:
        if may_repack and isinstance(error, CalamineError) and file.data.startswith(b"PK"):
            return read_workbook(_repacked(file), may_repack=False)
        raise damaged(file.name) from error
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # Rust's own, which cannot be imported.
            raise damaged(file.name) from error
        raise
    if not tables:
        raise FairEGMError(f"Every sheet of {quoted(file.name)} is empty, so export it again.")
    return tables


def _repacked(file: File) -> File:
    """With plain zip headers. The library refuses oddities in them that other programs pass."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file.data)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, old.read(name))
    return File(file.name, stream.getvalue())


def sheet_tables(
    name: str, rows: list[list[str]], ranges: Iterable[CellRange], first_column: int = 0
) -> list[Table]:
    """A merged cell's value is stored once, and holds for each of its rows. It is not spread
    across columns, where it is a title, or one answer that would be counted twice."""
    for (top, left), (bottom, _) in ranges:
        place = left - first_column
        if top < len(rows) and 0 <= place < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[place] = rows[top][place]
    cells, lengths = pa.chunked_array(rows, pa.large_string()), np.array(list(map(len, rows)), int)
    grid = make_grid(name, *upright(cells, lengths))
    return [] if grid.empty else grid_tables(name, grid)


def _row_text(row: Sequence[object]) -> list[str]:
    return [cell if type(cell) is str else _sheet_text(cell) for cell in row]


def _sheet_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    return cell_text(cell)


def _check_package(file: File) -> None:
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    members = archive.infolist()
    check_unpacked(file.name, sum(member.file_size for member in members))
    names = set(archive.namelist())
    if any(member.flag_bits & 1 for member in members):
        raise damaged(file.name)
    if "xl/workbook.xml" not in names and not {"mimetype", "content.xml"} <= names:
        raise NotAGraphError(
            f"{quoted(file.name)} is not a workbook that can be read, so save it as .xlsx or CSV."
        )
    for member in members:
        # One stray cell far down and far right would make the library allocate all between.
        rows = columns = 0
        for chunk in _chunks(archive, member):
            if addresses := _CELL_ADDRESS.findall(chunk):
                rows = max(rows, *{int(digits) for _, digits in addresses})
                columns = max(columns, *map(_column_number, {letters for letters, _ in addresses}))
                check_count(quoted(file.name), rows * columns, _MOST_SHEET_CELLS, "cells a sheet")


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Reads every member to its end, which proves its checksum and its stated size."""
    is_sheet, overlap = "sheets/" in member.filename, b""
    with archive.open(member) as stream:
        while chunk := stream.read(MEGABYTE):
            if is_sheet:
                # Whole cells only, so that an empty one is not cut off from its end.
                data = overlap + chunk
                cut = max(data.rfind(b"<c "), len(data) - 4096, 0)
                yield data[:cut] if data.startswith(b"<c ", cut) else data
                overlap = data[cut:]
    yield overlap


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters.upper())))
