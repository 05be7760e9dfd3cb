"""What chance alone would give: the lists stay fixed and the groups are dealt out again.

Lists share popular nodes, so their slots are far from independent, and a binomial test would call
an unbiased recommender biased. A shuffle keeps all of that structure. If groups play no part, the
real grouping is just one more shuffle, so the test is exact whatever the lists look like.
"""

import numpy as np
from scipy.sparse import csc_array

from fairegm_core.common.arrays import MISSING, Floats, Ints

TAIL = 0.005
"""The chance of a false alarm on each side, for all the groups of one check together."""
MOST_DEALS = 2000
FEWEST_DEALS = round(1 / TAIL)
LABEL_BUDGET = 2_000_000
BLOCK_LABELS = 100_000
"""Labels handled at once, few enough to stay in the processor's cache."""
ROUNDING = 1e-9


def deal_count(size: int) -> int:
    affordable = LABEL_BUDGET // size // FEWEST_DEALS * FEWEST_DEALS
    return min(max(affordable, FEWEST_DEALS), MOST_DEALS)


def deal(groups: Ints) -> Ints:
    """(nodes + 1, deals). Column 0 is `groups` and the rest are shuffles of it.

    `groups` has no gaps. The last row is MISSING, so that an empty slot can index it.
    """
    count = deal_count(len(groups))
    random = np.random.default_rng(0)  # The same audit must always read the same.
    deals = np.full((count, len(groups) + 1), MISSING, np.min_scalar_type(-groups.max() - 1))
    deals[0, :-1] = groups
    shuffled = groups.astype(np.intp)  # NumPy shuffles this width fastest.
    for row in deals[1:]:
        random.shuffle(shuffled)
        row[:-1] = shuffled
    return np.ascontiguousarray(deals.T)


def group_totals(deals: Ints, slots: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Sums over each group's members, in each deal.

    `slots` is (nodes, k) and `values` is (nodes, columns). Returns the slots that stay inside the
    receiver's group, (deals, groups), and the sums of the values, (columns, deals, groups).
    """
    count, groups = deals.shape[1], int(deals[:, 0].max()) + 1
    offsets = np.arange(count, dtype=np.int32) * groups
    inside = np.zeros(count * groups)
    totals = np.zeros((count * groups, values.shape[1]))
    step = BLOCK_LABELS // count
    for start in range(0, len(slots), step):
        block = slice(start, min(start + step, len(slots)))
        labels = deals[block]
        own = np.zeros(labels.shape, dtype=np.uint8)
        for suggested in slots[block].T:
            own += (deals.take(suggested, axis=0) == labels).view(np.uint8)
        cells = (labels + offsets).ravel()
        starts = np.arange(len(labels) + 1, dtype=np.int32) * count
        members = csc_array((np.ones(len(cells)), cells, starts), (len(inside), len(labels)))
        totals += members @ values[block]
        inside += np.bincount(cells, own.ravel(), len(inside))
    return inside.reshape(count, groups), totals.T.reshape(-1, count, groups)


def chance_ranges(figures: Floats) -> Floats:
    """(figures, 2): ranges that hold all the figures at once in 99% of shuffles.

    `figures` is (deals, figures), with the real ones in row 0. Each is scaled by its own spread,
    and the ranges follow the most extreme of them in each shuffle (Westfall and Young's method),
    which allows for testing many groups. The two sides are scaled apart, because a small group's
    exposure has a long tail upwards only. The scales treat row 0 like any other, for exactness.
    """
    low, middle, high = np.quantile(figures, [0.05, 0.5, 0.95], axis=0)
    allowed = int(TAIL * len(figures))
    ends = []
    for side, spread in ((-1, middle - low), (1, high - middle)):
        # A figure that seldom moves would otherwise have no spread, and swamp the others.
        scale = np.maximum(spread, np.abs(figures - middle).mean(axis=0)) + ROUNDING
        extremes = (side * (figures[1:] - middle) / scale).max(axis=1)
        ends.append(middle + side * (np.sort(extremes)[-allowed] * scale + ROUNDING))
    return np.column_stack(ends)
