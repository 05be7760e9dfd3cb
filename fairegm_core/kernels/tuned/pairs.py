"""Sums over all pairs, in 64 × 64 tiles that stay in the first-level cache.

Scores are symmetric, so only tiles on and above the diagonal are computed, and each serves both
its rows and its columns. Nodes are padded to whole tiles with zero vectors.
"""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.arrays import Ints
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, as_embeddings
from fairegm_core.kernels.tuned.lanes import (
    WIDTH,
    add_to,
    four_sums,
    larger,
    load,
    sigmoid_parts,
    spread,
    store,
    total,
)

TILE = 64


def softplus_pairs(z: Tensor, batch: int, with_gradient: bool) -> tuple[float, Tensor]:
    nodes = len(z)
    rows = np.pad(as_embeddings(z), ((0, -nodes % TILE), (0, 0)))
    span = -(-min(batch, nodes) // TILE)
    totals = np.zeros(PARTS)
    gradients = np.zeros((PARTS, *rows.shape), dtype=np.float32)
    run_parts(_softplus_pairs, rows.ravel(), _columns(rows), span, with_gradient, totals, gradients)
    last_batch = (len(rows) - 1) % (span * TILE) + 1
    padded_pairs = last_batch**2 - (last_batch - (len(rows) - nodes)) ** 2
    gradient = 2 * gradients[:, :nodes].sum(axis=0)
    return float(totals.sum()) - padded_pairs * math.log(2), torch.from_numpy(gradient)


def group_mass(z: Tensor, blocks: Ints, count: int) -> Tensor:
    rows, places, tile_blocks = _one_block_to_a_tile(z, blocks, count)
    real = np.zeros(len(rows), dtype=np.float32)
    real[places] = 1
    masses = np.zeros((PARTS, count, len(rows)))
    run_parts(_group_mass, rows.ravel(), _columns(rows), tile_blocks, real, masses)
    return torch.from_numpy(masses.sum(axis=0).T[places])


def group_mass_gradient(z: Tensor, blocks: Ints, weights: Tensor) -> Tensor:
    rows, places, tile_blocks = _one_block_to_a_tile(z, blocks, weights.shape[1])
    by_block = np.zeros((weights.shape[1], len(rows)), dtype=np.float32)
    by_block[:, places] = weights.numpy().T
    gradients = np.zeros((PARTS, *rows.shape), dtype=np.float32)
    run_parts(_group_mass_gradient, rows.ravel(), _columns(rows), tile_blocks, by_block, gradients)
    return torch.from_numpy(gradients.sum(axis=0)[places])


def _columns(rows: Array) -> Array:
    """Each run of 16 nodes transposed, so that one load gives one dimension of all of them."""
    return np.ascontiguousarray(rows.reshape(-1, WIDTH, WIDTH).transpose(0, 2, 1))


def _one_block_to_a_tile(z: Tensor, blocks: Ints, count: int) -> tuple[Array, Array, Array]:
    """The rows sorted by block and padded, where each node went, and each tile's block."""
    sizes = np.bincount(blocks, minlength=count)
    padding = -sizes % TILE
    places = np.empty(len(blocks), dtype=np.int64)
    places[np.argsort(blocks, kind="stable")] = np.arange(len(blocks))
    places += (padding.cumsum() - padding)[blocks]
    rows = np.zeros((len(blocks) + padding.sum(), WIDTH), dtype=np.float32)
    rows[places] = as_embeddings(z)
    return rows, places, np.repeat(np.arange(count), (sizes + padding) // TILE)


@inlined
def _score_tile(rows: Array, columns: Array, top: int, left: int, tile: Array) -> None:
    for i in range(0, TILE, 4):
        for j in range(0, TILE, WIDTH):
            sums = four_sums(rows, (top + i) * WIDTH, WIDTH, 1, columns, (left + j) * WIDTH, WIDTH)
            for step in range(4):
                store(tile, (i + step) * TILE + j, sums[step])


@inlined
def _pull(
    tile: Array, across: int, along: int, rows: Array, source: int, target: int, gradient: Array
) -> None:
    for i in range(0, TILE, 4):
        sums = four_sums(tile, i * across, across, along, rows, source * WIDTH, TILE)
        for step in range(4):
            add_to(gradient, (target + i + step) * WIDTH, sums[step])


@inlined
def _add_gradient(tile: Array, rows: Array, top: int, left: int, gradient: Array) -> None:
    """Given each score's slope in `tile`, add its effect on both ends."""
    _pull(tile, TILE, 1, rows, left, top, gradient)
    if left != top:
        _pull(tile, 1, TILE, rows, top, left, gradient)


@compiled
def _softplus_pairs(
    part: int,
    rows: Array,
    columns: Array,
    span: int,
    with_gradient: bool,
    totals: Array,
    gradients: Array,
) -> None:
    tile = np.empty(TILE * TILE, dtype=np.float32)
    products = np.empty(WIDTH, dtype=np.float32)
    gradient = gradients[part]
    tiles = len(rows) // (TILE * WIDTH)
    for row in range(part, tiles, PARTS):
        for column in range(row, min((row // span + 1) * span, tiles)):
            _score_tile(rows, columns, row * TILE, column * TILE, tile)
            # softplus(x) = max(x, 0) + log(1 + e^-|x|). Multiplying 64 of those brackets, each
            # at most 2, leaves one logarithm where there would be 64.
            tile_total = 0.0
            for start in range(0, TILE * TILE, 64 * WIDTH):
                linear, product = spread(0), spread(1)
                for at in range(start, start + 64 * WIDTH, WIDTH):
                    score = load(tile, at)
                    chance, small = sigmoid_parts(score)
                    store(tile, at, chance)
                    linear += larger(score, 0)
                    product += product * small
                store(products, 0, product)
                tile_total += total(linear)
                for lane in range(0, WIDTH, 8):
                    eight = 1.0
                    for step in range(8):
                        eight *= products[lane + step]
                    tile_total += math.log(eight)
            totals[part] += tile_total if row == column else 2 * tile_total
            if with_gradient:
                _add_gradient(tile, rows, row * TILE, column * TILE, gradient)


@compiled
def _group_mass(
    part: int, rows: Array, columns: Array, tile_blocks: Array, real: Array, masses: Array
) -> None:
    tile = np.empty(TILE * TILE, dtype=np.float32)
    of_columns = np.empty(TILE, dtype=np.float32)
    for row in range(part, len(tile_blocks), PARTS):
        for column in range(row, len(tile_blocks)):
            top, left = row * TILE, column * TILE
            _score_tile(rows, columns, top, left, tile)
            if row == column:
                tile[:: TILE + 1] = -np.inf
            of_columns[:] = 0
            for i in range(TILE):
                of_row = spread(0)
                for j in range(0, TILE, WIDTH):
                    chance, _ = sigmoid_parts(load(tile, i * TILE + j))
                    of_row += chance * load(real, left + j)
                    add_to(of_columns, j, chance * real[top + i])
                masses[part, tile_blocks[column], top + i] += total(of_row)
            if row != column:
                for j in range(TILE):
                    masses[part, tile_blocks[row], left + j] += of_columns[j]


@compiled
def _group_mass_gradient(
    part: int, rows: Array, columns: Array, tile_blocks: Array, weights: Array, gradients: Array
) -> None:
    tile = np.empty(TILE * TILE, dtype=np.float32)
    gradient = gradients[part]
    for row in range(part, len(tile_blocks), PARTS):
        for column in range(row, len(tile_blocks)):
            top, left = row * TILE, column * TILE
            _score_tile(rows, columns, top, left, tile)
            of_columns = tile_blocks[row] * weights.shape[1] + left
            for i in range(TILE):
                of_row = weights[tile_blocks[column], top + i]
                for j in range(0, TILE, WIDTH):
                    _, small = sigmoid_parts(load(tile, i * TILE + j))
                    slope = small / ((small + 1) * (small + 1))
                    store(tile, i * TILE + j, slope * (load(weights, of_columns + j) + of_row))
            if row == column:
                tile[:: TILE + 1] = 0
            _add_gradient(tile, rows, top, left, gradient)
