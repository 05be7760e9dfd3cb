"""The sum over all pairs in L_R, and its gradient."""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, as_array, chunks_of
from fairegm_core.kernels.tuned.lanes import (
    WIDTH,
    exp,
    if_negative,
    larger,
    load,
    minus_size,
    spread,
    store,
    total,
)
from fairegm_core.kernels.tuned.tiles import TILE, add_gradient, as_columns, score_tile

_FACTORS = 64
"""How many numbers of at most 2 can be multiplied in float32, with room to spare."""


def softplus_pairs(z: Tensor, batch: int, with_gradient: bool) -> tuple[float, Tensor]:
    nodes = len(z)
    rows = np.zeros((nodes + -nodes % TILE, z.shape[1]), dtype=np.float32)
    rows[:nodes] = as_array(z)
    span = -(-min(batch, nodes) // TILE)
    totals = np.zeros(PARTS)
    gradients = np.zeros((PARTS, *rows.shape), dtype=np.float32)
    arrays = rows.ravel(), as_columns(rows), chunks_of(z)
    run_parts(_softplus_pairs, *arrays, span, with_gradient, totals, gradients)
    last_batch = (len(rows) - 1) % (span * TILE) + 1
    padded_pairs = last_batch**2 - (last_batch - (len(rows) - nodes)) ** 2
    gradient = 2 * gradients[:, :nodes].sum(axis=0)
    return float(totals.sum()) - padded_pairs * math.log(2), torch.from_numpy(gradient)


@compiled
def _softplus_pairs(
    part: int,
    rows: Array,
    columns: Array,
    chunks: Chunks,
    span: int,
    with_gradient: bool,
    totals: Array,
    gradients: Array,
) -> None:
    tile = np.empty(TILE * TILE, dtype=np.float32)
    products = np.empty(WIDTH, dtype=np.float32)
    gradient = gradients[part]
    tiles = len(rows) // (TILE * WIDTH * len(chunks))
    for row in range(part, tiles, PARTS):
        for column in range(row, min((row // span + 1) * span, tiles)):
            down, across = (row * TILE, TILE), (column * TILE, TILE)
            score_tile(rows, columns, down, across, tile, chunks)
            totals[part] += _to_chances(tile, products) * (1 if row == column else 2)
            if with_gradient:
                add_gradient(tile, rows, down, across, gradient, chunks)


@inlined
def _to_chances(tile: Array, products: Array) -> float:
    """Replace each score x by σ(x), and give the sum of softplus(x).

    softplus(x) = max(x, 0) + log(1 + e^-|x|). Multiplying those brackets leaves few logarithms.
    """
    softplus = 0.0
    for start in range(0, TILE * TILE, _FACTORS * WIDTH):
        linear, product = spread(0), spread(1)
        for at in range(start, start + _FACTORS * WIDTH, WIDTH):
            score = load(tile, at)
            small = exp(minus_size(score))
            store(tile, at, if_negative(score, small, 1) / (small + 1))
            linear += larger(score, 0)
            product += product * small
        store(products, 0, product)
        softplus += total(linear)
        for lane in range(0, WIDTH, 8):
            eight = 1.0
            for step in range(8):
                eight *= products[lane + step]
            softplus += math.log(eight)
    return softplus
