"""Where the slots of some lists go, and how many would stay in a group if groups played no part."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.measure.chance import Deck
from fairegm_core.values.lists import Lists


class Traffic:
    """The slots of some lists that join two nodes of a deck's groups."""

    def __init__(self, lists: Lists, deck: Deck) -> None:
        self.deck = deck
        size, count = len(deck.groups), len(deck.members)
        known, strata = np.append(deck.groups < deck.width, False), np.append(deck.strata, 0)
        is_asked, own = known[lists.owners], deck.strata[lists.owners]
        cells = own * (deck.width + 1) + deck.groups[lists.owners]
        lengths, self.received = np.zeros(len(own), dtype=np.int32), np.zeros(size, dtype=np.int64)
        self.flows = csr_array((count, count))
        """(strata, strata): the slots that each one's lists give to each."""
        self._by_real, self._by_even = np.zeros((2, size, deck.width))
        self._places: list[tuple[Ints, Floats, Floats]] = []
        """For each place and stratum: its slots, its owners' mix, and its slots that stay in it."""
        held = np.flatnonzero(deck.members.any(axis=1))
        for place in lists.rows.T:  # One at a time, as a log is too long for whole copies.
            suggested = place.astype(np.intp)
            counted = known.take(suggested) & is_asked
            kept = slice(None) if counted.all() else np.flatnonzero(counted)
            table = np.bincount(cells[kept], None, count * (deck.width + 1)).reshape(count, -1)
            slots = table.sum(axis=1, keepdims=True)
            real, suggested = table[:, :-1] / np.maximum(slots, 1), suggested[kept]
            lengths += counted
            self.received += (received := np.bincount(suggested, minlength=size))
            if len(held) == 1:
                flows = csr_array((slots[held, 0].astype(float), (held, held)), (count, count))
                self._by_real += received[:, None] * real[held]
            else:
                ones = np.ones(len(suggested))
                flows = csr_array((ones, (own[kept], strata[suggested])), (count, count))
                arrivals = coo_array((ones, (suggested, own[kept])), (size, count))
                self._by_real += arrivals @ real
                self._by_even += arrivals @ deck.mix
            self.flows = self.flows + flows
            self._places.append((slots, real, flows.diagonal()[:, None]))
        if len(held) == 1:
            self._by_even = self.received[:, None] * deck.mix[held]
        self.sent = np.bincount(lists.owners, lengths, size)

    @cached_property
    def odds(self) -> Floats:
        """(strata, groups): for a member of both, the odds that a suggestion is of its own group,
        if it goes to the strata as its stratum's suggestions do."""
        deck, flows = self.deck, self.flows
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
        deck, by_real, by_even = self.deck, self._by_real, self._by_even
        if not self.sent.any():
            return inside, inside.sum(axis=1)
        # A slot's kind is its place and its owner's stratum.
        slots, real, at_home = (np.concatenate(each) for each in zip(*self._places, strict=True))
        kinds = np.flatnonzero(slots)
        slots, real, at_home = slots[kinds], real[kinds], at_home[kinds]
        even = deck.mix[strata := kinds % len(deck.members)]
        of_real, of_even = ((slots * mix * (1 - mix)).sum(axis=0) for mix in (real, even))
        scale = np.sqrt(np.divide(of_real, of_even, out=np.ones(deck.width), where=of_even > 0))
        centres = [(each * deck.mix[deck.strata]).sum(axis=0) for each in (by_real, by_even)]
        popularity = deck.totals(by_real) - centres[0]
        as_owner = self.sent[:, None] * self.odds[deck.strata]
        rest = scale * (inside - deck.totals(by_even + as_owner) + centres[1])
        if not np.allclose(real, even):  # Then it is only right to about a slot.
            rest += (-1) ** np.arange(deck.count)[:, None]
        popularity[0] -= (at_home * real * (even - real) / deck.others[strata]).sum(axis=0)
        rest[0] = inside[0] - self.expected - popularity[0]
        return popularity + rest, rest.sum(axis=1)
