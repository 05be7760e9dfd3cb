"""Real workbooks and statistics files, written by other libraries than those that read them."""

import io
import tempfile
from itertools import groupby
from pathlib import Path

import openpyxl
import pyreadstat
import xlwt
from odf import opendocument, table, text


def cells_of(rows, corner, merge):
    """Row, column, value and height. With `merge`, each run in the first column is one cell."""
    top, left = corner
    for value, run in groupby(enumerate(rows, top), key=lambda row: row[1][0]):
        places = [place for place, _ in run]
        for place in places[:1] if merge else places:
            yield place, left, value, len(places) if merge else 1
    for place, row in enumerate(rows, top):
        for column, value in enumerate(row[1:], left + 1):
            yield place, column, value, 1


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def xlsx(sheets, corner=(0, 0), *, merge=False):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, value, height in cells_of(rows, corner, merge):
            sheet.cell(row + 1, column + 1, value)
            if height > 1:
                sheet.merge_cells(None, row + 1, column + 1, row + height, column + 1)
    return saved(book)


def xls(sheets, corner=(0, 0), *, merge=False):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value, height in cells_of(rows, corner, merge):
            if height > 1:
                sheet.write_merge(row, row + height - 1, column, column, value)
            else:
                sheet.write(row, column, value)
    return saved(book)


def ods(sheets, corner=(0, 0), *, merge=False):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        cells = {(r, c): rest for r, c, *rest in cells_of(rows, corner, merge)}
        sheet = table.Table(name=name)
        for row in range(corner[0] + len(rows)):
            line = table.TableRow()
            for column in range(corner[1] + len(rows[0])):
                is_covered = row >= corner[0] and column == corner[1]
                empty = table.CoveredTableCell if is_covered else table.TableCell
                line.addElement(
                    ods_cell(*cells[row, column]) if (row, column) in cells else empty()
                )
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return saved(book)


def ods_cell(value, height):
    kind = (
        {"valuetype": "string"}
        if isinstance(value, str)
        else {"valuetype": "float", "value": value}
    )
    cell = table.TableCell(numberrowsspanned=height, **kind)
    cell.addElement(text.P(text=str(value)))
    return cell


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}


def labelled(suffix, frame, labels):
    """Stata by pandas. Only pyreadstat itself writes SPSS."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"data.{suffix}")
        if suffix == "dta":
            frame.to_stata(path, write_index=False, value_labels=labels, version=118)
        else:
            pyreadstat.write_sav(frame, path, variable_value_labels=labels)
        return path.read_bytes()
