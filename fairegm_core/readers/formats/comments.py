"""Blanks the comment lines of a text table, so that the other rows keep their numbers."""

import re
from itertools import islice

from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.formats.separators import Split, split_rows
from fairegm_core.readers.headings import is_heading

_MARKED = re.compile(rb"^[ \t]*(?:[#%]|```)[^\n]*", re.MULTILINE)
_PLAIN = re.compile(rb"^[ \t]*[^#%`\s][^\n]*", re.MULTILINE)
_EXAMINED = 30


def blank_comments(data: bytes, split: Split) -> tuple[bytes, int]:
    """The data and the number of comments. A commented-out header is restored, and rows that
    only begin with # or %, as hashtags do, are kept."""
    if not any(mark in data for mark in (b"#", b"%", b"```")):
        return data, 0
    plain = list(islice(_PLAIN.finditer(data), _EXAMINED))
    body_start = plain[0].start() if plain else len(data)
    first_rows = [_cells(line[0], split) for line in plain]
    needs_header = not any(is_heading(cell) for row in first_rows[:1] for cell in row)
    marks_are_data = _marks_are_data(data, split, body_start, first_rows)
    count = quotes = position = 0

    def replace(line: re.Match[bytes]) -> bytes:
        nonlocal count, quotes, position
        quotes += data.count(b'"', position, line.start())
        position = line.start()
        if quotes % 2:  # Inside a quoted cell that has several lines.
            return line[0]
        if needs_header and line.end() + 1 == body_start:
            bare = line[0].lstrip(b"#% ")
            cells = _cells(bare, split)
            if len(cells) == split.width and b":" not in bare and any(map(is_heading, cells)):
                return bare
        if marks_are_data and _could_be_row(line[0], split):
            return line[0]
        count, position = count + 1, line.end()
        return b""

    return _MARKED.sub(replace, data), count


def _cells(line: bytes, split: Split) -> list[str]:
    return next(split_rows([line.decode()], split.separator), [])


def _could_be_row(line: bytes, split: Split) -> bool:
    return bool(re.match(rb"\s*[#%][^\s#%]", line)) and len(_cells(line, split)) == split.width


def _marks_are_data(data: bytes, split: Split, body_start: int, rows: list[list[str]]) -> bool:
    numbered = len(rows) > 1 and all(re.fullmatch(NUMBER, row[0]) for row in rows[1:])
    lines = (line for line in _MARKED.finditer(data) if _could_be_row(line[0], split))
    for line in islice(lines, _EXAMINED):
        first = _cells(line[0], split)[0].strip().encode()
        unmarked = re.compile(rb"(?<![\w#%])" + re.escape(first[1:]) + rb"(?!\w)")
        also_later_in_a_row = re.search(rb'[,;|\t "]' + re.escape(first) + rb"(?!\w)", data)
        in_body = line.start() > body_start or not rows
        if len(first) > 1 and (
            also_later_in_a_row or (in_body and not numbered and not unmarked.search(data))
        ):
            return True
    return False
