"""Pairs of node positions to the links of a simple undirected graph."""

import numpy as np

from fairegm_core.common.arrays import Ints
from fairegm_core.common.wording import counted


def simple_links(pairs: Ints, size: int) -> tuple[Ints, list[str]]:
    """Each link once, lower end first and sorted, with notes on what was merged or dropped."""
    sources, targets = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    loops = sources == targets
    sources, targets = sources[~loops], targets[~loops]
    # The last bit holds the direction, so that one sort finds both repeats and reversals.
    keys = (np.minimum(sources, targets) * size + np.maximum(sources, targets)) * 2
    directed = _distinct(np.sort(keys + (sources > targets)))
    undirected = _distinct(directed // 2)

    notes = []
    if loops.any():
        notes.append(f"Dropped {counted(int(loops.sum()), 'self link')}, from a node to itself.")
    if repeats := len(keys) - len(directed):
        notes.append(f"Merged {counted(repeats, 'duplicate link')}.")
    if reversals := len(directed) - len(undirected):
        notes.append(f"Merged {counted(reversals, 'reversed link')}, given in both directions.")
    return np.column_stack(np.divmod(undirected, max(size, 1))), notes


def published_links(citations: Ints, size: int) -> Ints:
    """The paper's loader keeps a citation only if its first end comes earlier in the node file."""
    return simple_links(citations[citations[:, 0] < citations[:, 1]], size)[0]


def _distinct(ordered: Ints) -> Ints:
    return np.compress(np.diff(ordered, prepend=-1) != 0, ordered)
