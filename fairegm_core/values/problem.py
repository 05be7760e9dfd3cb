"""A graph with its groups chosen and its links split: what a method trains on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.values.graph import Noun
from fairegm_core.values.origin import Origin


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Who is in the audit, their groups and their links. Pairs are (count, 2), lower end first."""

    name: str
    noun: Noun
    ids: tuple[str, ...]
    names: tuple[str, ...]
    attribute: str
    groups: Ints
    """Each node's position in `group_names`, or MISSING."""
    group_names: tuple[str, ...]
    """At least two, and none without members."""
    train: Ints
    test: Ints
    """Held-out links. Where the lists were uploaded: those that formed later, if any."""
    train_non_links: Ints
    """Unlinked pairs on which F1's threshold is fitted."""
    test_non_links: Ints
    """Unlinked pairs against which the held-out links are scored."""
    notes: tuple[str, ...] = ()
    sample: str | None = None
    origin: Origin | None = None
    tests_later: bool = False
    """The links under `test` formed after the lists were made, and were not held out."""
    hides_groups: bool = False
    """In a report's copy: some of those with no group are members of small ones."""

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def existing(self) -> Ints:
        """The links that there were when the lists were made."""
        return self.train if self.tests_later else np.concatenate([self.train, self.test])

    @property
    def test_name(self) -> str:
        return "later link" if self.tests_later else "held-out link"

    @cached_property
    def group_sizes(self) -> Ints:
        return np.bincount(self.groups[self.groups != MISSING], minlength=len(self.group_names))

    @property
    def shares(self) -> Floats:
        """P_S: each group's share of the nodes whose group is known."""
        sizes = self.group_sizes
        return np.asarray(sizes / sizes.sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    network: Network
    features: "csr_array[np.float32] | None"
    """(nodes, features), or None to learn one vector for each node."""
    feature_names: tuple[str, ...] = ()
