"""Exact search for each node's best-scored nodes, 16 receivers at a time.

A block is scanned from its longest vector to its shortest. As z_v · z_u ≤ |z_v| |z_u|, the scan
can stop once nothing that remains is long enough to enter any of the 16 lists.
"""

import numpy as np
import torch
from numba.cpython.unsafe.numbers import trailing_zeros
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.seeds import tie_order
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.sparse import Pattern
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, as_array, chunks_of, dot, share
from fairegm_core.kernels.tuned.lanes import (
    WIDTH,
    above,
    four_sums,
    if_above,
    larger,
    load,
    smaller,
    store,
)

_ROUNDING = 1e-5  # a safe bound on a float32 score's error, relative to |z_v| |z_u|


def best_by_block(
    z: Tensor,
    blocks: Ints,
    depths: Ints,
    banned: Pattern,
    hint: Tensor | None,
    receivers: Ints | None = None,
) -> Tensor:
    vectors, chunks = as_array(z), chunks_of(z)
    size = len(blocks)
    asked = np.arange(size) if receivers is None else receivers
    lengths = np.linalg.norm(vectors, axis=1) * np.float32(1 + _ROUNDING)
    order = np.lexsort((tie_order(size), -lengths[-size:], blocks))
    ends = np.bincount(blocks, minlength=len(depths)).cumsum()
    best = np.full((len(asked), depths.sum()), MISSING, dtype=np.int32)
    bans = as_array(banned.starts), as_array(banned.columns)
    for block in np.flatnonzero(depths).tolist():
        members = order[ends[block - 1] if block else 0 : ends[block]]
        slots = int(depths[:block].sum()), int(depths[: block + 1].sum())
        floors = np.full(size, -np.inf, dtype=np.float32)
        if hint is not None:
            run_parts(_floors, vectors, chunks, lengths, as_array(hint), slots, floors)
        # Receivers whose scans end at about the same place go together.
        rows = np.argsort((floors / np.maximum(lengths[:size], 1e-30))[asked])
        offered = np.pad(vectors[-size:][members], ((0, 3), (0, 0))).ravel()
        run_parts(
            _scan,
            vectors,
            chunks,
            lengths,
            rows,
            asked[rows].astype(np.int64),
            floors,
            members,
            offered,
            bans,
            slots,
            best,
        )
    return torch.from_numpy(best)


@compiled
def _floors(
    part: int,
    z: Array,
    chunks: Chunks,
    lengths: Array,
    hint: Array,
    slots: tuple[int, int],
    floors: Array,
) -> None:
    """A full list of earlier candidates shows a score that the new list's last must reach."""
    first, last = share(part, len(hint))
    for node in range(first, last):
        if hint[node, slots[1] - 1] != MISSING:
            lowest = np.inf
            for slot in range(slots[0], slots[1]):
                other = len(z) - len(hint) + hint[node, slot]
                error = _ROUNDING * lengths[node] * lengths[other] + 1e-30
                lowest = min(lowest, dot(z, node, other, chunks) - error)
            floors[node] = lowest


@compiled
def _scan(
    part: int,
    z: Array,
    chunks: Chunks,
    lengths: Array,
    rows: Array,
    receivers: Array,
    floors: Array,
    members: Array,
    offered: Array,
    bans: tuple[Array, Array],
    slots: tuple[int, int],
    best: Array,
) -> None:
    depth, width = slots[1] - slots[0], WIDTH * len(chunks)
    columns = np.zeros((width, WIDTH), dtype=np.float32)
    reach = np.zeros(WIDTH, dtype=np.float32)
    bar = np.empty(WIDTH, dtype=np.float32)  # the score to beat, for each receiver
    scores = np.empty(4 * WIDTH, dtype=np.float32)
    row = depth + WIDTH
    kept_scores = np.empty(WIDTH * row, dtype=np.float32)
    kept = np.empty_like(kept_scores)  # float32 counts exactly up to 16 million nodes
    banned_for = np.zeros(len(z), dtype=np.uint16)  # one bit for each receiver
    member_lengths = lengths[-len(floors) :][members]

    for start in range(part * WIDTH, len(receivers), PARTS * WIDTH):
        batch = receivers[start : start + WIDTH]
        bar[:] = np.inf
        kept[:] = MISSING
        for lane, node in enumerate(batch):
            for dimension in range(width):
                columns[dimension, lane] = z[node, dimension]
            reach[lane], bar[lane] = lengths[node], floors[node]
            kept_scores[lane * row] = np.inf
            for slot in range(1, row):
                kept_scores[lane * row + slot] = floors[node]
            for entry in range(bans[0][node], bans[0][node + 1]):
                banned_for[bans[1][entry]] |= 1 << lane

        for at in range(0, len(members), 4):
            bars = load(bar, 0)
            if not above(load(reach, 0) * member_lengths[at], bars):
                break
            sums = four_sums(offered, at * width, width, 1, columns, 0, width, WIDTH)
            hits = 0
            for step in range(4):
                hits |= above(sums[step], bars) << (step * WIDTH)
                store(scores, step * WIDTH, sums[step])
            while hits:
                hit = trailing_zeros(hits)
                hits &= hits - 1
                lane, place = hit & (WIDTH - 1), at + (hit >> 4)
                if place < len(members) and not banned_for[members[place]] >> lane & 1:
                    _insert(kept_scores, kept, lane * row + 1, depth, scores[hit], members[place])
                    bar[lane] = kept_scores[lane * row + depth]

        for lane, node in enumerate(batch):
            for slot in range(depth):
                best[rows[start + lane], slots[0] + slot] = kept[lane * row + 1 + slot]
            for entry in range(bans[0][node], bans[0][node + 1]):
                banned_for[bans[1][entry]] = 0


@inlined
def _insert(scores: Array, nodes: Array, start: int, depth: int, score: float, node: int) -> None:
    """Put a node in the sorted list at `start`, without branches. Before the list stands +inf."""
    at = start + ((depth - 1) & -WIDTH)
    while at >= start:
        here, before = load(scores, at), load(scores, at - 1)
        unshifted = if_above(score, here, node, load(nodes, at))
        store(nodes, at, if_above(score, before, load(nodes, at - 1), unshifted))
        store(scores, at, larger(here, smaller(before, score)))
        at -= WIDTH
