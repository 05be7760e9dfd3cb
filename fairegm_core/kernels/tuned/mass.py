"""The sums over all pairs in L_D, and their gradient. Nodes are sorted so that no span of a tile
mixes two blocks."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, as_array, chunks_of
from fairegm_core.kernels.tuned.lanes import (
    WIDTH,
    add_to,
    load,
    prefetch,
    sigmoid,
    spread,
    store,
    total,
)
from fairegm_core.kernels.tuned.tiles import TILE, Span, add_gradient, as_columns, score_tile

MOST_KEPT_TILES = 2000
"""32 MB. On a graph that has no more, the gradient reads the tiles instead of remaking them."""


def group_mass(z: Tensor, blocks: Ints, count: int) -> tuple[Tensor, Callable[[Tensor], Tensor]]:
    places, spans = _arrange(blocks, count)
    rows = np.zeros((-(-(places.max() + 1) // WIDTH) * WIDTH, z.shape[1]), dtype=np.float32)
    rows[places] = as_array(z)
    tiles = len(spans) * (len(spans) + 1) // 2
    keep = z.requires_grad and tiles <= MOST_KEPT_TILES
    kept = np.empty((tiles if keep else 0, TILE * TILE), dtype=np.float32)
    arrays = rows.ravel(), as_columns(rows), chunks_of(z), spans, kept
    masses = np.zeros((PARTS, count, len(rows)))
    run_parts(_group_mass, *arrays, masses)

    def gradient(weights: Tensor) -> Tensor:
        by_block = np.zeros((count, len(rows)), dtype=np.float32)
        by_block[:, places] = weights.numpy().T
        gradients = np.zeros((PARTS, *rows.shape), dtype=np.float32)
        run_parts(_gradient, *arrays, by_block, gradients)
        return torch.from_numpy(gradients.sum(axis=0).take(places, axis=0))

    return torch.from_numpy(masses.sum(axis=0).T.take(places, axis=0)), gradient


def _arrange(blocks: Ints, count: int) -> tuple[Array, Array]:
    """Where each node goes, and (spans, 3): each span's first node, its size and its block."""
    sizes = np.bincount(blocks, minlength=count)
    padding = -sizes % WIDTH
    places = np.empty(len(blocks), dtype=np.int64)
    places[np.argsort(blocks.astype(np.int16), kind="stable")] = np.arange(len(blocks))
    places += (padding.cumsum() - padding)[blocks]
    starts = (sizes + padding).cumsum() - sizes - padding
    spans = [
        (start + done, min(size - done, TILE), block)
        for block, (start, size) in enumerate(zip(starts.tolist(), sizes.tolist(), strict=True))
        for done in range(0, size, TILE)
    ]
    return places, np.array(spans, dtype=np.int64)


@inlined
def _counted_scores(
    rows: Array, columns: Array, down: Span, across: Span, tile: Array, chunks: Chunks
) -> None:
    """With −∞ for a node and itself, and for padding."""
    score_tile(rows, columns, down, across, tile, chunks)
    if down == across:
        tile[:: TILE + 1] = -np.inf
    for j in range(across[1], across[1] + -across[1] % WIDTH):
        tile[j::TILE] = -np.inf


@inlined
def _tile_number(row: int, column: int, spans: int) -> int:
    return row * (2 * spans - row - 1) // 2 + column


@compiled
def _group_mass(
    part: int, rows: Array, columns: Array, chunks: Chunks, spans: Array, kept: Array, masses: Array
) -> None:
    tile = np.empty(TILE * TILE, dtype=np.float32)
    of_columns = np.empty(TILE, dtype=np.float32)
    for row in range(part, len(spans), PARTS):
        for column in range(row, len(spans)):
            down, across = (spans[row, 0], spans[row, 1]), (spans[column, 0], spans[column, 1])
            _counted_scores(rows, columns, down, across, tile, chunks)
            start = _tile_number(row, column, len(spans)) * TILE * TILE
            of_columns[:] = 0
            for i in range(down[1]):
                of_row = spread(0)
                for j in range(0, across[1], WIDTH):
                    chance = sigmoid(load(tile, i * TILE + j))
                    of_row += chance
                    add_to(of_columns, j, chance)
                    if len(kept):
                        store(kept, start + i * TILE + j, chance)
                masses[part, spans[column, 2], down[0] + i] += total(of_row)
            if row != column:
                for j in range(across[1]):
                    masses[part, spans[row, 2], across[0] + j] += of_columns[j]


@compiled
def _gradient(
    part: int,
    rows: Array,
    columns: Array,
    chunks: Chunks,
    spans: Array,
    kept: Array,
    weights: Array,
    gradients: Array,
) -> None:
    tile = np.zeros(TILE * TILE, dtype=np.float32)
    gradient = gradients[part]
    for row in range(part, len(spans), PARTS):
        for column in range(row, len(spans)):
            down, across = (spans[row, 0], spans[row, 1]), (spans[column, 0], spans[column, 1])
            if not len(kept):
                _counted_scores(rows, columns, down, across, tile, chunks)
            start = _tile_number(row, column, len(spans)) * TILE * TILE
            of_columns = spans[row, 2] * weights.shape[1] + across[0]
            for i in range(down[1]):
                of_row = weights[spans[column, 2], down[0] + i]
                for j in range(0, across[1], WIDTH):
                    if len(kept):
                        chance = load(kept, start + i * TILE + j)
                        prefetch(kept, start + (TILE + i) * TILE + j)
                    else:
                        chance = sigmoid(load(tile, i * TILE + j))
                    weight = load(weights, of_columns + j) + of_row
                    store(tile, i * TILE + j, (chance - chance * chance) * weight)
            add_gradient(tile, rows, down, across, gradient, chunks)
