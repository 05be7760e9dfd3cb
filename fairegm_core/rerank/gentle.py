"""Re-ranking no further than a tolerance needs. It uses no model, so uploaded lists can use it.

A candidate is worth 1 / its place, less a price μ · (c + u) / P_g, where c counts the better
candidates of its group g. At μ = 0 nothing moves, and a large μ gives full quotas. The part of a
place u differs from list to list, so that a group that fills half a place is in half the lists.
"""

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.search import weakest
from fairegm_core.common.seeds import generator
from fairegm_core.common.status import announce
from fairegm_core.measure.parity import listed_groups
from fairegm_core.measure.tolerance import gaps
from fairegm_core.values.problem import Network

_PRICE = 0.01
"""μ at a strength of 1."""
_CELLS = 2_000_000


def gentle_places(ranked: Ints, network: Network, k: int, tolerance: float, length: int) -> Ints:
    """(nodes, length): the place in `ranked` of each new slot, or MISSING. The top k are within
    the tolerance at the lowest price found, or as near it as these candidates allow."""
    rng = generator(0, "remainders")
    step = max(1, _CELLS // ranked.shape[1])
    parts = [slice(start, start + step) for start in range(0, len(ranked), step)]
    dues = [_dues(ranked[rows], network, rng) for rows in parts]
    # Or every list would swap the same place at the same price, and the curve would be all steps.
    offsets = rng.random((len(ranked), 1), dtype=np.float32) + 0.5
    ranks = np.arange(ranked.shape[1], dtype=np.float32)

    def places(strength: float, count: int) -> Ints:
        chosen = []
        for rows, due in zip(parts, dues, strict=True):
            cost = np.float32(strength * _PRICE) * due - 1 / (ranks + offsets[rows])
            cost[ranked[rows] == MISSING] = np.inf
            order = np.argsort(cost, axis=1)[:, :count].astype(np.int32)
            chosen.append(np.where(take_places(ranked[rows], order) == MISSING, MISSING, order))
        return np.concatenate(chosen)

    def attempt(strength: float) -> tuple[float, None]:
        announce("Re-ranking the lists")
        return gaps(take_places(ranked, places(strength, k)), network, k).widest, None

    found = weakest(attempt, gaps(ranked, network, k).widest, tolerance, tries=16, near=0.01)
    return places(found.strength, length)


def take_places(lists: Ints, places: Ints) -> Ints:
    return np.where(places == MISSING, MISSING, np.take_along_axis(lists, places, axis=1))


def _dues(ranked: Ints, network: Network, rng: np.random.Generator) -> Floats:
    """The place at which each candidate's turn would come under full quotas."""
    groups = listed_groups(ranked, network.groups)
    # One with no group belongs to no quota. Its turn comes after those who were ahead of it.
    dues: Floats = (groups != MISSING).cumsum(axis=1, dtype=np.float32)
    for group, share in enumerate(network.shares):
        member = groups == group
        turns = member.cumsum(axis=1, dtype=np.float32) - rng.random((len(ranked), 1), np.float32)
        np.copyto(dues, turns / np.float32(share), where=member)
    return dues
