"""Nested columns to one row for each suggestion.

The steps are chosen on the first rows, and then taken alike on every batch of every part.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairegm_core.common.arrays import Ints
from fairegm_core.common.limits import MAX_NESTING
from fairegm_core.common.wording import quoted
from fairegm_core.own_lists.cells.text import Cells, as_array, as_text, is_text
from fairegm_core.own_lists.files.printed import STARTS_NESTED, UnreadableError, parse_printed
from fairegm_core.own_lists.files.records import KEY, VALUE, Keys, nested
from fairegm_core.own_lists.options import LIST

Columns: TypeAlias = dict[str, Cells]
MATRIX = ("suggested", "score")
_NOT_FLAT = r"""[\[\](){}:=]|->|\.\.\.|\\"""


@dataclass(frozen=True)
class Step:
    kind: Literal["printed", "split", "fields", "rows", "matrix", "joined"]
    """Printed text is parsed, and plain text is split at `mark`. A short list gives a field for
    each of its items, and lists side by side give a row for each. So do a matrix's columns.
    A list that is joined at `mark` stays in its cell, as text."""
    columns: tuple[str, ...]
    mark: str = ""


def flattened(table: Any) -> Columns:
    """A record's fields become columns, under names such as account.id."""
    return dict(x for name in table.column_names for x in _fields(name, table[name], 0))


def take_step(columns: Columns, step: Step, keys: Keys) -> Columns:
    present = [name for name in step.columns if name in columns]
    if not present:
        return columns
    if step.kind == "rows":
        return _rows(columns, present)
    if step.kind == "matrix":
        return _melted(columns, present)
    name, cells = present[0], columns[present[0]]
    if step.kind == "fields":
        made = _items(name, cells)
    elif step.kind == "joined" and is_list(cells):
        items = pa.LargeListArray.from_arrays(
            np.cumsum(np.append(0, lengths(cells))), as_text(pc.list_flatten(cells))
        )
        made = {name: pc.binary_join(items, pa.scalar(step.mark, pa.large_string()))}
    elif step.kind == "joined" or not is_text(cells):
        made = {name: cells}
    elif step.kind == "split":
        made = {name: split(cells, step.mark)}
    else:
        made = dict(_fields(name, _parsed(name, cells, keys), 0))
    return dict(x for n in columns for x in (made.items() if n == name else [(n, columns[n])]))


def is_list(cells: Cells) -> bool:
    kind = cells.type
    return bool(pa.types.is_nested(kind) and not pa.types.is_struct(kind))


def lengths(cells: Cells) -> Ints:
    if not is_list(cells):
        return np.zeros(len(cells), dtype=np.int64)
    return np.asarray(pc.list_value_length(cells).fill_null(0).to_numpy())


def split(cells: Cells, mark: str) -> Cells:
    texts = pc.utf8_trim(as_text(cells), f"{mark} ")
    texts = pc.if_else(pc.equal(texts, ""), None, texts)
    return pc.utf8_split_whitespace(texts) if mark == " " else pc.split_pattern(texts, mark)


def _fields(name: str, column: Cells, depth: int) -> Iterator[tuple[str, Cells]]:
    if depth > MAX_NESTING:
        raise UnreadableError(f"is nested deeper than the limit of {MAX_NESTING} levels")
    cells = as_array(column)
    if pa.types.is_map(cells.type):
        pairs = pa.StructArray.from_arrays([cells.keys, cells.items], [KEY, VALUE])
        cells = pa.ListArray.from_arrays(cells.offsets, pairs)
    if not pa.types.is_struct(cells.type):
        yield name, cells
        return
    for field, inner in zip(cells.type, cells.flatten(), strict=True):
        yield from _fields(f"{name}.{field.name}" if name else field.name, inner, depth + 1)


def _rows(columns: Columns, names: list[str]) -> Columns:
    counts = lengths(columns[names[0]])
    for name in names[1:]:
        if (lengths(columns[name]) != counts).any():
            raise UnreadableError(
                f"has a row whose {quoted(name)} and {quoted(names[0])} differ in length"
            )
    if any(not is_list(columns[n]) and columns[n].null_count < len(counts) for n in names):
        raise UnreadableError(f"has no lists under {quoted(names[0])}, unlike the first rows")
    parents = np.repeat(np.arange(len(counts)), counts)
    made: Columns = {}
    for name, cells in columns.items():
        if name in names and is_list(cells):
            made |= _fields(name, pc.list_flatten(cells), 0)
        elif not is_list(cells):
            made[name] = cells.take(parents)
    return made | {LIST: pa.array(parents)}


def _items(name: str, cells: Cells) -> Columns:
    counts = lengths(cells)
    if not is_list(cells) or counts.max(initial=0) > MAX_NESTING:
        return {name: cells}
    starts, items = np.cumsum(counts) - counts, pc.list_flatten(cells)
    return {
        f"{name}.{place + 1}": items.take(pa.array(starts + place, mask=counts <= place))
        for place in range(counts.max(initial=0))
    }


def _melted(columns: Columns, names: list[str]) -> Columns:
    count = len(columns[names[0]])
    scores = pa.concat_arrays([as_text(columns[name]) for name in names])
    cells = (np.arange(count)[:, None] + count * np.arange(len(names))).ravel()
    cells = cells[
        ~pc.is_in(pc.utf8_lower(scores), pa.array(["", "nan", "na"])).to_numpy(False)[cells]
    ]
    rest = {n: each.take(cells % count) for n, each in columns.items() if n not in names}
    whom, score = MATRIX
    return rest | {whom: pa.array(names).take(cells // count), score: scores.take(cells)}


def _parsed(name: str, cells: Cells, keys: Keys) -> Cells:
    texts = as_text(cells)
    inner = pc.replace_substring_regex(texts, r"(?s)^\[\s*(.*?)\s*\]$", r"\1")
    # Plain lists of numbers or of quoted ids are by far the commonest, and Arrow can split them.
    if not pc.any(pc.match_substring_regex(inner, _NOT_FLAT + r"|[^ -~\n]|[^,0-9.] ")).as_py():
        bare = pc.replace_substring_regex(inner, r"""['"]?(?:,\s*|\s+)['"]?|^['"]|['"]$""", " ")
        if not pc.any(pc.match_substring_regex(inner, r"[0-9.] +[A-Za-z]|[;|]")).as_py():
            return split(bare, " ")
    values = []
    for text in texts.to_pylist():
        try:
            values.append(parse_printed(text) if text else None)
        except UnreadableError as error:
            raise UnreadableError(f"has a cell, {quoted(text)}, that {error}") from None
    return nested(values, keys, (name,))


def looks_printed(texts: list[str]) -> bool:
    """Such as [1, 2], Row(id=1) or 17:0.9,25:0.4."""
    scored = r"(?:[^\s:,;|]+:-?[0-9.]+(?:[eE]-?[0-9]+)?(?:[,;| ]+|$))++"
    pattern = re.compile(rf"[\[{{].*|{STARTS_NESTED}.*[\])}}]|{scored}", re.S)
    is_clock = re.compile("[0-9]{1,2}:[0-9]{2}").fullmatch
    return sum(bool(pattern.fullmatch(x)) and not is_clock(x) for x in texts) > len(texts) / 2
