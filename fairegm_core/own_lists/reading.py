"""Uploaded lists as they were read, before any groups are chosen."""

from collections import Counter
from dataclasses import dataclass

from fairegm_core.common.arrays import Bools, Floats, Ints
from fairegm_core.own_lists.options import ListColumns
from fairegm_core.readers.parsed import Table
from fairegm_core.values.origin import Origin


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    rows: Ints
    """(lists, places): node positions, best first, and MISSING for an empty place."""
    owners: Ints
    """Who was shown each list. They are in order, and one person's lists follow each other."""
    scores: Floats | None = None
    """Only where nobody has several lists."""
    taken: Bools | None = None
    times: Ints | None = None
    parts: Ints | None = None
    """Each list's position in `part_names`."""
    part_names: tuple[str, ...] = ()
    is_log: bool
    head: Table
    columns: ListColumns
    counts: Counter[str]
    notes: tuple[str, ...] = ()
    origin: Origin | None = None
