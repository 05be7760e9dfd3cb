"""Guesses what separates the cells of a text table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.headings import is_heading

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
"""In order of preference: the earlier ones seldom occur inside a cell."""
NO_SEPARATOR = "\x1f"
_SAMPLE_BYTES = 200_000
_SAMPLE_ROWS = 200
_COMMON_WORDS = frozenset({"the", "of", "and", "is", "in", "by", "for", "this", "are", "that"})

csv.field_size_limit(2**24)  # The default refuses a cell that holds a long text.


@dataclass(frozen=True)
class Split:
    """How a sample of the file comes apart at one separator."""

    separator: str
    width: int = 1
    split_share: float = 0.0
    """Of the rows, those with more than one cell."""
    even_share: float = 0.0
    """Of the rows, those with `width` cells."""
    number_share: float = 0.0
    has_headings: bool = False


def split_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def find_separator(data: bytes, chosen: str | None) -> Split:
    text = _sample(data)
    if chosen is not None:
        separator = SEPARATORS.get(chosen, chosen.replace("\\t", "\t"))
        if len(separator) != 1 or separator in '"\n\r':
            raise FairEGMError(
                f"{quoted(chosen)} cannot separate cells, "
                f"so give one character or one of: {', '.join(SEPARATORS)}."
            )
        return _try(text, separator)

    *marks, spaces = (_try(text, separator) for separator in SEPARATORS.values())
    most = max(split.split_share for split in marks)
    usable = [split for split in marks if split.split_share >= max(0.4, 0.7 * most)]
    if not usable:
        # A list of full names has spaces too, under a heading that has none.
        one_column = (
            is_heading(first := text.strip().partition("\n")[0]) and len(first.split()) == 1
        )
        return spaces if spaces.split_share >= 0.5 and not one_column else Split(NO_SEPARATOR)
    best = max(usable, key=lambda s: (s.has_headings, s.even_share > 0.6, round(s.number_share, 1)))
    # Such as "1 2 0,5", or tabs on some lines and spaces on others.
    only_numbers = spaces.number_share > max(0.8, best.number_share) and spaces.even_share > 0.8
    return spaces if only_numbers and spaces.width >= best.width and not best.has_headings else best


def is_prose(data: bytes, split: Split) -> bool:
    """Such as the description that comes with a research data set."""
    text = _sample(data)
    words = text.casefold().split()
    common = sum(word in _COMMON_WORDS for word in words)
    is_even = split.even_share > 0.7 and split.separator != " " and text.count("\n") > 1
    tabular = split.has_headings or is_even
    return common > max(1, 0.08 * len(words)) and not tabular


def _sample(data: bytes) -> str:
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    if len(data) > _SAMPLE_BYTES and len(lines) > 1:
        lines.pop()
    plain = [line for line in lines if line.strip() and not line.startswith(("#", "%"))]
    # Where nearly all lines are marked, the marks belong to the data, as hashtags do.
    return "\n".join(plain if len(plain) > 1 else [x for x in lines if x[1:2] != " "] + plain)


def _try(text: str, separator: str) -> Split:
    rows = [row for row in islice(split_rows(io.StringIO(text), separator), _SAMPLE_ROWS) if row]
    widths = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    if not widths:
        return Split(separator)
    width, even = widths.most_common(1)[0]
    cells = [cell.strip() for row in rows[len(rows) // 3 :] for cell in row[:20]]
    if separator != " " and sum(cell.count('"') % 2 for cell in cells) > len(cells) / 4:
        return Split(separator)  # It falls inside quoted values.
    return Split(
        separator,
        width,
        split_share=widths.total() / len(rows),
        even_share=even / len(rows),
        number_share=sum(bool(re.fullmatch(NUMBER, cell)) for cell in cells) / len(cells),
        has_headings=any(len(row) == width and any(map(is_heading, row[:20])) for row in rows[:10]),
    )
