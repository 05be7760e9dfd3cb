"""Re-ranking uploaded lists by group quota, from the candidates that they already hold."""

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.metrics.parity import listed_groups
from fairegm_core.training.comparison.quota import fill_by_quota
from fairegm_core.values.problem import Network

BLOCK_CELLS = 4_000_000


def has_spare_candidates(lists: Ints, length: int) -> bool:
    return bool((lists[:, length:] != MISSING).any())


def reranked_places(lists: Ints, network: Network, length: int) -> Ints:
    """(nodes, length): the place in the old list of each new slot, or MISSING."""
    step = max(1, BLOCK_CELLS // max((len(network.group_names) + 1) * length, lists.shape[1]))
    blocks = (lists[start : start + step] for start in range(0, len(lists), step))
    return np.concatenate([_rerank(block, network, length) for block in blocks])


def take_places(lists: Ints, places: Ints) -> Ints:
    return np.where(places == MISSING, MISSING, np.take_along_axis(lists, places, axis=1))


def _rerank(lists: Ints, network: Network, length: int) -> Ints:
    groups = listed_groups(lists, network.groups)
    wanted = [*range(len(network.group_names)), MISSING]
    candidates = np.full((len(lists), len(wanted), length), MISSING, dtype=np.int32)
    for block, group in enumerate(wanted):
        member = (groups == group) & (lists != MISSING)
        depth = member.cumsum(axis=1) - 1
        rows, places = np.nonzero(member & (depth < length))
        candidates[rows, block, depth[rows, places]] = places
    # Only the order within a list matters to the quota, so the place can stand for the score.
    return fill_by_quota(candidates, -candidates.astype(np.float32), network.shares, length)[0]
