"""Products with a sparse matrix."""

import numpy as np
import torch
from torch import Tensor

from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.sparse import Pattern
from fairegm_core.kernels.threads import run_parts
from fairegm_core.kernels.tuned.buffers import Array, as_array, share
from fairegm_core.kernels.tuned.lanes import WIDTH, load, prefetch, spread, store, total

FEW_ENTRIES = 40_000
_AHEAD = 12


def multiply(pattern: Pattern, values: Tensor, dense: Tensor) -> Tensor:
    product = np.empty((pattern.height, _width(dense)), dtype=np.float32)
    arrays = map(as_array, (pattern.starts, pattern.columns, values, dense))
    run_parts(_multiply, *arrays, product, small=len(values) < FEW_ENTRIES)
    return torch.from_numpy(product)


def entry_dots(pattern: Pattern, left: Tensor, right: Tensor) -> Tensor:
    dots = np.empty(len(pattern.rows), dtype=np.float32)
    arrays = map(as_array, (pattern.rows, pattern.columns, left, right))
    run_parts(_entry_dots, *arrays, _width(left), dots, small=len(dots) < FEW_ENTRIES)
    return torch.from_numpy(dots)


def _width(dense: Tensor) -> int:
    if dense.shape[1] != WIDTH and dense.shape[1] % (2 * WIDTH):
        raise ValueError(f"the width must be {WIDTH} or a multiple of {2 * WIDTH}")
    return dense.shape[1]


@compiled
def _multiply(
    part: int, starts: Array, columns: Array, values: Array, dense: Array, product: Array
) -> None:
    height, width = product.shape
    first, last = share(part, height)
    for row in range(first, last):
        multiply_row((starts, columns, values), row, dense, width, product)


@inlined
def multiply_row(
    matrix: tuple[Array, Array, Array], row: int, dense: Array, width: int, product: Array
) -> None:
    starts, columns, values = matrix
    entries = np.uintp(starts[row]), np.uintp(starts[row + 1])
    for at in range(0, width, 2 * WIDTH):
        low = high = spread(0)
        for entry in range(entries[0], entries[1]):
            start = columns[entry] * width + at
            low += load(dense, start) * values[entry]
            if width > WIDTH:
                high += load(dense, start + WIDTH) * values[entry]
            if width > 2 * WIDTH:  # Rows this wide, on a large graph, are not in the cache.
                later = columns[np.minimum(np.intp(entry) + _AHEAD, len(columns) - 1)] * width + at
                prefetch(dense, later)
                prefetch(dense, later + WIDTH)
        store(product, row * width + at, low)
        if width > WIDTH:
            store(product, row * width + at + WIDTH, high)


@compiled
def _entry_dots(
    part: int, rows: Array, columns: Array, left: Array, right: Array, width: int, dots: Array
) -> None:
    first, last = share(part, len(dots))
    for entry in range(first, last):
        sums = spread(0)
        for offset in range(0, width, WIDTH):
            of_row = load(left, rows[entry] * width + offset)
            sums += of_row * load(right, columns[entry] * width + offset)
        dots[entry] = total(sums)
