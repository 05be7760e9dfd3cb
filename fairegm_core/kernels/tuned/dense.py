"""Work on a matrix as large as GFO's W_f, which is most of a joint epoch."""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.kernels.adam import BETAS, EPSILON, corrections
from fairegm_core.kernels.jit import compiled
from fairegm_core.kernels.threads import run_parts
from fairegm_core.kernels.tuned.buffers import Array, as_array, share
from fairegm_core.kernels.tuned.lanes import WIDTH, add_to, four_sums, store


def dense_product(left: Tensor, right: Tensor) -> Tensor:
    height, depth = left.shape
    if right.shape[1] % WIDTH:
        return left @ right
    # A transposed matrix is read where it lies, a few of its stored rows at a time.
    flipped = not left.is_contiguous()
    cells = as_array(left.T if flipped else left).ravel()
    steps = (1, height, 32) if flipped else (depth, 1, 2048)
    product = torch.zeros(height, right.shape[1])
    run_parts(_dense_product, cells, steps, _panels(right), product.numpy())
    whole = height - height % 4
    product[whole:] = left[whole:] @ right
    return product


def adam_step(
    weights: Tensor, moments: Tensor, left: Tensor, right: Tensor, rate: float, step: int
) -> None:
    first, second = corrections(step)
    padded = np.pad(as_array(left), ((0, 3), (0, 0))).ravel()
    scales = np.float32(rate / first), np.float32(second**-0.5)
    run_parts(_adam_step, weights.numpy(), *moments.numpy(), padded, _panels(right), *scales)


def _panels(matrix: Tensor) -> Array:
    """(panels, rows, 16): the columns, 16 at a time."""
    padded = np.pad(as_array(matrix), ((0, 0), (0, -matrix.shape[1] % WIDTH)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, WIDTH).transpose(1, 0, 2))


@compiled
def _dense_product(
    part: int, left: Array, steps: tuple[int, int, int], panels: Array, product: Array
) -> None:
    across, along, stretch = steps
    depth, width = panels.shape[1], product.shape[1]
    first, last = share(part, len(product) // 4)
    for start in range(0, depth, stretch):
        count = min(stretch, depth - start)
        for row in range(4 * first, 4 * last, 4):
            corner = row * across + start * along
            for panel in range(len(panels)):
                at = (panel * depth + start) * WIDTH
                sums = four_sums(left, corner, across, along, panels, at, count)
                for below in range(4):
                    add_to(product, (row + below) * width + panel * WIDTH, sums[below])


@compiled
def _adam_step(
    part: int,
    weights: Array,
    means: Array,
    squares: Array,
    left: Array,
    panels: Array,
    rate: float,
    scale: float,
) -> None:
    """Four rows of the gradient at a time, used while they are still in the cache."""
    depth, width = panels.shape[1], len(panels) * WIDTH
    gradients = np.empty((4, width), dtype=np.float32)
    first, last = share(part, len(weights))
    for row in range(first, last, 4):
        for panel in range(len(panels)):
            sums = four_sums(left, row * depth, depth, 1, panels, panel * depth * WIDTH, depth)
            for below in range(4):
                store(gradients, below * width + panel * WIDTH, sums[below])
        for below in range(min(4, last - row)):
            weight, mean, square = weights[row + below], means[row + below], squares[row + below]
            gradient = gradients[below]
            for i in range(len(weight)):
                new_mean = mean[i] + np.float32(1 - BETAS[0]) * (gradient[i] - mean[i])
                new_square = square[i] + np.float32(1 - BETAS[1]) * (gradient[i] ** 2 - square[i])
                mean[i], square[i] = new_mean, new_square
                weight[i] -= rate * new_mean / (math.sqrt(new_square) * scale + np.float32(EPSILON))
