"""95% intervals for shares whose cases come in clusters.

A unit is what could have been otherwise: a node, with every slot that it gives or receives, or a
held-out link, with both its directions. The variance is the linearised jackknife's over units.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.values.problem import Network

UPPER_QUANTILE = 0.975


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    chance: tuple[float, float] | None = None
    """The range that shuffled groups give, or None where that was not tested."""

    @property
    def beyond_chance(self) -> bool:
        return self.chance is not None and not self.chance[0] <= self.value <= self.chance[1]

    def over(self, divisor: float) -> "Estimate":
        return Estimate(self.value / divisor, self.low / divisor, self.high / divisor)


@dataclass(frozen=True, eq=False)
class Share:
    value: float
    influence: Floats
    """How far each unit moves the value."""
    cases: float
    units: int


@dataclass(frozen=True, eq=False)
class Nodes:
    """What is known of the units, where they are nodes."""

    strata: Ints
    """Whose sizes are held fixed."""
    together: Ints | None = None
    """Pairs that may not be independent."""


def nodes_of(network: Network) -> Nodes:
    """Many recommenders give linked nodes nearly the same list, so one link across groups moves
    many lists at once."""
    return Nodes(network.groups + 1, np.concatenate([network.train, network.test]))


def share_of(hits: Floats, cases: Floats, *, units_per_case: int = 1) -> Share | None:
    """The share of cases that are hits, from each unit's count of both. None with no cases."""
    total = float(cases.sum())
    if not total:
        return None
    value = float(hits.sum()) / total
    total /= units_per_case
    return Share(value, (hits - value * cases) / total, total, int(np.count_nonzero(cases)))


def interval(share: Share, nodes: Nodes | None = None) -> Estimate:
    """Wilson's interval at the number of independent cases that would vary as much."""
    variance, quantile = spread(share.influence, nodes)
    binomial = share.value * (1 - share.value)
    if binomial <= 0:
        return wilson(share.value, min(share.units, share.cases), quantile)
    return wilson(share.value, binomial / max(variance, binomial / share.cases), quantile)


def difference(first: Share, second: Share, nodes: Nodes | None = None) -> Estimate:
    """`first` less `second`, which are measured on the same units."""
    variance, quantile = spread(first.influence - second.influence, nodes)
    # One more unit could differ, even where none has so far.
    margin = quantile * math.sqrt(variance + 1 / min(first.units, second.units) ** 2)
    value = first.value - second.value
    return Estimate(value, max(value - margin, -1.0), min(value + margin, 1.0))


def wilson(value: float, cases: float, quantile: float = float(ndtri(UPPER_QUANTILE))) -> Estimate:
    pull = quantile**2 / cases
    centre = (value + pull / 2) / (1 + pull)
    margin = math.sqrt(pull * max(value * (1 - value), 0) + pull**2 / 4) / (1 + pull)
    return Estimate(value, min(max(centre - margin, 0), value), max(min(centre + margin, 1), value))


def spread(influence: Floats, nodes: Nodes | None = None) -> tuple[float, float]:
    """The variance, and the quantile that goes with it."""
    strata = np.zeros(len(influence), dtype=np.intp) if nodes is None else nodes.strata
    sizes = np.maximum(np.bincount(strata), 1)
    centred = influence - (np.bincount(strata, influence) / sizes)[strata]
    squares = centred**2 * (sizes / np.maximum(sizes - 1, 1))[strata]
    variance = float(squares.sum())
    if variance < np.finfo(float).eps ** 2:
        return 0.0, float(ndtri(UPPER_QUANTILE))
    # Satterthwaite: where a few hubs make up the variance, it is itself uncertain.
    freedom = max(1 / float(((squares / variance) ** 2).sum()), 2.0)
    if nodes is not None and nodes.together is not None:
        first, second = nodes.together.T
        variance += max(2 * float(centred[first] @ centred[second]), 0)
    return variance, float(stdtrit(freedom, UPPER_QUANTILE))
