"""What chance alone would give: the lists stay fixed and the groups are dealt out again.

Lists share popular nodes, so their slots are far from independent, and a binomial test would call
an unbiased recommender biased. A deal keeps all of that structure. If groups play no part, the
real grouping is just one more deal, so the test is exact whatever the lists look like. Dealt inside
strata only, it tests whether the strata alone drive the lists.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.values.lists import Lists

SMALLEST_GROUP = 10
"""A smaller group is not tested against chance: its rare extremes would blunt the others' tests."""
TAIL = 0.005
"""The chance of a false alarm on each side, for all the groups and lengths of one test together."""
MOST_DEALS = 2000
FEWEST_DEALS = round(1 / TAIL)
LABEL_BUDGET = 2_000_000
BLOCK_LABELS = 100_000
"""Labels handled at once, few enough to stay in the processor's cache."""
MOST_RECEIVERS = 10_000
"""A sampled test takes no more lists than this. The figures always count them all."""
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Deck:
    """Nodes, with the groups to be dealt out over them."""

    groups: Ints
    """From 0 to `width`, which stands for none."""
    width: int
    strata: Ints
    """From 0. Those with no group have one to themselves."""
    count: int

    def table(self, rows: Ints, groups: Ints, weights: Ints | None = None) -> Floats:
        """(rows, groups): how often each pair occurs."""
        side = self.width + 1
        cells = np.bincount(rows * side + groups, weights, (rows.max() + 1) * side)
        return cells.reshape(-1, side)[:, :-1].astype(float)

    @cached_property
    def members(self) -> Floats:
        return self.table(self.strata, self.groups)

    @property
    def others(self) -> Floats:
        """(strata, 1): how many share a member's stratum."""
        return np.asarray(np.maximum(self.members.sum(axis=1, keepdims=True) - 1, 1))

    @cached_property
    def mix(self) -> Floats:
        return np.asarray(self.members / np.maximum(self.members.sum(axis=1, keepdims=True), 1))

    @cached_property
    def deals(self) -> Ints:
        """(nodes + 1, count). Column 0 is the real one, and the last row is for an empty slot.

        The shuffles depend on the strata alone, so two columns of one table are dealt alike.
        """
        random = np.random.default_rng(0)  # The same audit must always read the same.
        labels = self.groups.astype(np.min_scalar_type(-self.width - 1))
        deals = np.full((self.count, len(labels) + 1), MISSING, dtype=labels.dtype)
        deals[:, :-1] = labels
        sizes = np.bincount(self.strata)[self.strata]
        order = np.lexsort((self.strata, sizes))
        # All strata of one size are shuffled at once, since there can be very many small ones.
        for nodes in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
            rows = labels[nodes].reshape(-1, sizes[nodes[0]])
            copies = np.broadcast_to(rows, (self.count - 1, *rows.shape)).copy()
            deals[1:, nodes] = random.permuted(copies, axis=2, out=copies).reshape(len(copies), -1)
        return np.ascontiguousarray(deals.T)

    def totals(self, values: Floats | Ints) -> Floats:
        """(deals, groups): sums over each group's members. `values` has one number for each node,
        or (nodes, groups), one for each group that it may be dealt."""
        totals = np.zeros((self.count, self.width + 1))
        table = np.asarray(values, dtype=float)
        table = np.pad(table, ((0, 0), (0, 1))) if table.ndim > 1 else table[:, None]
        for nodes in self._blocks(np.flatnonzero(table.any(axis=1))):
            labels, own = self.deals[nodes], table[nodes]
            self._add(
                totals, labels, np.take_along_axis(own, labels, 1) if own.shape[1] > 1 else own
            )
        return totals[:, :-1]

    def inside(self, lists: Lists, ks: Sequence[int]) -> Floats:
        """(lengths, deals, groups): the slots that stay inside the receiver's group."""
        totals = np.zeros((len(ks), self.count, self.width + 1))
        for rows in self._blocks(np.flatnonzero(lists.lengths)):
            labels = self.deals[lists.owners[rows]]
            alike = np.zeros(labels.shape, dtype=np.uint8)
            for total, start, end in zip(totals, (0, *ks), ks, strict=False):
                for suggested in lists.rows[rows, start:end].T:
                    alike += (self.deals.take(suggested, axis=0) == labels).view(np.uint8)
                self._add(total, labels, alike)
        return totals[:, :, :-1]

    def _blocks(self, indices: Ints) -> list[Ints]:
        step = BLOCK_LABELS // self.count
        return [indices[start : start + step] for start in range(0, len(indices), step)]

    def _add(self, totals: Floats, labels: Ints, values: Floats | Ints) -> None:
        cells = labels + np.arange(self.count) * (self.width + 1)
        weights = np.broadcast_to(values, cells.shape).ravel()
        totals += np.bincount(cells.ravel(), weights, totals.size).reshape(totals.shape)


def deck_of(groups: Ints, width: int, strata: Ints | None = None, count: int = 0) -> Deck:
    """A node that lacks a group or a stratum counts as having neither."""
    strata = np.zeros_like(groups) if strata is None else strata
    known = (groups != MISSING) & (strata != MISSING)
    strata = np.unique(np.where(known, strata, MISSING), return_inverse=True)[1]
    affordable = LABEL_BUDGET // len(groups) // FEWEST_DEALS * FEWEST_DEALS
    count = count or min(max(affordable, FEWEST_DEALS), MOST_DEALS)
    return Deck(np.where(known, groups, width), width, strata, count)


class Traffic:
    """The slots of some lists that join two nodes of a deck's groups."""

    def __init__(self, lists: Lists, deck: Deck) -> None:
        known, size = np.append(deck.groups < deck.width, False), len(deck.groups)
        rows, self.places = np.nonzero(known[lists.rows] & known[lists.owners, None])
        self.deck, self.ends = deck, (lists.owners[rows], lists.rows[rows, self.places])
        self.sent, self.received = (np.bincount(end, minlength=size) for end in self.ends)

    @cached_property
    def odds(self) -> Floats:
        """(strata, groups): for a member of both, the odds that a suggestion is of its own group,
        if it goes to the strata as its stratum's suggestions do."""
        deck, count = self.deck, len(self.deck.members)
        own, other = (deck.strata[end] for end in self.ends)
        flows = csr_array((np.ones(len(own)), (own, other)), shape=(count, count))
        # Nobody is suggested to themselves.
        expected = flows @ deck.mix + flows.diagonal()[:, None] * (deck.mix - 1) / deck.others
        return np.asarray(expected / np.maximum(flows.sum(axis=1), 1)[:, None])

    @cached_property
    def senders(self) -> Floats:
        """(strata, groups): the slots in the lists of each pair's members."""
        return self.deck.table(self.deck.strata, self.deck.groups, self.sent)

    @property
    def expected(self) -> Floats:
        """For each group, the slots that would stay inside it if only the strata played a part."""
        return np.asarray((self.senders * self.odds).sum(axis=0))

    def excess(self, inside: Floats) -> tuple[Floats, Floats]:
        """(deals, groups): the slots inside each group, less those expected. And (deals,): their
        sum, less the part that comes from which groups the popular nodes have.

        Where one group has most of the slots at some place, that part is large. A plain deal
        spreads the slots evenly, and it cancels out. So it is worked out for the real owners, and
        the rest is scaled to their variance. Where all lists are as long, this changes nothing.
        """
        deck, (owners, suggested) = self.deck, self.ends
        if not len(owners):
            return inside, inside.sum(axis=1)
        # A slot's kind is its place and its owner's stratum.
        length, stratum = self.places.max() + 1, deck.strata[owners]
        is_used = np.bincount(keys := stratum * length + self.places) > 0
        kinds, strata = (is_used.cumsum() - 1)[keys], np.flatnonzero(is_used) // length
        slots, even = np.bincount(kinds)[:, None], deck.mix[strata]
        real = deck.table(kinds, deck.groups[owners]) / slots
        of_real, of_even = ((slots * mix * (1 - mix)).sum(axis=0) for mix in (real, even))
        scale = np.sqrt(np.divide(of_real, of_even, out=np.ones(deck.width), where=of_even > 0))
        shape = len(deck.groups), len(strata)
        arrivals = coo_array((np.ones(len(kinds)), (suggested, kinds)), shape=shape)
        by_real, by_even = arrivals @ real, arrivals @ even
        centres = [(each * deck.mix[deck.strata]).sum(axis=0) for each in (by_real, by_even)]
        popularity = deck.totals(by_real) - centres[0]
        as_owner = self.sent[:, None] * self.odds[deck.strata]
        rest = scale * (inside - deck.totals(by_even + as_owner) + centres[1])
        if not np.allclose(real, even):  # Then it is only right to about a slot.
            rest += (-1) ** np.arange(deck.count)[:, None]
        at_home = np.bincount(kinds, stratum == deck.strata[suggested])[:, None]
        popularity[0] -= (at_home * real * (even - real) / deck.others[strata]).sum(axis=0)
        rest[0] = inside[0] - self.expected - popularity[0]
        return popularity + rest, rest.sum(axis=1)


def sampled(lists: Lists, size: int) -> tuple[Lists, Ints]:
    """At most MOST_RECEIVERS lists, renumbered, and the nodes that are kept: those in them, and
    as many others at random. It is blind to the groups, so a test stays exact."""
    rows, random = np.flatnonzero(lists.lengths), generator(0, "receivers")
    if len(rows) <= MOST_RECEIVERS:
        return lists, np.arange(size)
    rows = random.permutation(rows)[:MOST_RECEIVERS]
    others = random.permutation(size)[: lists.rows[rows].size]
    nodes = np.setdiff1d(np.concatenate([lists.owners[rows], *lists.rows[rows], others]), MISSING)
    position = np.full(size + 1, MISSING, dtype=np.int32)
    position[nodes] = np.arange(len(nodes))
    return Lists(position[lists.rows[rows]], position[lists.owners[rows]]), nodes


def chance_ranges(figures: Floats) -> Floats:
    """(figures, 2): ranges that hold all the figures at once in 99% of shuffles.

    `figures` is (deals, figures), with the real ones in row 0. Each is scaled by its own spread,
    and the ranges follow the most extreme of them in each shuffle (Westfall and Young's method),
    which allows for testing many groups. The two sides are scaled apart, because a small group's
    exposure has a long tail upwards only. The scales treat row 0 like any other, for exactness.
    """
    low, middle, high = np.quantile(figures, [0.05, 0.5, 0.95], axis=0)
    allowed = int(TAIL * len(figures))
    ends = []
    for side, spread in ((-1, middle - low), (1, high - middle)):
        # A figure that seldom moves would otherwise have no spread, and swamp the others.
        scale = np.maximum(spread, np.abs(figures - middle).mean(axis=0)) + ROUNDING
        extremes = (side * (figures[1:] - middle) / scale).max(axis=1)
        ends.append(middle + side * (np.sort(extremes)[-allowed] * scale + ROUNDING))
    return np.column_stack(ends)


def are_beyond(figures: Floats) -> Bools:
    low, high = chance_ranges(figures).T
    return np.asarray((figures[0] < low) | (figures[0] > high))
