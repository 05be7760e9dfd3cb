"""Who was shown whom, and at which place. The measuring does not know where they come from."""

from dataclasses import dataclass, replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints


@dataclass(frozen=True, eq=False)
class Lists:
    rows: Ints
    """(lists, places): node positions, best first, with MISSING in an empty place."""
    owners: Ints
    """Who was shown each row. One node may own many, or none."""
    sampled: bool = False
    """The owners are a random sample, and the others were not asked."""

    def top(self, k: int) -> "Lists":
        return replace(self, rows=self.rows[:, :k])

    @property
    def lengths(self) -> Ints:
        return np.asarray((self.rows != MISSING).sum(axis=1))

    @property
    def receivers(self) -> Ints:
        """Those who were shown anyone."""
        return np.unique(self.owners[self.lengths > 0])

    @property
    def longest(self) -> int:
        """The last place that any list fills."""
        return int(np.flatnonzero((self.rows != MISSING).any(axis=0)).max(initial=-1)) + 1


def one_each(rows: Ints) -> Lists:
    """Row v is node v's list."""
    return Lists(rows, np.arange(len(rows)))
