"""How much of the lists' lean to the own group another column accounts for."""

from dataclasses import dataclass, replace

import numpy as np

from fairegm_core.common.arrays import MISSING, compact
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import SAME
from fairegm_core.common.wording import quoted
from fairegm_core.measure import strata
from fairegm_core.measure.chance import chance_ranges, deal_count
from fairegm_core.measure.regrouping import rows_in
from fairegm_core.measure.strata import Slots
from fairegm_core.prepare.column_kinds import column_kind, is_quantity
from fairegm_core.prepare.distinct import read_values
from fairegm_core.prepare.membership import find_column
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import Audit, Strata
from fairegm_core.values.settings import Settings
from fairegm_core.values.stages import outcomes_by_stage

BAND_MEMBERS = 12
MOST_BANDS = 200
"""Bands are narrow, because an amount still drives the lists inside a wide one."""
FEWEST_OPEN = 0.1
"""With a smaller share of suggestions that a deal can change, finding nothing means nothing."""


@dataclass(frozen=True, kw_only=True)
class Shares:
    """Of suggestions inside the own group, among the nodes with a group and a stratum."""

    found: float
    random: float
    """If groups played no part."""
    expected: float
    """If only the strata did."""


@dataclass(frozen=True, kw_only=True)
class Within:
    shares: Shares
    accounted: float | None
    """The part of the gap from `random` to `found` that the strata give. None if there is no
    gap beyond chance, or nothing can be told."""
    beyond_chance: bool
    can_tell: bool
    open_share: float
    """Of the suggestions, those that a deal can move into or out of the own group."""
    sampled: bool


def within_column(audit: Audit, graph: Graph, column: str) -> Audit:
    """The audit, with its attribute also judged inside each value of another column."""
    found = strata_of(graph, column, audit.settings)
    codes, _ = compact(found.codes[rows_in(graph, audit)])
    return replace(audit, within=replace(found, codes=codes))


@remembered
def other_columns(graph: Graph, settings: Settings) -> list[str]:
    """Those worth offering: not the audit's own, and with values that several nodes share."""
    own = _own_columns(graph, settings)
    return [
        column
        for column in map(str, graph.columns)
        if column not in own
        and column_kind(column, read_values(graph.columns[column]))
        not in ("constant", "identifier")
    ]


def _own_columns(graph: Graph, settings: Settings) -> set[str]:
    return {find_column(graph, own) for own in (settings.sensitive, settings.grouping.cross) if own}


def strata_of(graph: Graph, column: str, settings: Settings) -> Strata:
    """Rare values are never pooled: a pool would mix what the column tells apart."""
    column, grouping = find_column(graph, column), settings.grouping
    if column in _own_columns(graph, settings):
        raise FairEGMError(f"{quoted(column)} forms the audit’s groups, so choose another column.")
    values = read_values(graph.columns[column], grouping.missing, grouping.keep)
    if not values.labels:
        raise FairEGMError(f"{quoted(column)} holds no values, so choose another column.")
    if not is_quantity(column, values):
        return Strata(column=column, codes=values.codes)
    numbers = values.node_numbers()
    known = np.isfinite(numbers)
    bands = int(np.clip(known.sum() // BAND_MEMBERS, 2, MOST_BANDS))
    cuts = np.quantile(numbers[known], np.arange(1, bands) / bands, method="higher")
    # A value that is a cut twice fills a band, and has one to itself.
    places = np.searchsorted(cuts, numbers, side="right")
    crowded = places - np.searchsorted(cuts, numbers, side="left") > 1
    codes = np.where(known, 2 * places + crowded, MISSING)
    return Strata(column=column, codes=compact(codes)[0], banded=True)


@remembered
def judge_within(audit: Audit, k: int) -> tuple[Within | None, ...]:
    """For each stage. None where no suggestion joins two nodes with a group and a stratum."""
    return tuple(_judge(slots) if slots else None for slots in _stages(audit, k))


def within_shares(audit: Audit, k: int) -> tuple[Shares | None, ...]:
    return tuple(_shares(slots) if slots else None for slots in _stages(audit, k))


def _stages(audit: Audit, k: int) -> list[Slots | None]:
    assert audit.within
    return [
        strata.slots_of(outcome.lists[:, :k], audit.network.groups, audit.within.codes)
        for outcome in outcomes_by_stage(audit).values()
    ]


def _shares(slots: Slots) -> Shares:
    return Shares(
        found=strata.same_group(slots),
        random=strata.expected_same_group(_pooled(slots)),
        expected=strata.expected_same_group(slots),
    )


def _judge(slots: Slots) -> Within:
    shares, open_share = _shares(slots), _open_share(slots)
    beyond, varies = _test(slots)
    can_tell = beyond or (varies and open_share >= FEWEST_OPEN)
    gap = shares.found - shares.random
    has_gap = can_tell and gap != 0 and _test(_pooled(slots))[0]
    return Within(
        shares=shares,
        accounted=(shares.expected - shares.random) / gap if has_gap else None,
        beyond_chance=beyond,
        can_tell=can_tell,
        open_share=open_share,
        sampled=strata.is_sampled(slots),
    )


def _test(slots: Slots) -> tuple[bool, bool]:
    """Whether the real figure is beyond chance, and whether the deals differ at all."""
    excess = strata.excesses(slots, deal_count(len(slots.groups)))
    [(low, high)] = chance_ranges(excess[:, None]).tolist()
    return not low <= excess[0] <= high, bool(np.ptp(excess) > SAME)


def _open_share(slots: Slots) -> float:
    members = slots.members
    is_pure = (members > 0).sum(axis=1) == 1
    all_differ = members.max(axis=1) == 1
    owners, places = np.nonzero(slots.lists != MISSING)
    own, other = slots.strata[owners], slots.strata[slots.lists[owners, places]]
    return 1 - float(((is_pure[own] & is_pure[other]) | ((own == other) & all_differ[own])).mean())


def _pooled(slots: Slots) -> Slots:
    return replace(slots, strata=np.zeros_like(slots.strata))
