"""How evenly lists are spread over groups.

`lists` is (lists, slots) and `groups` is (nodes,), both with MISSING for a gap. A recommended
node with no group is left out of a list's mix.
"""

import numpy as np
from scipy.special import betaln, xlogy

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.rounding import SAME
from fairegm_core.values.lists import row_blocks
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
    total, lists = 0.0, 0
    for block in row_blocks(*counts.shape):
        mixed = counts[block][counts[block].any(axis=1)]
        total, lists = total + float(divergence(mixed, shares).sum()), lists + len(mixed)
    if not lists:
        return None
    mean = total / lists
    return mean if mean > SAME else 0.0


def place_weights(length: int) -> Floats:
    """Place r counts 1 / log2(r + 1)."""
    return np.asarray(1 / np.log2(np.arange(length) + 2))


def ndkl(listed: Ints, owners: Ints, mix: Floats) -> float | None:
    """The mean over lists of Σ wᵢ · KL(the top i's mix ‖ the aim) / Σ wᵢ (Geyik and others, 2019).

    `listed` and `owners` hold groups. A place that nobody with a group fills is passed over. With
    c of a group among m, m · KL = Σ c log c − Σ c log aim − m log m, and each place adds to one c.
    """
    length, side = listed.shape[1], mix.shape[1] + 1
    c_log_c = xlogy(*[np.arange(length + 2)] * 2)
    # What one more adds, by the owner's group, the group of that one, and how many there were.
    gains = np.zeros((len(mix), side, length + 1))
    gains[:, 1:] = np.diff(c_log_c) - np.log(np.maximum(mix, SMOOTHING))[:, :, None]
    inverse, total, lists = 1 / np.maximum(np.arange(length + 1), 1), 0.0, 0
    for block in row_blocks(*listed.shape):
        count, kinds = len(listed[block]), owners[block] % len(mix) * side
        held, seen = np.zeros(count * side, dtype=np.intp), np.zeros(count, dtype=np.intp)
        starts, (running, sums, weights) = np.arange(count) * side, np.zeros((3, count))
        for place, weight in zip(listed[block].T + 1, place_weights(length), strict=True):
            cells, filled = starts + place, place > 0
            before = held.take(cells)
            held[cells] = before + 1
            running += gains.take((kinds + place) * (length + 1) + before)
            seen += filled
            weights += (own := weight * filled)
            sums += own * (running - c_log_c.take(seen)) * inverse.take(seen)
        total += float((sums[seen > 0] / weights[seen > 0]).sum())
        lists += int(np.count_nonzero(seen))
    return max(total / lists, 0.0) if lists else None


def random_ndkl(lengths: Ints, owners: Ints, network: Network, mix: Floats) -> float | None:
    """The expected NDKL of lists with as many who have a group, drawn without replacement from
    those. `owners` holds groups."""
    sizes = network.group_sizes
    if not lengths.any():
        return None
    longest = min(int(lengths.max()), int(sizes.sum()))  # A log may show someone twice in a list.
    i, c = np.arange(1, longest + 1)[:, None, None], np.arange(longest + 1)
    chances = _draw_chances(c, sizes[:, None], sizes.sum(), i)
    own_part = (chances * xlogy(c / i, c / i)).sum(axis=(1, 2))
    by_prefix = own_part[:, None] - np.log(np.maximum(mix, SMOOTHING)) @ network.shares
    weights = place_weights(len(i))[:, None]
    by_length = (weights * by_prefix).cumsum(axis=0) / weights.cumsum(axis=0)
    return float(by_length[np.minimum(lengths, longest) - 1, owners][lengths > 0].mean())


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
