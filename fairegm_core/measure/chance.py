"""What chance alone would give: the lists stay fixed and the groups are dealt out again.

Lists share popular nodes, so their slots are far from independent, and a binomial test would call
an unbiased recommender biased. A deal keeps all of that structure. If groups play no part, the
real grouping is just one more deal, so the test is exact whatever the lists look like. Dealt inside
strata only, it tests whether the strata alone drive the lists.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.common.side_by_side import THREADS, side_by_side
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
RING_NODES = 100_000
_FEW_GROUPS = 8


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

    @cached_property
    def _ring(self) -> tuple[Ints, Ints] | None:
        """With very many nodes in one stratum, they stand in a ring in random order, and each deal
        passes the groups on by one. That needs no table of every node's group in every deal.

        This gives the ring's groups, and the place on it of each node and then of an empty slot.
        """
        nodes = np.random.default_rng(0).permutation(np.flatnonzero(self.groups < self.width))
        if len(nodes) < RING_NODES or np.count_nonzero(self.members.any(axis=1)) > 1:
            return None
        labels, others = self.groups[nodes], np.repeat([self.width, MISSING], self.count)
        ring = np.concatenate([labels, labels[: self.count], others]).astype(np.int8)
        places = np.full(len(self.groups) + 1, len(ring) - 2 * self.count, dtype=np.int32)
        places[nodes], places[-1] = np.arange(len(nodes)), len(ring) - self.count
        return ring, places

    def dealt_to(self, nodes: Ints) -> Ints:
        """(nodes, count): their group in each deal."""
        if self._ring is None:
            return self.deals.take(nodes, axis=0)
        ring, places = self._ring
        # As one item for each run of groups, which NumPy copies far faster than a row.
        runs = np.ndarray(len(ring) - self.count + 1, f"V{self.count}", ring.data, strides=(1,))
        return runs[places.take(nodes)].view(np.int8).reshape(len(nodes), self.count)

    def _totals_on_ring(self, table: Floats, ring: Ints, places: Ints) -> Floats:
        """The sums for all turns of the ring at once are a cross-correlation."""
        length, totals = fft.next_fast_len(len(ring), real=True), np.zeros((self.count, self.width))
        on_ring = np.zeros(length)
        for group in range(self.width if table.any() else 0):
            if group < table.shape[1]:  # One column serves all groups.
                on_ring[places[:-1]] = table[:, group] * (self.groups < self.width)
                values = fft.rfft(on_ring).conj()
            totals[:, group] = fft.irfft(values * self._waves[group], length)[: self.count]
        return np.round(totals, 6)

    @cached_property
    def _waves(self) -> list[NDArray[np.complex128]]:
        assert self._ring is not None
        length = fft.next_fast_len(len(self._ring[0]), real=True)
        return [fft.rfft((self._ring[0] == g).astype(float), length) for g in range(self.width)]

    def totals(self, values: Floats | Ints) -> Floats:
        """(deals, groups): sums over each group's members. `values` has one number for each node,
        or (nodes, groups), one for each group that it may be dealt."""
        totals = np.zeros((self.count, self.width + 1))
        table = np.asarray(values, dtype=float)
        if self._ring is not None:
            return self._totals_on_ring(table.reshape(len(table), -1), *self._ring)
        table = np.pad(table, ((0, 0), (0, 1))) if table.ndim > 1 else table[:, None]
        for nodes in self._blocks(np.flatnonzero(table.any(axis=1))):
            labels, own = self.deals[nodes], table[nodes]
            self._add(
                totals, labels, np.take_along_axis(own, labels, 1) if own.shape[1] > 1 else own
            )
        return totals[:, :-1]

    def inside(self, lists: Lists, ks: Sequence[int]) -> Floats:
        """(lengths, deals, groups): the slots that stay inside the receiver's group."""
        shares = np.array_split(np.flatnonzero(lists.lengths), THREADS if lists.is_large else 1)
        tasks = (partial(self._inside, lists, ks, rows) for rows in shares)
        return np.asarray(np.sum(list(side_by_side(tasks, is_large=lists.is_large)), axis=0))

    def _inside(self, lists: Lists, ks: Sequence[int], chosen: Ints) -> Floats:
        totals = np.zeros((len(ks), self.count, self.width + 1))
        for rows in self._blocks(chosen):
            labels = self.dealt_to(lists.owners[rows])
            alike = np.zeros(labels.shape, dtype=np.uint8)
            for total, start, end in zip(totals, (0, *ks), ks, strict=False):
                for suggested in lists.rows[rows, start:end].T:
                    alike += (self.dealt_to(suggested) == labels).view(np.uint8)
                if self.width > _FEW_GROUPS:
                    self._add(total, labels, alike)
                    continue
                for group in range(self.width):
                    total[:, group] += (alike * (labels == group)).sum(axis=0, dtype=np.uint16)
        return totals[:, :, :-1]

    def _blocks(self, indices: Ints) -> list[Ints]:
        # The slots of so many lists fit in 16 bits.
        step = min(BLOCK_LABELS * (3 if self._ring else 1) // self.count, 1500)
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
