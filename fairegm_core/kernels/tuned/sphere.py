"""The ranker's last layer, z = r · unit(w1 H1 + w2 Â H1 + b), in one pass each way.

`Ranker.finish` is the same in plain PyTorch, where each operation is a pass over memory.
"""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.sparse import SparseMatrix
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, as_array, chunks_of, share
from fairegm_core.kernels.tuned.lanes import WIDTH, add_to, load, spread, store, total
from fairegm_core.kernels.tuned.products import FEW_ENTRIES, multiply_row


def onto_sphere(
    adjacency: SparseMatrix, h1: Tensor, weights: Tensor, bias: Tensor, lengths: Tensor
) -> tuple[Tensor, Tensor]:
    """Z, and what each row was multiplied by."""
    z, factors = np.empty(h1.shape, dtype=np.float32), np.empty(len(h1), dtype=np.float32)
    arrays = map(as_array, (h1, weights, bias, lengths))
    small = len(adjacency.values) < FEW_ENTRIES
    run_parts(_forward, _parts(adjacency), chunks_of(h1), *arrays, z, factors, small=small)
    return torch.from_numpy(z), torch.from_numpy(factors)


def sphere_gradients(
    adjacency: SparseMatrix, h1: Tensor, weights: Tensor, z: Tensor, factors: Tensor, slope: Tensor
) -> tuple[Tensor, ...]:
    """Of `h1`, `weights`, the bias and the logarithms of the lengths. Â must be symmetric."""
    of_h, of_h1 = np.empty(z.shape, dtype=np.float32), np.empty(z.shape, dtype=np.float32)
    of_lengths, chunks = np.empty(len(z), dtype=np.float32), chunks_of(z)
    of_bias, of_weights = np.zeros((PARTS, z.shape[1]), dtype=np.float32), np.zeros((PARTS, 2))
    small = len(adjacency.values) < FEW_ENTRIES
    arrays = map(as_array, (z, factors, slope))
    run_parts(_off_sphere, chunks, *arrays, of_h, of_lengths, of_bias, small=small)
    arrays = map(as_array, (h1, weights))
    run_parts(_backward, _parts(adjacency), chunks, *arrays, of_h, of_h1, of_weights, small=small)
    found = of_h1, of_weights.sum(axis=0).astype(np.float32), of_bias.sum(axis=0), of_lengths
    return tuple(map(torch.from_numpy, found))


def _parts(matrix: SparseMatrix) -> tuple[Array, Array, Array]:
    return (
        as_array(matrix.pattern.starts),
        as_array(matrix.pattern.columns),
        as_array(matrix.values),
    )


@compiled
def _forward(
    part: int,
    matrix: tuple[Array, Array, Array],
    chunks: Chunks,
    h1: Array,
    weights: Array,
    bias: Array,
    lengths: Array,
    z: Array,
    factors: Array,
) -> None:
    width = WIDTH * len(chunks)
    first, last = share(part, len(z))
    for row in range(first, last):
        multiply_row(matrix, row, h1, width, z)
        for at in range(0, width, WIDTH):
            here = row * width + at
            store(
                z, here, load(bias, at) + load(h1, here) * weights[0] + load(z, here) * weights[1]
            )
        factors[row] = lengths[row] / max(math.sqrt(_row_dot(z, z, row, width)), 1e-12)
        for here in range(row * width, (row + 1) * width, WIDTH):
            store(z, here, load(z, here) * factors[row])


@compiled
def _off_sphere(
    part: int,
    chunks: Chunks,
    z: Array,
    factors: Array,
    slope: Array,
    of_h: Array,
    of_lengths: Array,
    of_bias: Array,
) -> None:
    """Only the part of the slope that is across a row's direction can turn it."""
    width = WIDTH * len(chunks)
    first, last = share(part, len(z))
    for row in range(first, last):
        of_lengths[row] = _row_dot(slope, z, row, width)
        along = of_lengths[row] / max(_row_dot(z, z, row, width), 1e-24)
        for at in range(0, width, WIDTH):
            here = row * width + at
            across = (load(slope, here) - load(z, here) * along) * factors[row]
            store(of_h, here, across)
            add_to(of_bias, part * width + at, across)


@compiled
def _backward(
    part: int,
    matrix: tuple[Array, Array, Array],
    chunks: Chunks,
    h1: Array,
    weights: Array,
    of_h: Array,
    of_h1: Array,
    of_weights: Array,
) -> None:
    width, of_first, of_second = WIDTH * len(chunks), 0.0, 0.0
    first, last = share(part, len(h1))
    for row in range(first, last):
        multiply_row(matrix, row, of_h, width, of_h1)
        of_first += _row_dot(of_h, h1, row, width)
        of_second += _row_dot(of_h1, h1, row, width)
        for here in range(row * width, (row + 1) * width, WIDTH):
            store(of_h1, here, load(of_h, here) * weights[0] + load(of_h1, here) * weights[1])
    of_weights[part, 0], of_weights[part, 1] = of_first, of_second


@inlined
def _row_dot(left: Array, right: Array, row: int, width: int) -> float:
    sums = spread(0)
    for here in range(row * width, (row + 1) * width, WIDTH):
        sums += load(left, here) * load(right, here)
    return total(sums)  # type: ignore[no-any-return]
