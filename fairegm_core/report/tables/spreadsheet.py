"""A table to CSV or xlsx, in which users' text stays text."""

import io
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import xlsxwriter

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.formula_guard import guarded

XLSX_ROWS = 1_048_576
XLSX_COLUMNS = 16_384
XLSX_CELLS = 4_000_000
"""Our own limit: a workbook is written cell by cell, and a larger one takes minutes."""


def write_csv(table: pd.DataFrame, file: BinaryIO) -> None:
    """UTF-8. Numbers take the fewest digits that read back to the same value."""
    columns = []
    for _, column in table.items():
        if pd.api.types.is_numeric_dtype(column):
            columns.append(pa.array(column))
        else:
            texts = column.astype("category").cat.rename_categories(guarded)
            columns.append(pa.array(texts).cast(pa.string()))
    headings = [guarded(str(heading)) for heading in table.columns]
    # Arrow would quote every heading, which trips tools that look at the first line as text.
    file.write(pd.DataFrame(columns=headings).to_csv(index=False, lineterminator="\n").encode())
    options = pyarrow.csv.WriteOptions(include_header=False)
    pyarrow.csv.write_csv(pa.table(columns, names=headings), file, options)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """For a download, with the byte-order mark that Excel needs to read accents."""
    file = io.BytesIO()
    file.write("\ufeff".encode())
    write_csv(table, file)
    return file.getvalue()


def fits_xlsx(table: pd.DataFrame) -> bool:
    rows, columns = table.shape
    return rows < XLSX_ROWS and columns <= XLSX_COLUMNS and table.size <= XLSX_CELLS


def xlsx_bytes(table: pd.DataFrame, sheet_name: str) -> bytes:
    """Text is stored as text, so it needs no apostrophe, and ids such as 007 survive."""
    if not fits_xlsx(table):
        raise FairEGMError("This table is too large for an Excel workbook. Download it as CSV.")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(sheet_name)
        sheet.freeze_panes(1, 0)
        # The prefix keeps a cell text even after someone edits it.
        text = workbook.add_format({"quote_prefix": True})
        bold = workbook.add_format({"quote_prefix": True, "bold": True})
        for place, (heading, column) in enumerate(table.items()):
            sheet.write_string(0, place, _not_markup(str(heading)), bold)
            numeric = pd.api.types.is_numeric_dtype(column)
            for row, (cell, filled) in enumerate(zip(column, column.notna(), strict=True), 1):
                if filled and numeric:
                    sheet.write_number(row, place, cell)
                elif filled:
                    sheet.write_string(row, place, _not_markup(cell), text)
        sheet.set_column(0, len(table.columns) - 1, 16)
    return file.getvalue()


def _not_markup(text: str) -> str:
    """XlsxWriter takes text between <r> and </r> for its own XML, and would not escape it."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
