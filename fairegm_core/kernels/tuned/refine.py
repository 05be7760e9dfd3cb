"""Improving approximate lists: those who are near my nearest are likely to be near me."""

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.kernels.jit import compiled, inlined
from fairegm_core.kernels.threads import run_parts
from fairegm_core.kernels.tuned.buffers import Array, Chunks, chunks_of, dot, prefetch_row, share

_GUIDES = 4
"""How many of a node's candidates, and as many of its neighbours, lend it their rows."""
_MOST_FRIENDS = 32
_AHEAD = 8


def refine(
    z: Array,
    blocks: Ints,
    depths: Ints,
    bans: tuple[Array, Array],
    offered: Array,
    order: Ints,
    turn: int,
) -> Array:
    """The best by block among each node's row of `offered`, and the rows and links of a few of
    those. Each `turn` asks other guides. Nodes are visited in `order`, for the cache's sake."""
    best = np.full((len(blocks), depths.sum()), MISSING, dtype=np.int32)
    starts = np.concatenate([[0], depths.cumsum()]).astype(np.int64)
    arrays = z, chunks_of(z), blocks.astype(np.int8), starts, bans, offered, order
    run_parts(_refine, *arrays, turn, best)
    return best


@compiled
def _refine(
    part: int,
    z: Array,
    chunks: Chunks,
    blocks: Array,
    starts: Array,
    bans: tuple[Array, Array],
    offered: Array,
    order: Array,
    turn: int,
    best: Array,
) -> None:
    slots, tower = offered.shape[1], len(z) - len(blocks)
    seen_by = np.full(len(blocks), MISSING, dtype=np.int32)
    pool = np.zeros(slots + 2 * _GUIDES * (slots + _MOST_FRIENDS) + _AHEAD, dtype=np.int32)
    scores = np.empty(starts[-1], dtype=np.float32)
    first, last = share(part, len(order))
    for node in order[first:last]:
        friends = bans[1][bans[0][node] : bans[0][node + 1]]
        for friend in friends:
            seen_by[friend] = node
        size = _gather(offered[node], node, seen_by, pool, 0)
        own = size
        for step in range(_GUIDES):
            draw = (node + turn * _GUIDES + step) * 40_503  # a stride that scatters the guides
            near, friend = pool[draw % own] if own else node, friends[draw % len(friends)]
            for guide in (np.intp(near), np.intp(friend)):
                start = bans[0][guide]
                links = bans[1][start : min(start + _MOST_FRIENDS, bans[0][guide + 1])]
                size = _gather(offered[guide], node, seen_by, pool, size)
                size = _gather(links, node, seen_by, pool, size)

        scores[:] = -np.inf
        for place in range(size):
            prefetch_row(z, tower + pool[place + _AHEAD], chunks)
            other = pool[place]
            score, top = dot(z, node, tower + other, chunks), starts[blocks[other]]
            slot = starts[blocks[other] + 1] - 1
            if slot >= top and score > scores[slot]:
                while slot > top and score > scores[slot - 1]:
                    scores[slot], best[node, slot] = scores[slot - 1], best[node, slot - 1]
                    slot -= 1
                scores[slot], best[node, slot] = score, other


@inlined
def _gather(others: Array, node: int, seen_by: Array, pool: Array, size: int) -> int:
    for other in others:
        if other != MISSING and seen_by[other] != node:
            seen_by[other], pool[size] = node, other
            size += 1
    return size
