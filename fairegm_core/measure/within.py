"""How much of the lists' lean to the own group another column accounts for."""

from dataclasses import dataclass, replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints, compact
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import SAME
from fairegm_core.common.wording import quoted
from fairegm_core.measure.chance import Deck, are_beyond, deck_of, sampled
from fairegm_core.measure.regrouping import rows_in
from fairegm_core.measure.top import Top
from fairegm_core.measure.traffic import Traffic
from fairegm_core.measure.verdict import share_scale
from fairegm_core.prepare.column_kinds import column_kind, is_quantity
from fairegm_core.prepare.distinct import read_values
from fairegm_core.prepare.membership import find_column
from fairegm_core.values.graph import Graph
from fairegm_core.values.lists import Lists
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

    @property
    def left(self) -> float:
        """What the strata leave, in the units of the tolerance."""
        return float(abs(self.found - self.expected) / share_scale(np.array(self.expected)))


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
    stages = zip(_stages(audit, k), within_shares(audit, k), strict=True)
    return tuple(_judge(audit, lists, shares) if shares else None for lists, shares in stages)


def within_shares(audit: Audit, k: int) -> tuple[Shares | None, ...]:
    return tuple(_shares(audit, lists) for lists in _stages(audit, k))


def _stages(audit: Audit, k: int) -> list[Lists]:
    return [outcome.shown.top(k) for outcome in outcomes_by_stage(audit).values()]


def _decks(audit: Audit, nodes: Ints | slice = slice(None)) -> tuple[Deck, Deck]:
    """Dealt inside the strata, and over all who have one."""
    assert audit.within
    groups, codes = audit.network.groups[nodes], audit.within.codes[nodes]
    width = len(audit.network.group_names)
    return deck_of(groups, width, codes), deck_of(groups, width, np.minimum(codes, 0))


def _shares(audit: Audit, lists: Lists) -> Shares | None:
    inside, pooled = (Traffic(lists, deck) for deck in _decks(audit))
    if not (slots := inside.sent.sum()):
        return None
    known = np.where(inside.deck.groups < inside.deck.width, audit.network.groups, MISSING)
    among = Top(lists, replace(audit.network, groups=known), lists.rows.shape[1])
    return Shares(
        found=float(among.values("same_group")[0]),
        random=float(pooled.expected.sum() / slots),
        expected=float(inside.expected.sum() / slots),
    )


def _judge(audit: Audit, lists: Lists, shares: Shares) -> Within:
    open_share = _open_share(Traffic(lists, _decks(audit)[0]))
    some, nodes = sampled(lists, audit.network.size)
    inside, pooled = _decks(audit, nodes)
    beyond, varies = _test(some, inside)
    can_tell = beyond or (varies and open_share >= FEWEST_OPEN)
    gap = shares.found - shares.random
    has_gap = can_tell and gap != 0 and _test(some, pooled)[0]
    return Within(
        shares=shares,
        accounted=(shares.expected - shares.random) / gap if has_gap else None,
        beyond_chance=beyond,
        can_tell=can_tell,
        open_share=open_share,
        sampled=some is not lists,
    )


def _test(lists: Lists, deck: Deck) -> tuple[bool, bool]:
    """Whether the real figure is beyond chance, and whether the deals differ at all."""
    traffic, [inside] = Traffic(lists, deck), deck.inside(lists, [lists.rows.shape[1]])
    excess, contrast = traffic.excess(inside)
    figures = np.column_stack([excess.sum(axis=1), contrast]) / max(traffic.sent.sum(), 1)
    return bool(are_beyond(figures).any()), bool(np.ptp(figures[:, 0]) > SAME)


def _open_share(traffic: Traffic) -> float:
    members, flows = traffic.deck.members, traffic.flows.tocoo()
    own, other = flows.coords
    is_pure = (members > 0).sum(axis=1) == 1
    all_differ = members.max(axis=1) == 1
    is_closed = (is_pure[own] & is_pure[other]) | ((own == other) & all_differ[own])
    return 1 - float(flows.data[is_closed].sum() / flows.data.sum())
