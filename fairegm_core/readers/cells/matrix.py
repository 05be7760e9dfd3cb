"""Adjacency matrices: recognising one, and listing its links."""

import re

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Bools, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LINKS, check_count
from fairegm_core.common.wording import quoted
from fairegm_core.prepare.distinct import LOOKS_MISSING, value_key
from fairegm_core.readers.codes import NEGATIVE_NUMBER
from fairegm_core.readers.headings import is_heading, is_total
from fairegm_core.readers.ids import bare_numbers, positions_in, tidy_id
from fairegm_core.readers.parsed import Table

_TICKS = frozenset({"x", "y", "yes", "true", "✓", "✔"})
_BLANKS = LOOKS_MISSING | {"n", "no", "false"}
_SMALLEST = 3
_CORNER = 60
_GAP_CODE = r"-?(?:9+|9+[78]|88+)"
_AFTER_QUESTION = re.compile(r".*(?: - |: | \[)(.+?)\]?")
_ID_PREFIX = re.compile(r"(?:id|x|v|n|p|s|node|person|actor)[ ._-]?[0-9]+", re.IGNORECASE)


def matrix_header(grid: pd.DataFrame) -> int | None:
    """The row that labels a matrix's columns, 0 if none does, or None if this is no matrix."""
    height, width = grid.shape
    if min(height, width) < _SMALLEST:
        return None
    top, side = grid.iloc[0].tolist(), grid.iloc[:_CORNER, 0].tolist()
    # Few may have answered. But a wide list of neighbours is short too, and has many values.
    is_short = _SMALLEST < height < width and grid.iloc[1:_CORNER, 1:_CORNER].stack().nunique() < 8
    if height == width or is_short or (abs(height - width) <= width // 2 and width > _SMALLEST + 1):
        down = [tidy_id(label) for label in grid.iloc[1:, 0]]
        labels, across = set(down), _as_row_labels(top[1:], down)
        places = [place for place, label in enumerate(across, start=1) if label in labels]
        if height == width and _line_up(down, across):
            places = list(range(1, width))
        is_labelled = len(set(across)) == width - 1 and len(labels) == height - 1
        is_labelled = is_labelled and len(places) >= 0.8 * (min(height, width) - 1)
        if is_labelled and ticks(grid.iloc[1:_CORNER, places[:_CORNER]]) is not None:
            return int(grid.index[0]) if width > _SMALLEST or not top[0] else None
    # With labels on one side or on neither, only the cells can tell.
    has_top, has_side = height == width + 1, width == height + 1
    labels_given = top if has_top else side if has_side else []
    if abs(height - width) > 1 or len(set(labels_given)) < len(labels_given):
        return None
    cells = ticks(grid.iloc[int(has_top) :, int(has_side) :].iloc[:_CORNER, :_CORNER])
    if cells is None:
        return None
    if cells.diagonal().any() and ((cells != cells.T).any() or cells.mean() > 0.75):
        return None
    return int(grid.index[0]) if has_top else 0


def matrix_attributes(table: Table) -> list[str]:
    """The columns beside a labelled matrix that describe its rows, such as gender or a total."""
    if table.header == 0 or len(table.columns) <= len(table.frame) + 1:
        return []
    labels = table.ids(table.columns[0]).distinct
    across = _as_row_labels(table.columns[1:], labels.tolist())
    others = [c for c, label in zip(table.columns[1:], across, strict=True) if label not in labels]
    if len(others) == len(across):
        return []
    # A column of ticks under an unknown name is a node that has no row.
    return [c for c in others if is_heading(c) or is_total(c) or ticks(table.frame[[c]]) is None]


def gap_codes(table: Table) -> list[str]:
    """Negative numbers beside positive ones, or 9 or 99 for "no answer" beside only 0 and 1."""
    cells = table.frame.drop(columns=matrix_attributes(table)).iloc[
        :, int(table.frame.shape[1] != len(table.frame)) :
    ]
    found = pd.Series(pd.concat(c.drop_duplicates() for _, c in cells.items()).unique(), dtype=str)
    is_code, is_negative = (found.str.fullmatch(x) for x in (_GAP_CODE, NEGATIVE_NUMBER))
    if set(found[~(is_code | is_negative)]) - {"", "NA"} == {"0", "1"}:
        return sorted(found[is_code | is_negative])
    return sorted(found[is_negative]) if found.str.match("[0.,]*[1-9]").any() else []


def matrix_links(table: Table, gaps: list[str]) -> tuple["pd.Index[str] | None", int, Ints]:
    """The labels if there are any, the number of nodes, and the pairs of positions."""
    frame = table.frame.drop(columns=matrix_attributes(table))
    has_top = table.header != 0
    has_side = frame.shape[1] != len(frame)
    if not (has_side and has_top) and frame.shape[1] - has_side != len(frame):
        raise FairEGMError(
            f"{quoted(table.name)} has {len(frame):,} rows and {frame.shape[1]:,} columns, but an "
            "adjacency matrix is square, so choose another layout (--layout)."
        )
    # A labelled matrix that lacks one column is square too, but starts with text.
    has_side = has_side or (has_top and ticks(frame.iloc[:, :1]) is None)
    body = frame.iloc[:, int(has_side) :]
    cells = ticks(body.mask(body.isin(gaps), "") if gaps else body)
    if cells is None:
        raise FairEGMError(
            f"The matrix in {quoted(table.name)} has text among its numbers, "
            "so keep only the labels and the numbers, or choose another layout (--layout)."
        )
    check_count(quoted(table.name), int(cells.sum()), MAX_LINKS, "links")
    pairs = np.argwhere(cells)
    across = frame.columns[int(has_side) :].tolist()
    if not has_side and (not has_top or _are_stand_ins(across, from_zero=False)):
        return None, len(frame), pairs

    down = frame.iloc[:, 0].tolist() if has_side else across
    across = _as_row_labels(across, down) if has_side else across
    rows, columns = (pd.Index([tidy_id(x) for x in xs], dtype=str) for xs in (down, across))
    if not rows.is_unique or "" in rows:
        raise FairEGMError(
            f"The matrix in {quoted(table.name)} has a row label that is empty or repeated, "
            "so give each row a label of its own."
        )
    if not has_top or (set(rows) != set(columns) and _line_up(down, across)):
        return rows, len(rows), pairs
    labels = rows.append(columns).unique()
    pairs[:, 1] = positions_in(labels, columns)[pairs[:, 1]]
    return labels, len(labels), pairs


def _as_row_labels(across: list[str], down: list[str]) -> list[str]:
    """Without what a program put before each: a survey's question, or a word before a number."""
    labels = [tidy_id(label) for label in across]
    names = [found[1] if (found := _AFTER_QUESTION.fullmatch(x)) else x for x in labels]
    if len(set(down) & set(names)) > 2 * len(set(down) & set(labels)) + len(down) / 2:
        return names
    prefixed = [label for label in labels if _ID_PREFIX.fullmatch(label)]
    bare = dict(zip(prefixed, bare_numbers(prefixed) or (), strict=False))
    is_partial = len(down) != len(across) or set(down) == set(bare.values())
    if is_partial and len(set(down) & set(bare.values())) >= 0.8 * len(down):
        return [bare.get(label, label) for label in labels]
    return labels


def _line_up(down: list[str], across: list[str]) -> bool:
    """Whether the columns are the rows under other names, as when R turns "Ann Lee" into
    Ann.Lee and 7 into X7, or numbers them."""

    def bare(label: str) -> str:
        return re.sub(r"^x(?=\d)", "", re.sub(r"[\W_]", "", label.casefold()))

    same = [bare(label) for label in down] == [bare(label) for label in across]
    numbered = _are_stand_ins(across, from_zero=True)
    return len(down) == len(across) and (same or numbered)


def _are_stand_ins(labels: list[str], *, from_zero: bool) -> bool:
    """R's V1, V2, …, and if `from_zero` also plain 0, 1, … or 1, 2, …."""
    series = [("V", 1), ("X", 1), *([("", 0), ("", 1)] if from_zero else [])]
    return any(labels == [f"{p}{i + first}" for i in range(len(labels))] for p, first in series)


def ticks(frame: pd.DataFrame) -> Bools | None:
    """Which cells mark a link, or None if some cell is neither a number, a tick nor a blank."""
    found = np.zeros(frame.shape, dtype=bool)
    for place, (_, cells) in enumerate(frame.items()):
        codes, spellings = pd.factorize(cells)
        keys = [value_key(spelling.replace(",", ".")) for spelling in spellings.tolist()]
        if any(isinstance(key, str) and key not in _TICKS | _BLANKS for key in keys):
            return None
        found[:, place] = np.array([key != 0 and key not in _BLANKS for key in keys], bool)[codes]
    return found
