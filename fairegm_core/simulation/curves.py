"""The figures of each future, round by round. They count only those who have a group."""

import math

import numpy as np
from scipy.special import stdtrit

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import SAME
from fairegm_core.measure.intervals import UPPER_QUANTILE
from fairegm_core.values.simulation import Simulation

OF_GROUPS = ("links_per_person", "links_against_others", "top_tenth")


@remembered
def curves_of(simulation: Simulation) -> dict[str, Floats]:
    """Each is (assumptions, arms, seeds, rounds + 1), and then groups if it is one of OF_GROUPS.
    NaN where there is nothing to count."""
    network, added = simulation.network, simulation.rounds.added
    rounds, seeds, assumptions = simulation.rounds.met.shape
    shape, known = (assumptions, 3, seeds, rounds + 1), network.groups != MISSING
    groups, sizes = network.groups[known], network.group_sizes
    cells = np.ravel_multi_index(tuple(added[:, :4].T), shape)
    order = np.argsort(cells, kind="stable")
    cuts = np.searchsorted(cells[order], np.arange(1, math.prod(shape)))

    rows = []
    for cell, pairs in enumerate(np.split(added[order, 4:], cuts)):
        if cell % (rounds + 1) == 0:
            pairs, degrees, kinds = network.train, np.zeros(network.size, int), np.zeros(2, int)
        ends = network.groups[pairs[known[pairs].all(axis=1)]]
        kinds += np.bincount(ends[:, 0] != ends[:, 1], minlength=2)
        degrees += np.bincount(pairs.ravel(), minlength=network.size)
        own = degrees[known]
        totals = np.bincount(groups, own)
        others = (totals.sum() - totals) / (sizes.sum() - sizes)
        rows.append(
            {
                "across": kinds[1] / (kinds.sum() or np.nan),
                "links_per_person": totals / sizes,
                "links_against_others": totals / sizes / np.where(others > 0, others, np.nan),
                "top_tenth": np.bincount(groups, top_tenth(own)),
                "gini": gini(own),
            }
        )
    return {
        name: np.reshape([row[name] for row in rows], (*shape, *np.shape(first)))
        for name, first in rows[0].items()
    }


def top_tenth(degrees: Ints) -> Floats:
    """Each person's part of the best-linked tenth. Those who tie share its last places."""
    places = math.ceil(len(degrees) / 10)
    cut = np.partition(degrees, -places)[-places]
    above, tied = degrees > cut, degrees == cut
    return np.asarray((above + tied * (places - above.sum()) / tied.sum()) / places)


def gini(degrees: Ints) -> float:
    count = len(degrees)
    spread = np.sort(degrees) @ (2.0 * np.arange(count) - count + 1)
    return float(spread / (count * degrees.sum() or np.nan))


def direction(change: Floats) -> int:
    """The sign of each seed's change, or 0 if their 95% interval holds 0. One seed has none."""
    if len(change) < 2:
        return 0
    margin = stdtrit(len(change) - 1, UPPER_QUANTILE) * change.std(ddof=1) / len(change) ** 0.5
    return int(np.sign(change.mean())) if abs(change.mean()) > margin + SAME else 0
