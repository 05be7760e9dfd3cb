"""Sorting rows by several columns, many times faster than `numpy.lexsort`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairegm_core.common.arrays import Bools, Ints

_WORD_BITS = 63


def order_by(*keys: NDArray[Any]) -> Ints:
    """By the first key, then the second, and so on. Ties keep their order, and NaN comes last.

    NumPy sorts plain integers with vector instructions, so as many keys as fit are packed into
    one, with the row's number in its lowest bits.
    """
    count = len(keys[0])
    rows, row_bits = np.arange(count), count.bit_length()
    order, packed, used = rows, rows.copy(), row_bits
    for key in reversed(keys) if count else ():
        small = _small(key)
        bits = int(small.max()).bit_length()
        if used + bits > _WORD_BITS:
            order = order[np.sort(packed) & (2**row_bits - 1)]
            packed, used = rows.copy(), row_bits
        packed |= (small if order is rows else small[order]) << used
        used += bits
    last = np.sort(packed) & (2**row_bits - 1)
    return np.asarray(last if order is rows else order[last])


def order_within(keys: list[Ints], values: NDArray[Any]) -> Ints:
    """As `order_by`. Rounded values nearly always give the same order, and need no sort of their
    own."""
    low, span = (values.min(), np.ptp(values)) if len(values) else (0, 0)
    if values.dtype.kind == "f" and np.isfinite(span) and span > 1e-200:
        order = order_by(*keys, ((values - low) / span * (2**31 - 1)).astype(np.int64))
        starts = changes(*(key[order] for key in keys))
        if ((np.diff(values[order]) >= 0) | starts[1:]).all():
            return order
    return order_by(*keys, values)


def changes(*keys: NDArray[Any]) -> Bools:
    """Where a run of equal rows starts."""
    starts = np.zeros(len(keys[0]), dtype=bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def count_within(starts: Bools) -> Ints:
    """Each row's place in its run, from 0."""
    rows = np.arange(len(starts))
    return rows - np.maximum.accumulate(rows * starts)


def occurrences(*keys: NDArray[Any]) -> Ints:
    """For each row, how many equal ones come before it."""
    order = order_by(*keys)
    counts = np.empty(len(order), dtype=np.int64)
    counts[order] = count_within(changes(*(key[order] for key in keys)))
    return counts


def _small(key: NDArray[Any]) -> Ints:
    """Whole numbers from 0, in the same order."""
    if key.dtype.kind != "f" and int(key.max()) - int(key.min()) < 2**31:
        return key.astype(np.int64) - int(key.min())
    key = np.nan_to_num(key, nan=np.inf) if key.dtype.kind == "f" else key
    order = np.argsort(key)
    ranks = np.empty(len(key), dtype=np.int64)
    ranks[order] = np.cumsum(changes(key[order]))
    return ranks
