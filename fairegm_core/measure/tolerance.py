"""How far lists are from parity, in the units of the user's tolerance."""

from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.rounding import SAME
from fairegm_core.measure.parity import group_counts
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, Audit, Reached

CROWDED = 1 / 3
"""A list that holds more than this share of the network has little room to lean."""


@dataclass(frozen=True)
class Gaps:
    same_group: float
    exposure: dict[int, float]
    """For each group that is large enough to fill one place in a list."""

    @property
    def widest(self) -> float:
        """The least tolerance that the lists are within."""
        return max([self.same_group, *self.exposure.values()])

    def within(self, tolerance: float) -> bool:
        return self.widest <= tolerance + SAME


def gaps(lists: Ints, network: Network, k: int) -> Gaps:
    counts = group_counts(lists, network, k)
    known = np.flatnonzero(network.groups != MISSING)
    own, sent = network.groups[known], counts[known].sum(axis=1)
    if not sent.any():  # With nothing to count, no tolerance can be shown to hold.
        return Gaps(np.inf, {})
    same = counts[known, own].sum() / sent.sum()
    expected = sent @ own_odds(network.group_sizes)[own] / sent.sum()
    exposure = counts.sum(axis=0) / counts.sum() / network.shares
    return Gaps(
        share_gap(float(same), float(expected)),
        {group: abs(float(exposure[group]) - 1) for group in fills_a_place(network, k)},
    )


def share_gap(found: float, expected: float) -> float:
    """The share inside the own group and the share outside it must both be near what is expected,
    so the gap is a part of the smaller."""
    return abs(found - expected) / max(min(expected, 1 - expected), SAME)


def own_odds(sizes: Ints) -> Floats:
    """For a member of each group, the share of everyone else that is in its group."""
    return np.asarray((sizes - 1) / (sizes.sum() - 1))


def fills_a_place(network: Network, k: int) -> list[int]:
    sizes = network.group_sizes
    return [int(group) for group in np.flatnonzero(sizes * k >= sizes.sum())]


def k_for_size(nodes: int) -> int:
    """The length at which full lists are judged, unless one is chosen."""
    return KS[1] if KS[1] <= CROWDED * nodes else KS[0]


def usual_k(lists: Ints) -> int:
    """20, unless the network or most of the lists are too short for it."""
    short, usual = KS[:2]
    lengths = (lists[:, :usual] != MISSING).sum(axis=1)
    mostly_short = (lengths == usual).sum() < np.count_nonzero(lengths) / 2
    return short if mostly_short else k_for_size(len(lists))


def reached(audit: Audit) -> Reached | None:
    settings = audit.settings
    if settings.tolerance is None:
        return None
    k = usual_k(audit.baseline.lists)
    found = gaps(audit.outcome.lists, audit.network, k)
    return Reached(
        asked=settings.tolerance,
        met=found.within(settings.tolerance),
        k=k,
        gap=found.widest if found.widest < np.inf else None,
        lambda_f=settings.lambda_f if METHODS[settings.method].uses_lambda else None,
    )
