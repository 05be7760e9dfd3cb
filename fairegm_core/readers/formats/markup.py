"""Tables in HTML or in Excel's XML of 2003, which many programs export under the name .xls."""

import re
from html import unescape

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.opendocument import CellRange
from fairegm_core.readers.formats.workbook import sheet_tables
from fairegm_core.readers.parsed import Table, check_shape

_PIECE = re.compile(r"(?is)<!--.*?(?:-->|\Z)|<([/!?]?)(?:\w++:)?([a-z]\w*+)([^<>]*+)>|(.[^<]*)")
_NUMBER = re.compile(r"""(index|(?:row|col)span|merge(?:down|across))\s*=\s*["']?(\d{1,9})""")


def read_markup(file: File) -> list[Table]:
    tables: list[Table] = []
    rows: list[list[str]] = []
    merged: list[CellRange] = []
    held: dict[int, int] = {}  # For a column, the last row of the cell that is merged down it.
    sheet, in_cell, skip, width = "", False, 0, 0
    for found in _PIECE.finditer(file.data.decode()):
        tag, rest = f"{found[1]}{found[2]}".lower(), found[3] or ""
        given = {key: int(number) for key, number in _NUMBER.findall(rest.lower())}
        if in_cell and (found[4] or tag == "br"):
            rows[-1][-1] += re.sub(r"\s+", " ", unescape(found[4] or " "))
        elif tag == "worksheet":
            sheet = unescape("".join(re.findall(r'Name="([^"]*)"', rest)))
        elif tag in ("tr", "row"):
            check_shape(file.name, count := max(given.get("index", 0), len(rows) + 1), width)
            rows += [[] for _ in range(count - len(rows))]
            in_cell, skip = False, 0
        elif tag in ("td", "th", "cell") and rows:
            top, left = len(rows) - 1, max(len(rows[-1]) + skip, given.get("index", 0) - 1)
            while held.get(left, -1) >= top:
                left += 1
            check_shape(file.name, len(rows), width := max(width, left + 1))
            rows[-1] += [""] * (left + 1 - len(rows[-1]))
            if down := max(given.get("rowspan", 1) - 1, given.get("mergedown", 0)):
                merged.append(((top, left), (top + down, left)))
                held[left] = top + down
            in_cell, skip = True, max(given.get("colspan", 1) - 1, given.get("mergeacross", 0))
        elif tag in ("/td", "/th", "/cell", "comment"):
            in_cell = False
        elif tag == "/table" and rows:
            name = f"{file.name}: {sheet or f'table {len(tables) + 1}'}"
            tables += sheet_tables(name, [row + [""] * (width - len(row)) for row in rows], merged)
            rows, merged, held, in_cell = [], [], {}, False
    if rows:
        raise damaged(file.name, "its last table never ends")
    if not tables:
        raise FairEGMError(f"{quoted(file.name)} holds no table, so save it as .xlsx or CSV.")
    return tables
