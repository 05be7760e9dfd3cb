"""Lists of links as matrices and as sets."""

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import Ints


def link_matrix(pairs: Ints, size: int) -> "csr_array[np.float32]":
    """A 1 at (u, v) for each pair, in that direction only."""
    ones = np.ones(len(pairs), dtype=np.float32)
    return csr_array((ones, (pairs[:, 0], pairs[:, 1])), shape=(size, size))


def adjacency(links: Ints, size: int, *, self_loops: bool = False) -> "csr_array[np.float32]":
    loops = np.arange(size if self_loops else 0).repeat(2).reshape(-1, 2)
    return link_matrix(np.concatenate([links, links[:, ::-1], loops]), size)


def sample_non_links(links: Ints, size: int, count: int, rng: np.random.Generator) -> Ints:
    """Up to `count` distinct unlinked pairs, uniformly, each with its lower end first."""
    # Pair (u, v) has the number v(v − 1)/2 + u. Draw among the free numbers, then skip the taken.
    low, high = links.astype(np.int64).T
    taken = np.sort(high * (high - 1) // 2 + low)
    free = size * (size - 1) // 2 - len(taken)
    drawn = rng.choice(free, min(count, free), replace=False)
    numbers = drawn + np.searchsorted(taken - np.arange(len(taken)), drawn, side="right")
    nodes = np.arange(size)
    firsts = nodes * (nodes - 1) // 2
    high = np.searchsorted(firsts, numbers, side="right") - 1
    return np.column_stack([numbers - firsts[high], high])
