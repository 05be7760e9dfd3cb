"""A file of vectors as a table that can be written again, and the numbers in its columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairegm_core.common.arrays import Bools, Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_WIDTH
from fairegm_core.common.wording import counted, quoted
from fairegm_core.own_lists.cells.text import (
    Cells,
    as_array,
    as_text,
    has_decimal_comma,
    is_text,
    numbers,
    some_of,
)

SAMPLED = 1000
_BETWEEN = r"[\s,;|]+"
_BRACKETS = "[](){} "


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    table: Any
    write: Callable[[Any], bytes]
    """From a table with the same columns to a file in the same format."""
    notes: tuple[str, ...] = ()
    tower: str | None = None
    """What the file calls the candidates' vectors, if it holds those too."""


def check_width(name: str, width: int) -> None:
    if width > MAX_WIDTH:
        raise FairEGMError(
            f"The vectors in {quoted(name)} are wider than the limit of {MAX_WIDTH:,} numbers. "
            "Check that each row is one person’s."
        )


def arrays_in(cells: Cells) -> Cells | None:
    """A list for each row, if the cells hold several numbers each."""
    cells = as_array(cells)
    if pa.types.is_struct(cells.type) and "values" in cells.type.names:  # Spark's dense vector
        is_sparse = "indices" in cells.type.names and cells.field("indices").null_count < len(cells)
        return None if is_sparse else pc.struct_field(cells, "values")
    if is_text(cells):
        several = r"^[\[({]|[0-9.][\s;|]+[-+.0-9]|\.[0-9]*([eE][-+]?[0-9]+)?,\s*[-+.0-9]"
        if not pc.any(pc.match_substring_regex(some_of(cells, SAMPLED), several)).as_py():
            return None
        cells = pc.split_pattern_regex(pc.utf8_trim(as_text(cells), _BRACKETS), _BETWEEN)
    elif not hasattr(cells.type, "value_type"):
        return None
    items = pc.list_flatten(some_of(cells, 50))
    return (
        cells
        if not items.type.num_fields and np.isfinite(numbers(items)).sum() > len(items) / 2
        else None
    )


def numbers_in(sheet: Sheet, columns: Sequence[str]) -> Floats:
    """(rows, width), with NaN where there is no number. In float64, unless float32 holds them."""
    cells = [as_array(sheet.table[name]) for name in columns]
    if len(cells) == 1 and (arrays := arrays_in(cells[0])) is not None:
        cells = [pc.list_flatten(arrays)]
        found = _as_rows(sheet, pc.list_value_length(arrays).fill_null(0), numbers(cells[0], False))
    else:
        comma = _has_decimal_comma(cells)
        found = np.column_stack([numbers(each, comma) for each in cells])
    check_width(sheet.name, found.shape[1])
    is_narrow = all(each.type == pa.float32() or is_coarse(each.type) for each in cells)
    return found.astype(np.float32) if is_narrow else found


def is_coarse(kind: Any) -> bool:
    """Too coarse to hold a repair."""
    return bool(pa.types.is_primitive(kind) and kind.bit_width < 32)


def with_numbers(sheet: Sheet, columns: Sequence[str], values: Floats, changed: Bools) -> Any:
    """The table, with these in the `changed` rows. Text keeps its marks."""
    table, olds = sheet.table, [as_array(sheet.table[name]) for name in columns]
    if len(olds) == 1 and arrays_in(olds[0]) is not None:
        news = [_as_arrays(olds[0], values)]
    else:
        news = [pa.array(column) for column in values.T]
        if _has_decimal_comma(olds):
            news = [pc.replace_substring(as_text(new), ".", ",") for new in news]
    for name, old, new in zip(columns, olds, news, strict=True):
        kind = old.type if is_text(old) else new.type
        cells = pc.if_else(changed, new.cast(kind), old.cast(kind))
        place = table.column_names.index(name)
        table = table.set_column(place, table.field(place).with_type(kind), cells)
    return table


def _has_decimal_comma(columns: Sequence[Cells]) -> bool:
    return any(is_text(cells) and has_decimal_comma(some_of(cells, SAMPLED)) for cells in columns)


def _as_rows(sheet: Sheet, counts: Cells, flat: Floats) -> Floats:
    lengths = counts.to_numpy()
    width, ends = (
        int(np.bincount(lengths[lengths > 1], minlength=2)[1:].argmax()) + 1,
        lengths.cumsum(),
    )
    is_empty = (lengths == 0) | ((lengths == 1) & np.isnan(flat[ends - 1]))
    if len(ragged := np.flatnonzero((lengths != width) & ~is_empty)):
        raise FairEGMError(
            f"Vector {ragged[0] + 1:,} of {quoted(sheet.name)} has "
            f"{counted(int(lengths[ragged[0]]), 'number')}, and most have {width:,}. Export them "
            "again, all from one model."
        )
    check_width(sheet.name, width)
    rows = np.full((len(lengths), width), np.nan)
    rows[~is_empty] = flat[np.repeat(~is_empty, lengths)].reshape(-1, width)
    return rows


def _as_arrays(old: Cells, values: Floats) -> Cells:
    if pa.types.is_struct(old.type):
        fields = dict(zip(old.type.names, old.flatten(), strict=True))
        fields["values"] = _as_arrays(fields["values"], values)
        return pa.StructArray.from_arrays(fields.values(), fields=list(old.type))
    arrays = pa.FixedSizeListArray.from_arrays(pa.array(values.ravel()), values.shape[1])
    if not is_text(old):
        item = old.type.value_field.with_type(arrays.type.value_type)
        size = getattr(old.type, "list_size", -1)
        return arrays.cast(
            pa.large_list(item) if pa.types.is_large_list(old.type) else pa.list_(item, size)
        )
    example = max(as_text(some_of(old, SAMPLED)).to_pylist(), key=len)
    mark = next(iter(re.findall(r"[,;|] ?", example)), " ")
    opening, closing = (end * (end in _BRACKETS) for end in (example[0], example[-1]))
    joined = pc.binary_join(
        arrays.cast(pa.list_(pa.large_string())), pa.scalar(mark, pa.large_string())
    )
    ends = (pa.scalar(text, pa.large_string()) for text in (opening, closing, ""))
    return pc.binary_join_element_wise(next(ends), joined, *ends)
