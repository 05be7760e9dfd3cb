"""Separate random streams from one seed, so that one step's draws never move another's."""

import zlib

import numpy as np

from fairegm_core.common.arrays import Ints


def generator(seed: int, purpose: str) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def tie_order(size: int) -> Ints:
    """Each node's place in the queue when nodes with equal scores enter a list.

    Files are often sorted by group, so their own order would favour the first group.
    """
    return generator(0, "ties").permutation(size)
