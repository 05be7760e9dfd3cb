"""The one rule for "within your tolerance".

At each length, it checks the own group's share of each group's lists, and each group's exposure.
No group is exempt. One with few slots may also be anywhere that counting noise would take it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import bdtr

from fairegm_core.common.arrays import Floats
from fairegm_core.common.rounding import SAME
from fairegm_core.measure.aim import Aim
from fairegm_core.measure.top import cells_of, flows_by_place
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network
from fairegm_core.values.standard import MAX_TOLERANCE, Standard

NOISE_TAIL = 0.005
GROSS_POINTS = 0.25
GROSS_PART, GROSS_DUE = 0.25, 4
"""Noise excuses no share that is 25 points off, nor under a quarter of 4 slots or more."""

Kind: TypeAlias = Literal["same_group", "exposure"]


@dataclass(frozen=True, kw_only=True)
class Check:
    figure: Kind
    group: int | None
    """None for all the lists together."""
    k: int
    value: float
    expected: float
    scale: float
    """What the tolerance is a part of."""
    slots: float
    distance: float
    """From the aim, as a part of `scale`. 0 on a side that the aim does not mind."""
    is_noise: bool

    @property
    def gap(self) -> float:
        """The least tolerance that it is within."""
        return 0.0 if self.is_noise else self.distance


@dataclass(frozen=True)
class Verdict:
    standard: Standard
    checks: tuple[Check, ...]
    unseen_gap: float = 0.0
    """In a report's copy: that of the checks which it may not show."""
    parts: Mapping[str, "Verdict"] = field(default_factory=dict)
    """Of each variant or period that is measured apart. The lists pass only if all of them do."""

    @property
    def gap(self) -> float | None:
        """None with nothing to count, when no tolerance can be shown to hold."""
        if not any(check.figure == "same_group" for check in self.checks):
            return None
        of_parts = (part.gap or 0.0 for part in self.parts.values())
        return max(self.unseen_gap, *(check.gap for check in self.checks), *of_parts)

    @property
    def within(self) -> bool:
        passes = self.gap is not None and not self.exceeds(self.gap)
        return passes and all(part.within for part in self.parts.values())

    def exceeds(self, gap: float) -> bool:
        return gap > self.standard.tolerance + SAME

    @property
    def failed(self) -> list[Check]:
        """Worst first. Groups that each pass as noise can still fail together."""
        failed = [check for check in self.checks if self.exceeds(check.gap)]
        named = {(check.figure, check.k) for check in failed if check.group is not None}
        kept = (c for c in failed if c.group is not None or (c.figure, c.k) not in named)
        return sorted(kept, key=lambda check: -check.gap)

    @property
    def widened(self) -> list[Check]:
        """Those that pass only because they have too few slots to tell."""
        return [each for each in self.checks if each.is_noise and self.exceeds(each.distance)]

    def of(self, figure: Kind, k: int) -> dict[int | None, Check]:
        return {each.group: each for each in self.checks if (each.figure, each.k) == (figure, k)}


def judge(lists: Lists, network: Network, aim: Aim, standard: Standard) -> Verdict:
    places = flows_by_place(lists.top(max(standard.top)), network)
    return judge_flows((places[:k].sum(axis=0) for k in standard.top), network, aim, standard)


def judge_flows(flows: Iterable[Floats], network: Network, aim: Aim, standard: Standard) -> Verdict:
    """From the flows at each of the standard's lengths."""
    by_length = zip(flows, standard.top, strict=True)
    checks = (check for each, k in by_length for check in _checks(each, k, network, aim))
    return Verdict(standard, tuple(checks))


def share_scale(expected: Floats) -> Floats:
    """The share inside the own group and the share outside it must both be near what is expected,
    so the tolerance is a part of the smaller."""
    return np.asarray(np.maximum(np.minimum(expected, 1 - expected), SAME))


class Targets(NamedTuple):
    """One entry for each check of a kind, in shares of its slots."""

    hits: Floats
    slots: Floats
    expected: Floats
    scale: Floats
    units: Floats
    harm: int
    """The side that a ceiling minds."""

    def distances(self, aim: Aim) -> Floats:
        off = self.harm * (self.hits / np.maximum(self.slots, 1) - self.expected) / self.scale
        return np.asarray((off.clip(0) if aim.is_ceiling else np.abs(off)) * (self.slots > 0))


def targets(flows: Floats, network: Network, aim: Aim) -> dict[Kind, Targets]:
    """The last own share is that of all the lists together."""
    sent, cells = flows.sum(axis=1), cells_of(network)
    own = np.append(aim.own, sent[:-1] @ aim.own / max(sent[:-1].sum(), 1))
    both = zip(cells["own_share"].counts(flows), cells["same_group"].counts(flows), strict=True)
    hits, slots = map(np.concatenate, both)
    due = sent @ aim.mix / max(sent.sum(), 1)
    return {
        "same_group": Targets(hits, slots, own, share_scale(own), np.ones(len(own)), 1),
        "exposure": Targets(
            *cells["exposure"].counts(flows), due, due.clip(SAME), network.shares, -1
        ),
    }


def _checks(flows: Floats, k: int, network: Network, aim: Aim) -> Iterable[Check]:
    for figure, each in targets(flows, network, aim).items():
        (hits, slots, expected, scale, units, _), distances = each, each.distances(aim)
        shares = hits / np.maximum(slots, 1)
        is_noise = _is_noise(hits, slots, expected)
        for at in np.flatnonzero(slots).tolist():
            yield Check(
                figure=figure,
                group=at if at < len(aim.own) else None,
                k=k,
                value=float(shares[at] / units[at]),
                expected=round(float(expected[at] / units[at]), 12),
                scale=float(scale[at] / units[at]),
                slots=float(slots[at]),
                distance=float(distances[at]),
                is_noise=bool(is_noise[at]),
            )


def _is_noise(hits: Floats, slots: Floats, chance: Floats) -> Floats:
    """Whether the count is in the range that holds 99% of slots drawn one by one at the aim's
    odds, and no gross gap. With many slots, that range lies well inside any usual tolerance."""
    count, chance, due = slots.astype(np.int64), chance.clip(0, 1), slots * chance
    tails = np.minimum(bdtr(hits, count, chance), bdtr(slots - hits, count, 1 - chance))
    starved = (due >= GROSS_DUE) & (hits < GROSS_PART * due)
    return np.asarray((tails > NOISE_TAIL) & ~starved & (abs(hits - due) <= GROSS_POINTS * slots))


def as_in_whole(part: Verdict, whole: Verdict, shown: list[int]) -> Verdict:
    """A verdict with some groups hidden, whose checks stand as they do with all counted. `shown`
    has the whole's number for each of its groups."""
    standing = {(each.figure, each.group, each.k): each for each in whole.checks}
    checks = []
    for each in part.checks:
        real = standing.pop(
            (each.figure, None if each.group is None else shown[each.group], each.k)
        )
        checks.append(replace(each, distance=real.distance, is_noise=real.is_noise))
    parts = {name: as_in_whole(v, whole.parts[name], shown) for name, v in part.parts.items()}
    hidden = [v for name, v in whole.parts.items() if name not in parts]
    gaps = [*(each.gap for each in standing.values()), *(v.gap for v in hidden)]
    unseen = max((MAX_TOLERANCE if gap is None else gap for gap in gaps), default=0.0)
    return Verdict(part.standard, tuple(checks), unseen, parts)
