"""How evenly lists are spread over groups.

`lists` is (nodes, slots) and `groups` is (nodes,), both with MISSING for a gap. A recommended
node with no group is left out of a list's mix.
"""

import numpy as np
from scipy.special import betaln

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.values.problem import Network

SMOOTHING = 1e-7
"""Added to each group's count, as in the paper, so that an absent group costs a finite amount."""


def listed_groups(lists: Ints, groups: Ints) -> Ints:
    """The group in each slot."""
    return np.where(lists == MISSING, MISSING, groups[lists])


def group_counts(lists: Ints, network: Network, k: int) -> Ints:
    """(nodes, groups): how many of each node's top k are in each group."""
    count = len(network.group_names)
    slots = listed_groups(lists[:, :k], network.groups)
    cells = (np.arange(len(lists))[:, None] * count + slots)[slots != MISSING]
    return np.bincount(cells, minlength=len(lists) * count).reshape(-1, count)


def divergence(counts: Ints, shares: Floats) -> Floats:
    """KL(P_S ‖ mix) of each row of counts, in nats."""
    smoothed = counts + SMOOTHING
    mix = smoothed / smoothed.sum(axis=-1, keepdims=True)
    return np.asarray((shares * np.log(shares / mix)).sum(axis=-1))


def dp(lists: Ints, network: Network, k: int) -> float | None:
    """DP@k: the mean divergence, over the nodes whose top k has a mix at all."""
    counts = group_counts(lists, network, k)
    counts = counts[counts.any(axis=1)]
    return float(divergence(counts, network.shares).mean()) if len(counts) else None


def same_group(lists: Ints, network: Network, k: int) -> float | None:
    """The share of recommendations inside the receiver's group, where both groups are known."""
    known = np.flatnonzero(network.groups != MISSING)
    counts = group_counts(lists, network, k)
    total = counts[known].sum()
    return float(counts[known, network.groups[known]].sum() / total) if total else None


def reach(lists: Ints, k: int) -> float:
    """The share of nodes that appear in anyone's top k."""
    top = lists[:, :k]
    return int(np.count_nonzero(np.bincount(top[top != MISSING]))) / len(lists)


def exposure(lists: Ints, network: Network, k: int, *, by_rank: bool = False) -> Floats | None:
    """Each group's share of all slots over its share of the population; 1 is parity.

    By rank, the slot at rank r counts 1 / log2(r + 1).
    """
    slots = listed_groups(lists[:, :k], network.groups)
    rows, ranks = np.nonzero(slots != MISSING)
    if not len(rows):
        return None
    weights = 1 / np.log2(ranks + 2) if by_rank else None
    received = np.bincount(slots[rows, ranks], weights, minlength=len(network.group_names))
    return np.asarray(received / received.sum() / network.shares)


def random_dp(network: Network, k: int) -> float:
    """The exact expected DP@k of k nodes drawn from the whole population without replacement."""
    sizes, shares = network.group_sizes, network.shares
    k = min(k, network.size - 1)
    counts = np.arange(k + 1)
    of_group = _draw_chances(counts, sizes[:, None], network.size, k)
    of_known = _draw_chances(counts, sizes.sum(), network.size, k)
    expected = (
        shares @ np.log(shares)
        - shares @ of_group @ np.log(counts + SMOOTHING)
        + of_known @ np.log(counts + SMOOTHING * len(sizes))
    )
    # A list of none but nodes without a group has no mix, and `dp` leaves it out.
    empty = of_known[0]
    return float((expected - empty * divergence(0 * sizes, shares)) / (1 - empty))


def _draw_chances(counts: Ints, members: Ints, size: int, k: int) -> Floats:
    """The hypergeometric distribution, without the wait for importing `scipy.stats`."""
    others, rest = size - members, k - counts
    possible = (counts <= members) & (rest <= others)
    logarithm = (
        betaln(members + 1, 1)
        + betaln(others + 1, 1)
        + betaln(size - k + 1, k + 1)
        - betaln(counts + 1, np.maximum(members - counts, 0) + 1)
        - betaln(rest + 1, np.maximum(others - rest, 0) + 1)
        - betaln(size + 1, 1)
    )
    return np.asarray(np.exp(np.where(possible, logarithm, -np.inf)))


def best_dp(network: Network, k: int) -> float:
    """The lowest DP@k that a full list can have, as whole nodes cannot match P_S exactly."""
    sizes, shares = network.group_sizes, network.shares
    k = min(k, network.size - 1)
    counts = np.zeros_like(sizes)
    lowest = np.inf
    # Slots given to nodes without a group shorten the mix, and a shorter mix may fit better.
    shortest = k - (network.size - sizes.sum())
    for length in range(1, min(k, sizes.sum()) + 1):
        counts[np.argmax(np.where(counts < sizes, slot_gain(counts, shares), -np.inf))] += 1
        if length >= shortest:
            lowest = min(lowest, float(divergence(counts, shares)))
    return max(float(lowest), 0.0)


def slot_gain(counts: Ints, shares: Floats) -> Floats:
    """How much one more slot for each group would lower the divergence, up to a constant.

    The gain falls as a group's count grows, so taking the largest each time is optimal at
    every length.
    """
    return np.asarray(shares * np.log1p(1 / (counts + SMOOTHING)))
