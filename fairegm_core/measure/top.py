"""The first k places of some lists, and the sums over their slots that every figure is made of."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.measure.intervals import Share, share_of
from fairegm_core.measure.parity import place_weights
from fairegm_core.measure.utility import both_directions, found
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network


@dataclass(frozen=True, eq=False)
class Cells:
    """Shares of slots. Each is defined by which cells of the flows are its cases, and which of
    those are hits. The flows are (receiver's group or none, suggested group)."""

    hits: Bools
    """(shares, groups + 1, groups), as is `cases`."""
    cases: Bools
    units: Floats
    """What each share is divided by."""

    def counts(self, flows: Floats) -> tuple[Floats, Floats]:
        return np.einsum("fgh,gh->f", self.hits, flows), np.einsum("fgh,gh->f", self.cases, flows)

    def values(self, flows: Floats) -> Floats:
        """NaN where there is no case."""
        hits, cases = self.counts(flows)
        return np.asarray(hits / np.where(cases > 0, cases, np.nan) / self.units)


@remembered
def cells_of(network: Network) -> dict[str, Cells]:
    count = len(network.group_names)
    group, receiver, suggested = np.indices((count, count + 1, count))
    known, inside, ones = receiver < count, receiver == suggested, np.ones(count)
    outsiders = known & (receiver != group)
    return {
        "same_group": Cells(inside[:1], known[:1], ones[:1]),
        "own_share": Cells(inside & (receiver == group), receiver == group, ones),
        "exposure": Cells(suggested == group, np.ones_like(known), network.shares),
        # Groups that are kept wholly apart each have an exposure of 1, and only this shows it.
        "outside_exposure": Cells(outsiders & (suggested == group), outsiders, network.shares),
    }


@remembered
def listed_in(lists: Lists, network: Network) -> Ints:
    """The group in each slot, in a byte."""
    groups = np.append(network.groups, MISSING).astype(np.int8)
    listed = np.empty(lists.rows.shape, dtype=np.int8)
    for block in lists.blocks():
        groups.take(lists.rows[block], out=listed[block], mode="wrap")
    return listed


@remembered
def flows_by_place(lists: Lists, network: Network) -> Floats:
    """(places, groups + 1, groups): the flows of each place alone."""
    side, listed = len(network.group_names) + 1, listed_in(lists, network)
    tallies = np.zeros(listed.shape[1] * side**2)
    places = np.arange(listed.shape[1]) * side**2 + 1  # An empty slot comes first, at MISSING + 1.
    for block in lists.blocks():
        rows = network.groups[lists.owners[block], None] % side * side
        tallies += np.bincount((rows + places + listed[block]).ravel(), minlength=len(tallies))
    return tallies.reshape(-1, side, side)[:, :, 1:]


@remembered
def _counts(lists: Lists, network: Network) -> Ints:
    listed, side = listed_in(lists, network), len(network.group_names) + 1
    counts = np.empty((len(listed), side - 1), dtype=np.min_scalar_type(-2 * listed.shape[1] - 1))
    for block in lists.blocks():
        size = len(listed[block]) * side
        cells = np.arange(1, size, side)[:, None] + listed[block]
        counts[block] = np.bincount(cells.ravel(), minlength=size).reshape(-1, side)[:, 1:]
    return counts


@remembered
def _times_suggested(lists: Lists, size: int) -> Ints:
    times = np.zeros(size + 1, dtype=np.int64)
    for block in lists.blocks():
        np.add.at(times, lists.rows[block].ravel(), 1)
    return times[:-1]


class Top:
    def __init__(self, lists: Lists, network: Network, k: int, *, by_rank: bool = False) -> None:
        """`by_rank` weights each slot by its place, in the flows and the shares made of them."""
        self.lists, self.network, self.k = lists.top(k), network, k
        self.weights = place_weights(self.lists.rows.shape[1]) ** by_rank

    @cached_property
    def flows(self) -> Floats:
        return np.tensordot(self.weights, flows_by_place(self.lists, self.network), 1)

    def values(self, figure: str) -> Floats:
        return cells_of(self.network)[figure].values(self.flows)

    def shares(self, figure: str) -> Iterator[Share | None]:
        """With each node's part, from the slots that it gives and those that it receives."""
        cells, groups = cells_of(self.network)[figure], self.network.groups
        sent, received = self._ends

        def by_node(chosen: Bools) -> Floats:
            as_owner = np.einsum("vg,vg->v", sent, chosen.astype(float).take(groups, axis=0))
            shown_to = chosen.T.astype(float).take(groups, axis=0)
            return np.asarray(as_owner + np.einsum("vg,vg->v", received, shown_to))

        for hits, cases in zip(cells.hits, cells.cases, strict=True):
            yield share_of(by_node(hits), by_node(cases), units_per_case=2)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """Each node's slots by the group that is suggested, and by the group that it is shown."""
        rows, owners, groups = self.lists.rows, self.lists.owners, self.network.groups
        side = len(self.network.group_names) + 1
        sent, received = np.zeros((2, len(groups) + 1, side))
        for block in self.lists.blocks():
            own, listed = owners[block, None].astype(np.intp), self.listed[block]
            weights = (self.weights * (listed != MISSING)).ravel()
            np.add.at(sent.ravel(), (own * side + 1 + listed).ravel(), weights)
            np.add.at(received.ravel(), (rows[block] * side + groups[own] % side).ravel(), weights)
        return sent[:-1, 1:], received[:-1]

    @property
    def listed(self) -> Ints:
        return listed_in(self.lists, self.network)

    @property
    def counts(self) -> Ints:
        """(lists, groups)."""
        return _counts(self.lists, self.network)

    @property
    def times_suggested(self) -> Ints:
        return _times_suggested(self.lists, self.network.size)

    @cached_property
    def found(self) -> Bools:
        """(held-out links, 2): whether a list of each end holds the other end."""
        pairs = both_directions(self.network.test)
        if not len(pairs):
            return np.zeros((0, 2), dtype=bool)
        return found(self.lists, pairs, self.network.size).reshape(2, -1).T

    @cached_property
    def asked(self) -> Bools:
        """(held-out links, 2): the ends that count."""
        test = self.network.test
        return np.isin(test, self.lists.owners) if self.lists.sampled else np.ones(test.shape, bool)

    def recall(self, counted: Bools | bool = True) -> Share | None:
        """Each held-out link counts once from either end. A link is one unit."""
        counted = self.asked & counted
        return share_of((self.found & counted).sum(1, dtype=float), counted.sum(1, dtype=float))
