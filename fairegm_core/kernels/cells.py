"""An inverted file: nodes go into cells around centres, and each looks in its nearest few.

Faiss does the same, but its wheels bring an OpenMP runtime of their own. Beside PyTorch's, that can
end the process on macOS and Windows.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.threads import run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, chunks_of, dot, share

_SAMPLE_A_CELL = 40
_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Cells:
    centres: Array
    home: Ints
    """Each node's cell."""

    @cached_property
    def order(self) -> Ints:
        """The nodes, with those that are near each other together."""
        return np.argsort(self.home, kind="stable")


def make_cells(z: Array) -> Cells:
    """By k-means on the sphere, among a sample of the nodes."""
    count = min(2 * math.isqrt(len(z)), len(z))
    sample = z[generator(0, "cells").permutation(len(z))[: _SAMPLE_A_CELL * count]]
    centres = _unit(sample[:count])
    for _ in range(_ROUNDS):
        homes, sums = _homes(sample, centres), np.zeros_like(centres)
        np.add.at(sums, homes, sample)
        centres[homes] = _unit(sums)[homes]  # An empty cell stays where it is.
    return Cells(centres, _homes(z, centres))


def search_cells(z: Array, cells: Cells, blocks: Ints, depths: Ints, probes: int) -> Array:
    """(nodes, Σ depths): the best of each block in the `probes` nearest cells, with no bans."""
    count, order = len(cells.centres), cells.order
    found = np.full((len(blocks), depths.sum()), MISSING, dtype=np.int32)
    bounds = np.searchsorted(cells.home[order], np.arange(count + 1))
    slots = np.concatenate([[0], depths.cumsum()]).astype(np.int64)
    towers = np.split(z, len(z) // len(blocks))
    rows = np.vstack([cells.centres, *(tower[order] for tower in towers)])
    arrays = rows, chunks_of(z), order, bounds, blocks[order].astype(np.int8), slots
    run_parts(_search, *arrays, min(probes, count), found)
    return found


def _unit(rows: Array) -> Array:
    lengths = np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)
    return np.asarray(rows / lengths, dtype=np.float32)


def _homes(z: Array, centres: Array) -> Ints:
    homes = np.zeros(len(z), dtype=np.int64)
    run_parts(_assign, np.vstack([centres, z]), chunks_of(z), homes)
    return homes


@compiled
def _assign(part: int, rows: Array, chunks: Chunks, homes: Array) -> None:
    """`rows` holds the centres, and then the nodes."""
    count = len(rows) - len(homes)
    first, last = share(part, len(homes))
    for node in range(first, last):
        best = -np.inf
        for cell in range(count):
            score = dot(rows, count + node, cell, chunks)
            if score > best:
                best, homes[node] = score, cell


@compiled
def _search(
    part: int,
    rows: Array,
    chunks: Chunks,
    order: Array,
    bounds: Array,
    blocks: Array,
    slots: Array,
    probes: int,
    found: Array,
) -> None:
    """`rows` holds the centres, and then the nodes in `order`, as `blocks` has them: as viewers,
    and again as candidates if those differ."""
    count, offered = len(bounds) - 1, len(rows) - len(order)
    nearness, probed = np.empty(probes, dtype=np.float32), np.zeros(probes, dtype=np.int32)
    scores = np.empty(slots[-1], dtype=np.float32)
    first, last = share(part, len(order))
    for place in range(first, last):
        nearness[:], scores[:] = -np.inf, -np.inf
        for cell in range(count):
            score = dot(rows, count + place, cell, chunks)
            if score > nearness[probes - 1]:
                _keep(nearness, probed, 0, probes - 1, score, cell)
        best = found[order[place]]
        for near in probed:
            for other in range(bounds[near], bounds[near + 1]):
                top, bottom = slots[blocks[other]], slots[blocks[other] + 1] - 1
                score = dot(rows, count + place, offered + other, chunks)
                if bottom >= top and score > scores[bottom]:
                    _keep(scores, best, top, bottom, score, order[other])


@inlined
def _keep(scores: Array, kept: Array, top: int, slot: int, score: float, item: int) -> None:
    """Puts the item into a sorted list, in place of its last at `slot`."""
    while slot > top and score > scores[slot - 1]:
        scores[slot], kept[slot] = scores[slot - 1], kept[slot - 1]
        slot -= 1
    scores[slot], kept[slot] = score, item
