"""What kind of fault a verdict's failed checks and the tests against chance show together."""

from typing import Literal, TypeAlias

from fairegm_core.measure.frame import ByGroup
from fairegm_core.measure.gather import Judged
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.verdict import Check
from fairegm_core.values.standard import NETWORK

Lean: TypeAlias = Literal["unknown", "chance", "slight", "apart", "across"]


def lean(lists: Judged) -> Lean:
    """Which way all the lists lean together, at the length where they lean most. "slight" is
    beyond chance, but passes."""
    pooled = [check for check in lists.verdict.checks if check.group is None]
    beyond = [check for check in pooled if lists.frame.is_beyond("same_group", check.k)]
    if not beyond:
        return "chance" if pooled else "unknown"
    worst = max(beyond, key=lambda check: check.gap)
    if not lists.verdict.exceeds(worst.gap):
        return "slight"
    return "apart" if worst.value > worst.expected else "across"


def is_beyond_chance(lists: Judged, check: Check) -> bool | None:
    """None if it was not tested. A group's own share counts only beside an alarm, and so adds no
    false one."""
    if lists.verdict.standard.aim != NETWORK:  # Chance gives the network's mix, and no other aim.
        return None
    if check.figure == "exposure" or check.group is None:
        return lists.frame.is_beyond(check.figure, check.k, check.group)
    return lists.frame.is_beyond("own_share", check.k, check.group) and lists.frame.beyond_chance


def kept_apart(lists: Judged) -> list[int]:
    return _groups(lists, "same_group", too_many=True)


def starved(lists: Judged) -> list[int]:
    return _groups(lists, "exposure", too_many=False)


def _groups(lists: Judged, figure: str, *, too_many: bool) -> list[int]:
    """Worst first, and none that chance could explain."""
    found = (
        check.group
        for check in lists.verdict.failed
        if (check.figure, check.value > check.expected) == (figure, too_many)
        and is_beyond_chance(lists, check) is not False
    )
    return [group for group in dict.fromkeys(found) if group is not None]


def shut_out(lists: Judged) -> list[int]:
    """Where lists fail: the groups that the other groups are shown far too little, least first."""
    standard = lists.verdict.standard
    if lists.verdict.within or standard.aim != NETWORK:
        return []
    exposures = tested(lists.figures.by_group["outside_exposure"]).items()
    return [
        g for g, each in exposures if each.beyond_chance and lists.verdict.exceeds(1 - each.value)
    ]


def tested(estimates: ByGroup) -> dict[int, Estimate]:
    """The groups that were tested against chance, lowest value first."""
    kept = [(group, each) for group, each in enumerate(estimates) if each and each.chance]
    return dict(sorted(kept, key=lambda pair: pair[1].value))
