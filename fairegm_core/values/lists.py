"""Who was shown whom, and at which place. The measuring does not know where they come from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints

BLOCK_SLOTS = 400_000


@dataclass(frozen=True, eq=False)
class Lists:
    rows: Ints
    """(lists, places): node positions, best first, with MISSING in an empty place."""
    owners: Ints
    """Who was shown each row. One node may own many, or none."""
    sampled: bool = False
    """The owners are a random sample, and the others were not asked."""
    _tops: dict[int, "Lists"] = field(default_factory=dict, init=False, repr=False)

    def top(self, k: int) -> "Lists":
        """The same object each time, so that what is remembered for it is found again."""
        if k >= self.rows.shape[1]:
            return self
        return self._tops.setdefault(k, replace(self, rows=self.rows[:, :k]))

    @property
    def is_large(self) -> bool:
        """Whether threads would save more than they cost."""
        return self.rows.size > 5 * BLOCK_SLOTS

    def blocks(self) -> list[slice]:
        return row_blocks(*self.rows.shape)

    @cached_property
    def lengths(self) -> Ints:
        return np.asarray((self.rows != MISSING).sum(axis=1, dtype=np.int32))

    @property
    def count(self) -> int:
        """Of the suggestions."""
        return int(self.lengths.sum(dtype=np.int64))

    @property
    def receivers(self) -> Ints:
        """Those who were shown anyone."""
        return np.flatnonzero(np.bincount(self.owners[self.lengths > 0]))

    @cached_property
    def longest(self) -> int:
        """The last place that any list fills."""
        return int(np.flatnonzero((self.rows != MISSING).any(axis=0)).max(initial=-1)) + 1


def row_blocks(count: int, width: int) -> list[slice]:
    """Runs of rows that stay in the processor's cache. A log is too long for whole copies."""
    step = max(BLOCK_SLOTS // max(width, 1), 1)
    return [slice(start, start + step) for start in range(0, count, step)]


def one_each(rows: Ints) -> Lists:
    """Row v is node v's list."""
    return Lists(rows, np.arange(len(rows)))
