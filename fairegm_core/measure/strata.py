"""The same-group share that is left when groups are dealt out again inside strata only.

If the strata alone drive the lists, the real grouping is one more such deal, so the test is exact.
With a single stratum it is the test of `chance.py`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.measure.chance import BLOCK_LABELS

MOST_RECEIVERS = 10_000
"""A test takes no more lists than this. The figures always count them all."""


@dataclass(frozen=True, eq=False)
class Slots:
    """Lists among nodes that all have a group and a stratum."""

    lists: Ints
    """Of the first nodes. Any others are only suggested."""
    groups: Ints
    strata: Ints

    @property
    def sent(self) -> Ints:
        return np.asarray((self.lists != MISSING).sum(axis=1))

    @property
    def members(self) -> Ints:
        """(strata, groups): how many nodes each pair has."""
        shape = int(self.strata.max()) + 1, int(self.groups.max()) + 1
        cells = self.strata * shape[1] + self.groups
        return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def slots_of(top: Ints, groups: Ints, strata: Ints | None = None) -> Slots | None:
    """Leaves out the nodes that lack either. None if no suggestion joins two of the rest."""
    strata = np.zeros_like(groups) if strata is None else strata
    known = np.flatnonzero((groups != MISSING) & (strata != MISSING))
    slots = _among(Slots(top, groups, strata), known, known[:0])
    return slots if slots.sent.any() else None


def same_group(slots: Slots) -> float:
    inside = (slots.groups[slots.lists] == slots.groups[:, None]) & (slots.lists != MISSING)
    return float(inside.sum() / slots.sent.sum())


def expected_same_group(slots: Slots) -> float:
    """With lists of one length, the mean over all deals. Otherwise it follows who has the slots."""
    sent = slots.sent
    return float(sent @ _odds(slots)[slots.strata, slots.groups] / sent.sum())


def is_sampled(slots: Slots) -> bool:
    return int(np.count_nonzero(slots.sent)) > MOST_RECEIVERS


def excesses(slots: Slots, count: int) -> Floats:
    """The same-group share less the expected one: the real figure, and then that of each deal."""
    slots = _sample(slots)
    deals, odds, sent = deal_within(slots.groups, slots.strata, count), _odds(slots), slots.sent
    excess, step = np.zeros(count), BLOCK_LABELS // count
    for start in range(0, len(sent), step):
        block = slice(start, min(start + step, len(sent)))
        labels = deals[block]
        inside = np.zeros(labels.shape, dtype=np.uint8)
        for suggested in slots.lists[block].T:
            inside += deals.take(suggested, axis=0) == labels
        excess += inside.sum(axis=0) - sent[block] @ odds[slots.strata[block, None], labels]
    return np.asarray(excess / sent.sum())


def deal_within(groups: Ints, strata: Ints, count: int) -> Ints:
    """(nodes + 1, count). Column 0 is `groups`, and the last row is MISSING, for an empty slot.

    The shuffles depend on the strata alone, so two columns of one table are dealt alike.
    """
    random = np.random.default_rng(0)  # The same audit must always read the same.
    labels = groups.astype(np.min_scalar_type(-int(groups.max()) - 1))
    deals = np.full((count, len(groups) + 1), MISSING, dtype=labels.dtype)
    deals[:, :-1] = labels
    sizes = np.bincount(strata)[strata]
    order = np.lexsort((strata, sizes))
    # All strata of one size are shuffled at once, since there can be very many small ones.
    for nodes in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
        rows = labels[nodes].reshape(-1, sizes[nodes[0]])
        copies = np.broadcast_to(rows, (count - 1, *rows.shape)).copy()
        deals[1:, nodes] = random.permuted(copies, axis=2, out=copies).reshape(count - 1, -1)
    return np.ascontiguousarray(deals.T)


def _odds(slots: Slots) -> Floats:
    """(strata, groups): for a member of both, the odds that a suggestion is of its own group, if
    it goes to the strata as its stratum's suggestions do."""
    members = slots.members
    sizes = members.sum(axis=1, keepdims=True)
    owners, places = np.nonzero(slots.lists != MISSING)
    ends = slots.strata[owners], slots.strata[slots.lists[owners, places]]
    flows = csr_array((np.ones(len(owners)), ends), shape=(len(sizes), len(sizes)))
    mix = members / np.maximum(sizes, 1)
    mix_of_others = (members - 1) / np.maximum(sizes - 1, 1)  # Nobody is suggested to themselves.
    expected = flows @ mix + flows.diagonal()[:, None] * (mix_of_others - mix)
    return np.asarray(expected / np.maximum(flows.sum(axis=1), 1)[:, None])


def _sample(slots: Slots) -> Slots:
    """Some lists and those whom they hold. It is blind to the groups, so the test stays exact."""
    if not is_sampled(slots):
        return slots
    receivers = generator(0, "receivers").permutation(np.flatnonzero(slots.sent))[:MOST_RECEIVERS]
    return _among(slots, receivers, np.setdiff1d(slots.lists[receivers], [MISSING, *receivers]))


def _among(slots: Slots, receivers: Ints, others: Ints) -> Slots:
    nodes = np.concatenate([receivers, others])
    position = np.full(len(slots.groups) + 1, MISSING, dtype=np.int32)
    position[nodes] = np.arange(len(nodes))
    strata = np.unique(slots.strata[nodes], return_inverse=True)[1]
    return Slots(position[slots.lists[receivers]], slots.groups[nodes], strata)
