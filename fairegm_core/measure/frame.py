"""Lists × measures × lengths: each figure with its interval and its range under chance."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Thread
from typing import TypeAlias

import numpy as np

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.measure.aim import aim_of
from fairegm_core.measure.chance import SMALLEST_GROUP, Deck, chance_ranges, deck_of
from fairegm_core.measure.intervals import Estimate, Share, interval, nodes_of
from fairegm_core.measure.measures import MEASURES, own_share_by
from fairegm_core.measure.top import Top, cells_of, flows_by_place
from fairegm_core.measure.traffic import Traffic
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network

ALARMS = ("same_group", "exposure", "outside_exposure", "group_recall")
"""The tests that can raise one. Each group's own share only says which group it was."""

ByGroup: TypeAlias = tuple[Estimate | None, ...]
"""None where a group has no case to count."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures:
    """At one length."""

    shares: Mapping[str, Share | None]
    """The measures that have each unit's part, for comparisons. None with no case to count."""
    overall: Mapping[str, Estimate | None]
    by_group: Mapping[str, ByGroup]
    """Recall goes by the group of the node whose list it is."""
    expected_same_group: float
    """If each list were drawn at random from everyone else."""
    mixing: Floats
    """(receiver's group, suggested group): the share of a row's slots, NaN if it has none."""
    times_suggested: Ints
    """For each node."""

    @property
    def same_group(self) -> Estimate | None:
        return self.overall["same_group"]

    @property
    def recall(self) -> Estimate | None:
        return self.overall["recall"]


@dataclass(frozen=True, eq=False)
class Frame:
    lists: Lists
    network: Network
    top: tuple[int, ...]

    @property
    def _tests(self) -> dict[str, Floats]:
        return _tests_of(self)

    def _test(self) -> dict[str, Floats]:
        """For each figure, (lengths, its tests, 3): its value, and the ends of its range."""
        tests = {}
        for name, dealt in dealt_figures(self.lists, self.network, self.top).items():
            ranges = np.full((*dealt.shape[1:], 2), np.nan)
            if (tested := ~np.isnan(dealt[0])).any():
                ranges[tested] = chance_ranges(dealt[:, tested])
            tests[name] = np.concatenate([dealt[0, :, :, None], ranges], axis=2)
        return tests

    def is_beyond(self, figure: str, k: int, group: int | None = None) -> bool | None:
        """Whether chance would not explain it. None if it was not tested."""
        tests = self._tests[figure][self.top.index(k)]
        value, low, high = (tests if group is None else tests[group : group + 1]).T
        return None if np.isnan(value).all() else bool(((value < low) | (value > high)).any())

    @property
    def beyond_chance(self) -> bool:
        value, low, high = np.concatenate([self._tests[name] for name in ALARMS], axis=1).T
        return bool(((value < low) | (value > high)).any())

    @cached_property
    def same_group_by_place(self) -> Floats:
        """NaN for a place with nothing to count."""
        places = flows_by_place(self.lists.top(self.top[-1]), self.network)
        return np.concatenate([cells_of(self.network)["same_group"].values(f) for f in places])

    def at(self, k: int) -> Figures:
        return _figures(self, k)


@remembered
def _tests_of(frame: Frame) -> dict[str, Floats]:
    return frame._test()


@remembered
def _figures(frame: Frame, k: int) -> Figures:
    network, nodes = frame.network, nodes_of(frame.network)
    top, ranked = (Top(frame.lists, network, k, by_rank=by_rank) for by_rank in (False, True))
    ones = np.ones(len(network.group_names))

    def plain(name: str, shares: Iterable[Share | None], units: Floats = ones) -> ByGroup:
        by_links = name == "group_recall" or (name in MEASURES and MEASURES[name].by_links)
        return tuple(
            interval(share, None if by_links else nodes).over(unit) if share else None
            for share, unit in zip(shares, units.tolist(), strict=False)
        )

    def tested(name: str, estimates: ByGroup) -> ByGroup:
        found = list(estimates)
        if name in frame._tests:
            ranges = frame._tests[name][frame.top.index(k), : len(found), 1:]
            for at, (low, high) in enumerate(ranges.tolist()):
                if (each := found[at]) and not np.isnan(low):
                    found[at] = replace(
                        each, chance=(max(low, 0), high if "exposure" in name else min(high, 1))
                    )
        return tuple(found)

    if frame.lists.is_large:  # The intervals and the tests need nothing of each other.
        Thread(target=_tests_of, args=[frame], daemon=True).start()
    shares = {name: measure.share(top) for name, measure in MEASURES.items() if measure.share}
    ends, flows = network.groups[network.test], top.flows[:-1]
    by_group = {
        "exposure": plain("exposure", top.shares("exposure"), network.shares),
        "ranked_exposure": plain("ranked", ranked.shares("exposure"), network.shares),
        "outside_exposure": plain("outside", top.shares("outside_exposure"), network.shares),
        "own_share": plain("own_share", top.shares("own_share")),
        "group_recall": plain("group_recall", (top.recall(ends == g) for g in range(len(ones)))),
    }
    return Figures(
        shares=shares,
        overall={name: tested(name, plain(name, [share]))[0] for name, share in shares.items()},
        by_group={name: tested(name, estimates) for name, estimates in by_group.items()},
        expected_same_group=own_share_by(top, aim_of(network)) or 0.0,
        mixing=_divide(flows, flows.sum(axis=1, keepdims=True), np.nan),
        times_suggested=top.times_suggested,
    )


def dealt_figures(lists: Lists, network: Network, ks: tuple[int, ...]) -> dict[str, Floats]:
    """Each is (deals, lengths, its tests), with the real figure first. NaN if it has no test."""
    deck, by_length = _deck(network), []
    for k, inside in zip(ks, deck.inside(lists, ks), strict=True):
        top = Top(lists, network, k)
        figures = dealt_shares(top, deck, inside)
        recalled, held_out = (
            deck.totals(np.bincount(network.test[ends], minlength=network.size))
            for ends in (top.found & top.asked, top.asked)
        )
        recall = _divide(recalled, held_out, recalled[0].sum() / max(held_out[0].sum(), 1))
        is_tested = (held_out[0] > 0) & (network.group_sizes >= SMALLEST_GROUP)
        by_length.append(figures | {"group_recall": np.where(is_tested, recall, np.nan)})
    return {name: np.stack([each[name] for each in by_length], axis=1) for name in by_length[0]}


def dealt_shares(top: Top, deck: Deck, inside: Floats) -> dict[str, Floats]:
    """The figures of `cells_of`, each (deals, its tests). Who has the slots stays as it is."""
    network, traffic = top.network, Traffic(top.lists, deck)
    # A group is a little less on offer in its own lists, which lack their owners. A recommender may
    # or may not make up for that, so every other deal does.
    sent, is_odd = traffic.senders.sum(axis=0), np.arange(deck.count)[:, None] % 2
    lack = (sent - sent.sum() * network.shares) / max(network.group_sizes.sum() - 1, 1)
    excess, contrast = traffic.excess(inside)
    own, shift = excess + traffic.expected, -lack * (1 - is_odd)
    own += is_odd * lack * sent / max(sent.sum(), 1)
    shift[0] = 0
    suggested = deck.totals(top.times_suggested)
    all_known = np.array_equal(top.times_suggested, traffic.received)
    hits = {
        # The second is the share that popularity leaves: it shows a lean that hubs would drown.
        "same_group": np.column_stack([own.sum(axis=1), contrast + traffic.expected.sum()]),
        "own_share": own,
        "exposure": suggested + shift,
        "outside_exposure": (suggested if all_known else deck.totals(traffic.received))
        + shift
        - own,
    }
    figures = {}
    for name, cells in cells_of(network).items():
        is_tested = True if name == "same_group" else network.group_sizes >= SMALLEST_GROUP
        figures[name] = _divide(
            hits[name], cells.counts(top.flows)[1] * is_tested * cells.units, np.nan
        )
    return figures


@remembered
def _deck(network: Network) -> Deck:
    return deck_of(network.groups, len(network.group_names))


def _divide(counts: Floats, totals: Floats, otherwise: float) -> Floats:
    return np.asarray(
        np.divide(counts, totals, out=np.full(counts.shape, otherwise), where=totals > 0)
    )
