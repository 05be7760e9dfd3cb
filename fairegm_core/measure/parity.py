"""How evenly lists are spread over groups.

`lists` is (lists, slots) and `groups` is (nodes,), both with MISSING for a gap. A recommended
node with no group is left out of a list's mix.
"""

import numpy as np
from scipy.special import betaln, xlogy

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.rounding import SAME
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network

SMOOTHING = 1e-7
"""Added to each group's count, as in the paper, so that an absent group costs a finite amount."""


def listed_groups(lists: Ints, groups: Ints) -> Ints:
    """The group in each slot."""
    return np.asarray(np.append(groups, np.int32(MISSING))[lists])


def group_counts(lists: Ints, network: Network, k: int) -> Ints:
    """(lists, groups): how many of each top k are in each group."""
    count = len(network.group_names)
    slots = listed_groups(lists[:, :k], network.groups)
    cells = (np.arange(len(lists))[:, None] * count + slots)[slots != MISSING]
    return np.bincount(cells, minlength=len(lists) * count).reshape(-1, count)


def divergence(counts: Ints, shares: Floats) -> Floats:
    """KL(P_S ‖ mix) of each row of counts, in nats."""
    smoothed = counts + SMOOTHING
    mix = smoothed / smoothed.sum(axis=-1, keepdims=True)
    return np.asarray((shares * np.log(shares / mix)).sum(axis=-1))


def dp(counts: Ints, shares: Floats) -> float | None:
    """DP@k: the mean divergence, over the lists that have a mix at all."""
    counts = counts[counts.any(axis=1)]
    if not len(counts):
        return None
    mean = float(divergence(counts, shares).mean())
    return mean if mean > SAME else 0.0


def place_weights(length: int) -> Floats:
    """Place r counts 1 / log2(r + 1)."""
    return np.asarray(1 / np.log2(np.arange(length) + 2))


def ndkl(listed: Ints, owners: Ints, mix: Floats) -> float | None:
    """The mean over lists of Σ wᵢ · KL(the top i's mix ‖ the aim) / Σ wᵢ (Geyik and others, 2019).

    `listed` and `owners` hold groups. A place that nobody with a group fills is passed over. With
    c of a group among m, m · KL = Σ c log c − Σ c log aim − m log m, and each place adds to one c.
    """
    (count, length), log_aim = listed.shape, np.log(np.maximum(mix, SMOOTHING))
    c_log_c = xlogy(*[np.arange(length + 1)] * 2)
    held, seen = np.zeros((count, mix.shape[1]), dtype=np.int8), np.zeros(count, dtype=np.int8)
    running, total, weights = np.zeros((3, count))
    for place, weight in zip(listed.T, place_weights(length), strict=True):
        rows = np.flatnonzero(place != MISSING)
        group = place[rows]
        c, m = held[rows, group] + 1, seen[rows] + 1
        held[rows, group], seen[rows] = c, m
        running[rows] += c_log_c[c] - c_log_c[c - 1] - log_aim[owners[rows], group]
        total[rows] += weight * (running[rows] - c_log_c[m]) / m
        weights[rows] += weight
    return max(float((total[seen > 0] / weights[seen > 0]).mean()), 0.0) if seen.any() else None


def random_ndkl(lists: Lists, network: Network, mix: Floats) -> float | None:
    """The expected NDKL of lists as long, drawn without replacement from those with a group."""
    sizes = network.group_sizes
    lengths = (listed_groups(lists.rows, network.groups) != MISSING).sum(axis=1)
    if not lengths.any():
        return None
    i, c = np.arange(1, lengths.max() + 1)[:, None, None], np.arange(lengths.max() + 1)
    chances = _draw_chances(c, sizes[:, None], sizes.sum(), i)
    own_part = (chances * xlogy(c / i, c / i)).sum(axis=(1, 2))
    by_prefix = own_part[:, None] - np.log(np.maximum(mix, SMOOTHING)) @ network.shares
    weights = place_weights(len(i))[:, None]
    by_length = (weights * by_prefix).cumsum(axis=0) / weights.cumsum(axis=0)
    return float(by_length[lengths - 1, network.groups[lists.owners]][lengths > 0].mean())


def random_dp(network: Network, k: int) -> float:
    """The exact expected DP@k of k nodes drawn from the whole population without replacement."""
    return _random_dp(network.group_sizes, network.size, k)


def dp_yardsticks(sizes: Ints, k: int) -> tuple[float, float]:
    """That of random lists and the best possible, in a population of these group sizes."""
    return _random_dp(sizes, int(sizes.sum()), k), _best_dp(sizes, int(sizes.sum()), k)


def _random_dp(sizes: Ints, size: int, k: int) -> float:
    shares, k = sizes / sizes.sum(), min(k, size - 1)
    counts = np.arange(k + 1)
    of_group = _draw_chances(counts, sizes[:, None], size, k)
    of_known = _draw_chances(counts, sizes.sum(), size, k)
    expected = (
        shares @ np.log(shares)
        - shares @ of_group @ np.log(counts + SMOOTHING)
        + of_known @ np.log(counts + SMOOTHING * len(sizes))
    )
    # A list of none but nodes without a group has no mix, and `dp` leaves it out.
    empty = of_known[0]
    return float((expected - empty * divergence(0 * sizes, shares)) / (1 - empty))


def _draw_chances(counts: Ints, members: Ints, size: int, k: int | Ints) -> Floats:
    """The hypergeometric distribution, without the wait for importing `scipy.stats`."""
    others, rest = size - members, k - counts
    possible = (counts <= members) & (rest >= 0) & (rest <= others)
    logarithm = (
        betaln(members + 1, 1)
        + betaln(others + 1, 1)
        + betaln(size - k + 1, k + 1)
        - betaln(counts + 1, np.maximum(members - counts, 0) + 1)
        - betaln(np.maximum(rest, 0) + 1, np.maximum(others - rest, 0) + 1)
        - betaln(size + 1, 1)
    )
    return np.asarray(np.exp(np.where(possible, logarithm, -np.inf)))


def best_dp(network: Network, k: int) -> float:
    """The lowest DP@k that a full list can have, as whole nodes cannot match P_S exactly."""
    return _best_dp(network.group_sizes, network.size, k)


def _best_dp(sizes: Ints, size: int, k: int) -> float:
    shares, k = sizes / sizes.sum(), min(k, size - 1)
    counts = np.zeros_like(sizes)
    lowest = np.inf
    # Slots given to nodes without a group shorten the mix, and a shorter mix may fit better.
    shortest = k - (size - sizes.sum())
    for length in range(1, min(k, sizes.sum()) + 1):
        counts[np.argmax(np.where(counts < sizes, slot_gain(counts, shares), -np.inf))] += 1
        if length >= shortest:
            lowest = min(lowest, float(divergence(counts, shares)))
    return float(lowest) if lowest > SAME else 0.0


def slot_gain(counts: Ints, shares: Floats) -> Floats:
    """How much one more slot for each group would lower the divergence, up to a constant.

    The gain falls as a group's count grows, so taking the largest each time is optimal at
    every length.
    """
    return np.asarray(shares * np.log1p(1 / (counts + SMOOTHING)))
