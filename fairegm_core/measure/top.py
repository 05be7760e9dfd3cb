"""The first k places of some lists, and the sums over their slots that every figure is made of."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.measure.intervals import Share, share_of
from fairegm_core.measure.parity import group_counts, listed_groups, place_weights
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


def flows_by_place(lists: Lists, network: Network) -> Floats:
    """(places, groups + 1, groups): the flows of each place alone."""
    side = len(network.group_names) + 1
    labels = np.append(network.groups % side, side - 1)  # The last is for an empty slot.
    rows = labels[lists.owners] * side
    tallies = [np.bincount(rows + labels[place], minlength=side**2) for place in lists.rows.T]
    return np.reshape(tallies, (-1, side, side))[:, :, :-1].astype(float)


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
            as_owner = np.einsum("vg,vg->v", sent, chosen[groups])
            return np.asarray(as_owner + np.einsum("vg,vg->v", received, chosen.T[groups]))

        for hits, cases in zip(cells.hits, cells.cases, strict=True):
            yield share_of(by_node(hits), by_node(cases), units_per_case=2)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """Each node's slots by the group that is suggested, and by the group that it is shown."""
        rows, owners, groups = self.lists.rows, self.lists.owners, self.network.groups
        counted, size = self.listed != MISSING, len(groups)
        starts = np.concatenate([[0], np.cumsum(counted.sum(axis=1))])
        weights = np.broadcast_to(self.weights, rows.shape)[counted]
        slots = csr_array((weights, rows[counted], starts), shape=(len(rows), size))
        members = np.eye(len(self.network.group_names) + 1)[groups]
        owned = csr_array((np.ones(len(rows)), (owners, np.arange(len(rows)))), (size, len(rows)))
        return owned @ (slots @ members[:, :-1]), slots.T @ members[owners]

    @cached_property
    def listed(self) -> Ints:
        return listed_groups(self.lists.rows, self.network.groups)

    @cached_property
    def counts(self) -> Ints:
        """(lists, groups)."""
        return group_counts(self.lists.rows, self.network, self.k)

    @cached_property
    def times_suggested(self) -> Ints:
        rows = self.lists.rows
        return np.bincount(rows[rows != MISSING], minlength=self.network.size)

    @cached_property
    def found(self) -> Bools:
        """(held-out links, 2): whether a list of each end holds the other end."""
        pairs = both_directions(self.network.test)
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
