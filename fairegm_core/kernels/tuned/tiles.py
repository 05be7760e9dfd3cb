"""Scores of all pairs, in tiles of up to 64 × 64 that stay in the first-level cache.

Scores are symmetric, so only tiles on and above the diagonal are computed, and each serves both
its rows and its columns. A tile is stored flat, 64 values to a row. Its rows, and its columns,
are a `Span` of nodes, which is padded with zero vectors to a multiple of 16.
"""

from typing import TypeAlias

import numpy as np

from fairegm_core.kernels.jit import inlined
from fairegm_core.kernels.tuned.buffers import Array, Chunks
from fairegm_core.kernels.tuned.lanes import WIDTH, add_to, four_sums, store

TILE = 64
Span: TypeAlias = tuple[int, int]
"""The first node, and how many there are."""


def as_columns(rows: Array) -> Array:
    """Each run of 16 nodes transposed, so that one load gives one dimension of all of them."""
    return np.ascontiguousarray(rows.reshape(-1, WIDTH, rows.shape[1]).transpose(0, 2, 1))


@inlined
def score_tile(
    rows: Array, columns: Array, down: Span, across: Span, tile: Array, chunks: Chunks
) -> None:
    width = WIDTH * len(chunks)
    for i in range(0, down[1], 4):
        for j in range(0, across[1], WIDTH):
            first, start = (down[0] + i) * width, (across[0] + j) * width
            sums = four_sums(rows, first, width, 1, columns, start, width, WIDTH)
            for step in range(4):
                store(tile, (i + step) * TILE + j, sums[step])


@inlined
def add_gradient(
    tile: Array, rows: Array, down: Span, across: Span, gradient: Array, chunks: Chunks
) -> None:
    """Given each score's slope in `tile`, add its effect on both ends."""
    _pull(tile, (TILE, 1), rows, across, down, gradient, chunks)
    if down != across:
        _pull(tile, (1, TILE), rows, down, across, gradient, chunks)


@inlined
def _pull(
    tile: Array,
    steps: tuple[int, int],
    rows: Array,
    source: Span,
    target: Span,
    gradient: Array,
    chunks: Chunks,
) -> None:
    width = WIDTH * len(chunks)
    for at in range(0, width, WIDTH):
        start = source[0] * width + at
        for i in range(0, target[1], 4):
            sums = four_sums(tile, i * steps[0], steps[0], steps[1], rows, start, source[1], width)
            for step in range(4):
                add_to(gradient, (target[0] + i + step) * width + at, sums[step])
