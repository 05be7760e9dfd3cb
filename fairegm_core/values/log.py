"""Uploaded lists of which a person may have many: one for each time that a list was shown."""

from dataclasses import dataclass

from fairegm_core.common.arrays import Bools, Ints
from fairegm_core.values.lists import Lists

SHOWINGS = "Every showing counts"
"""How the note that counts a log's lists and people starts."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Split:
    """The variants, models or periods that are measured apart."""

    column: str
    names: tuple[str, ...]
    codes: Ints
    """Each list's position in `names`."""
    period: str | None = None
    """Day, week or month, where each name is the day on which one starts."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Log:
    lists: Lists
    by: Split | None = None
    outcome_column: str | None = None
    taken: Bools | None = None
    """For each place of each list, whether the suggestion was taken up."""
