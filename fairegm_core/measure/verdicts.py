"""Whether a figure is within the user's tolerance, and whether chance would explain it."""

from typing import Literal, TypeAlias

from fairegm_core.common.rounding import SAME
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.measures import ByGroup, Measures
from fairegm_core.measure.tolerance import own_odds, share_gap
from fairegm_core.values.problem import Network

Lean: TypeAlias = Literal["unknown", "chance", "slight", "apart", "across"]


def lean(measures: Measures, tolerance: float) -> Lean:
    """Which way the lists lean. "slight" is beyond chance but within the tolerance, which both
    the share inside the own group and the share outside it must meet."""
    same, expected = measures.same_group, measures.expected_same_group
    if same is None:
        return "unknown"
    if not same.beyond_chance:
        return "chance"
    if share_gap(same.value, expected) <= tolerance + SAME:
        return "slight"
    return "apart" if same.value > expected else "across"


def within(exposure: Estimate, tolerance: float) -> bool:
    return abs(exposure.value - 1) <= tolerance + SAME


def judged(estimates: ByGroup) -> dict[int, Estimate]:
    """The groups that are large enough to judge, lowest value first."""
    kept = [(group, each) for group, each in enumerate(estimates) if each and each.chance]
    return dict(sorted(kept, key=lambda pair: pair[1].value))


def starved_groups(exposures: ByGroup, tolerance: float) -> dict[int, Estimate]:
    """Those below the tolerance by more than chance would explain, lowest first."""
    return {
        group: each
        for group, each in judged(exposures).items()
        if each.value < 1 and each.beyond_chance and not within(each, tolerance)
    }


def raises_alarm(measures: Measures) -> bool:
    """Whether any of the four checks finds more than chance would explain."""
    by_group = (*measures.exposure, *measures.outside_exposure, *measures.group_recall)
    return any(each and each.beyond_chance for each in (measures.same_group, *by_group))


def kept_apart(measures: Measures, network: Network, tolerance: float) -> dict[int, Estimate]:
    """The groups whose own lists hold too many of their members, with that share, highest
    exposure first. None is named unless a check has raised an alarm, so this adds no false one."""
    odds, shares = own_odds(network.group_sizes), network.shares
    return {
        group: each.over(1 / shares[group])
        for group, each in reversed(judged(measures.inside_exposure).items())
        if each.chance
        and each.value > each.chance[1]
        and share_gap(each.value * shares[group], odds[group]) > tolerance + SAME
        and raises_alarm(measures)
    }
