"""Arrow's columns of any type as text, and text as numbers."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fairegm_core.common.arrays import Floats

Cells: TypeAlias = Any
"""An Arrow array, or a pandas column of text."""
_DECIMAL_COMMA = r",(?:[0-9]{1,2}|[0-9]{4,})(?:[^0-9,.]|$)|^[+-]?0?,[0-9]|\.[0-9]{3},"


def as_array(cells: Cells) -> Cells:
    array = pa.array(cells) if isinstance(cells, pd.Series | list) else cells
    array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def some_of(cells: Cells, count: int) -> Cells:
    """At random but always the same. Evenly spaced cells could all be the first of their lists."""
    array = as_array(cells)
    if len(array) <= count:
        return array
    return array.take(np.sort(np.random.default_rng(0).choice(len(array), count, replace=False)))


def is_text(cells: Cells) -> bool:
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def as_text(cells: Cells) -> Cells:
    """Trimmed, with "" for a gap."""
    array = as_array(cells)
    if pa.types.is_floating(array.type):
        array = pc.if_else(pc.is_nan(array), None, array)
    if pa.types.is_timestamp(array.type) and array.type.tz:
        array = array.cast(pa.timestamp(array.type.unit))  # It is stored in UTC.
    try:
        text = pc.cast(array, pa.large_string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Such as a UUID's 16 bytes.
        texts = [x.hex() if isinstance(x, bytes) else x and str(x) for x in array.to_pylist()]
        text = pa.array(texts, pa.large_string())
    return pc.utf8_trim_whitespace(text).fill_null("")


def as_series(cells: Cells) -> "pd.Series[str]":
    return pd.Series(pd.array(as_text(cells), dtype="str"))


def by_value(cells: Cells, meaning: Callable[[list[str]], Any]) -> NDArray[Any]:
    """For a column of few values: `meaning` is given each once."""
    array = as_array(cells)
    array = as_text(array) if pa.types.is_null(array.type) else array
    coded = pc.dictionary_encode(array, null_encoding="encode")
    meanings = np.asarray(meaning(as_text(coded.dictionary).to_pylist()))
    return np.asarray(meanings[coded.indices.to_numpy()])


def has_decimal_comma(cells: Cells) -> bool:
    return bool(pc.any(pc.match_substring_regex(as_text(cells), _DECIMAL_COMMA)).as_py())


def numbers(cells: Cells, decimal_comma: bool | None = None) -> Floats:
    """NaN for a cell that holds no finite number."""
    array = as_array(cells)
    try:
        if decimal_comma and is_text(array) and pc.any(pc.match_substring(array, ",")).as_py():
            array = pc.replace_substring(pc.replace_substring(array, ".", ""), ",", ".")
        values = pc.cast(array, pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        if decimal_comma is None and has_decimal_comma(array):
            return numbers(array, decimal_comma=True)
        # Some cell is empty, or holds a word or the wide digits of an East Asian keyboard.
        texts = as_series(array).str.replace("−", "-")
        texts = texts.str.replace("^#|%$|[,'’ \xa0\u202f]([0-9]{3})", r"\1", regex=True)
        try:
            values = pc.cast(pa.array(texts.mask(texts == "")), pa.float64()).to_numpy(False)
        except pa.ArrowInvalid:
            codes, distinct = pd.factorize(texts)
            plain = pd.Series(distinct).str.normalize("NFKC")
            values = pd.to_numeric(plain, errors="coerce").to_numpy(float)[codes]
    return np.where(np.isfinite(values), values, np.nan)
