"""The merged cells of an .ods file, which the library for workbooks does not report."""

import io
import zipfile

from fairegm_core.readers.files import File
from fairegm_core.readers.formats.xml_stream import elements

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
    row = 0
    for element in elements(File(file.name, content), ("table", "table-row")):
        if element.tag == "table":
            found[element.attributes.get("table:name", "")], ranges, row = ranges, [], 0
            continue
        column = 0
        for cell in element.children:
            if (height := int(cell.attributes.get("table:number-rows-spanned", 1))) > 1:
                ranges.append(((row, column), (row + height - 1, column)))
            column += int(cell.attributes.get("table:number-columns-repeated", 1))
        row += int(element.attributes.get("table:number-rows-repeated", 1))
    return found
