"""Work on GFO's (nodes, features) W_f, which is too large for the cache.

The slopes that come back through the ReLU are mostly zero, so products with them skip the zeros.
"""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.kernels.adam import BETAS, EPSILON, corrections
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, as_array, share
from fairegm_core.kernels.tuned.lanes import WIDTH, add_to, four_sums, load, prefetch, spread

_ROWS_AT_ONCE = 32
"""Of W_f. They fit the second-level cache."""


def dense_product(w_f: Tensor, first: Tensor) -> Tensor:
    product = np.empty((len(w_f), first.shape[1]), dtype=np.float32)
    run_parts(_dense_product, as_array(w_f), _panels(first), product)
    return torch.from_numpy(product)


def transposed_product(w_f: Tensor, slope: Tensor) -> Tensor:
    sums = np.zeros((PARTS, slope.shape[1], w_f.shape[1]), dtype=np.float32)
    run_parts(_transposed_product, as_array(w_f), as_array(slope), sums)
    return torch.from_numpy(sums.sum(axis=0).T.copy())


def adam_step(
    w_f: Tensor, moments: Tensor, slope: Tensor, first: Tensor, rate: float, step: int
) -> Tensor:
    of_mean, of_square = corrections(step)
    scales = np.float32(rate / of_mean), np.float32(of_square**-0.5)
    product = np.empty((len(w_f), first.shape[1]), dtype=np.float32)
    arrays = w_f.numpy(), *moments.numpy(), as_array(slope), as_array(first.T), _panels(first)
    run_parts(_adam_step, *arrays, *scales, product)
    return torch.from_numpy(product)


def _panels(matrix: Tensor) -> Array:
    """(panels, rows, 16): the columns, 16 at a time."""
    return np.ascontiguousarray(as_array(matrix).reshape(len(matrix), -1, WIDTH).transpose(1, 0, 2))


@inlined
def _multiply_rows(
    w_f: Array, row: int, panels: Array, product: Array, next_up: tuple[Array, ...]
) -> None:
    """Up to four rows of the product. Meanwhile the next four of each of `next_up` are fetched."""
    depth, count = w_f.shape[1], min(4, len(w_f) - row)
    cells, width = w_f.ravel(), product.shape[1]
    product[row : row + count] = 0
    for start in range(0, depth, WIDTH):
        for array in next_up:
            for line in range(4):
                prefetch(array, (row + 4) * depth + 4 * start + line * WIDTH)
        for panel in range(len(panels)):
            at, along = (panel * depth + start) * WIDTH, min(WIDTH, depth - start)
            if count == 4:
                sums = four_sums(cells, row * depth + start, depth, 1, panels, at, along, WIDTH)
                for below in range(4):
                    add_to(product, (row + below) * width + panel * WIDTH, sums[below])
            else:
                for alone in range(row, row + count):
                    sums = four_sums(cells, alone * depth + start, 0, 1, panels, at, along, WIDTH)
                    add_to(product, alone * width + panel * WIDTH, sums[0])


@inlined
def _add_sparse_product(factors: Array, matrix: Array, sums: Array, fetch_ahead: bool) -> None:
    """sums += factors @ matrix, 64 columns at a time, so that those stay in the nearest cache."""
    depth, width = matrix.shape
    starts = np.zeros(len(factors) + 1, dtype=np.uintp)
    offsets, values = np.empty(factors.size, np.intp), np.empty(factors.size, np.float32)
    count = 0
    for row in range(len(factors)):
        for inner in range(depth):
            offsets[count], values[count] = inner * width, factors[row, inner]
            count += factors[row, inner] != 0
        starts[row + 1] = count

    whole = width - width % (4 * WIDTH)
    for start in range(0, whole, 4 * WIDTH):
        for row in range(len(factors)):
            a = b = c = d = spread(0)
            for entry in range(starts[row], starts[row + 1]):
                at, factor = offsets[entry] + start, values[entry]
                a += load(matrix, at) * factor
                b += load(matrix, at + WIDTH) * factor
                c += load(matrix, at + 2 * WIDTH) * factor
                d += load(matrix, at + 3 * WIDTH) * factor
            for step, lanes in enumerate((a, b, c, d)):
                add_to(sums, row * width + start + step * WIDTH, lanes)
                if fetch_ahead:
                    prefetch(matrix, depth * (width + start) + (4 * row + step) * WIDTH)
    cells = matrix.ravel()
    for row in range(len(factors)):
        for entry in range(starts[row], starts[row + 1]):
            rest, into = cells[offsets[entry] + whole :], sums[row, whole:]
            for column in range(len(into)):
                into[column] += values[entry] * rest[column]


@compiled
def _dense_product(part: int, w_f: Array, panels: Array, product: Array) -> None:
    first, last = share(part, -(-len(w_f) // 4))
    for row in range(4 * first, 4 * last, 4):
        _multiply_rows(w_f, row, panels, product, (w_f,))


@compiled
def _transposed_product(part: int, w_f: Array, slopes: Array, sums: Array) -> None:
    first, last = share(part, len(w_f))
    for start in range(first, last, _ROWS_AT_ONCE):
        end = min(start + _ROWS_AT_ONCE, last)
        _add_sparse_product(slopes[start:end].T, w_f[start:end], sums[part], True)


@compiled
def _adam_step(
    part: int,
    w_f: Array,
    means: Array,
    squares: Array,
    slopes: Array,
    transposed: Array,
    panels: Array,
    rate: float,
    scale: float,
    product: Array,
) -> None:
    """Each row's gradient is made, used and multiplied while the row is in the cache."""
    gradients = np.empty((4, w_f.shape[1]), dtype=np.float32)
    first, last = share(part, -(-len(w_f) // 4))
    for start in range(4 * first, 4 * last, 4):
        gradients[:] = 0
        _add_sparse_product(slopes[start : start + 4], transposed, gradients, False)
        for row in range(start, min(start + 4, len(w_f))):
            weight, mean, square = w_f[row], means[row], squares[row]
            gradient = gradients[row - start]
            for i in range(len(weight)):
                new_mean = mean[i] + np.float32(1 - BETAS[0]) * (gradient[i] - mean[i])
                new_square = square[i] + np.float32(1 - BETAS[1]) * (gradient[i] ** 2 - square[i])
                mean[i], square[i] = new_mean, new_square
                weight[i] -= rate * new_mean / (math.sqrt(new_square) * scale + np.float32(EPSILON))
        _multiply_rows(w_f, start, panels, product, (w_f, means, squares))
