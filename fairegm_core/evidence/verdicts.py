"""Whether a figure is within the user's tolerance, and whether chance would explain it."""

from typing import Literal, TypeAlias

from fairegm_core.common.rounding import SAME
from fairegm_core.evidence.intervals import Estimate
from fairegm_core.evidence.measures import ByGroup, Measures

DEFAULT_TOLERANCE = 0.2

Lean: TypeAlias = Literal["unknown", "chance", "slight", "apart", "across"]


def lean(measures: Measures, tolerance: float) -> Lean:
    """Which way the lists lean. "slight" is beyond chance but within the tolerance, which both
    the share inside the own group and the share outside it must meet."""
    same, expected = measures.same_group, measures.expected_same_group
    if same is None:
        return "unknown"
    if not same.beyond_chance:
        return "chance"
    if abs(same.value - expected) <= tolerance * min(expected, 1 - expected) + SAME:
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
