"""The merged cells of an .ods file, which the library for workbooks does not report."""

import io
import zipfile
from xml.parsers import expat

from fairegm_core.readers.files import File, damaged

CellRange = tuple[tuple[int, int], tuple[int, int]]
"""The row and the column of the first cell and of the last, counted from 0."""


def merged_in_document(file: File) -> dict[str, list[CellRange]]:
    """By sheet, those that span several rows. Empty for another kind of workbook."""
    if not file.data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"number-rows-spanned" not in content:
        return {}
    found: dict[str, list[CellRange]] = {}
    ranges: list[CellRange] = []
    row = next_row = column = 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal ranges, row, next_row, column
        if tag == "table:table":
            ranges, next_row = found.setdefault(given.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            row, column = next_row, 0
            next_row += int(given.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (height := int(given.get("table:number-rows-spanned", 1))) > 1:
                ranges.append(((row, column), (row + height - 1, column)))
            column += int(given.get("table:number-columns-repeated", 1))

    def refuse(*_: object) -> None:
        raise damaged(file.name, "it declares XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise damaged(file.name) from error
    return found
