"""The user's corrections to how lists are read, and the reading that is settled on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from fairegm_core.common.errors import FairEGMError

CHOICES = {
    "existing_links": ("keep", "drop"),
    "pairs": ("both", "one"),
    "repeats": ("count", "merge"),
    "date_order": ("dmy", "mdy"),
}
PERIODS = ("day", "week", "month")
"""As `by`, where no column has that heading: periods of the time column."""
FILE = "(file)"
"""A column that every export in several parts has: which of them a row is from."""
LIST = "(list)"
"""A column that unrolling adds: a number for each list that was inside a cell or a row."""


@dataclass(frozen=True, kw_only=True)
class ListOptions:
    """Under the names of their flags. None leaves one to be guessed, and NONE says that there is
    no such column or value."""

    who_column: str | None = None
    whom_column: tuple[str, ...] | None = None
    rank_column: str | None = None
    score_column: str | None = None
    shown_column: str | None = None
    padding: str | None = None
    time_column: str | None = None
    request_column: str | None = None
    by: str | None = None
    only: tuple[str, ...] | None = None
    """Each is COLUMN=VALUE."""
    blend: tuple[str, ...] | None = None
    outcome_column: str | None = None
    outcome_value: tuple[str, ...] | None = None
    existing_links: Literal["keep", "drop"] | None = None
    pairs: Literal["both", "one"] | None = None
    repeats: Literal["count", "merge"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    list_separator: str | None = None
    list_encoding: str | None = None

    def __post_init__(self) -> None:
        for name in ("whom_column", "only", "blend", "outcome_value"):
            # One value may be given bare, and several in a list.
            given = getattr(self, name)
            values = given if isinstance(given, list | tuple) else [given]
            object.__setattr__(self, name, tuple(str(v) for v in values if v is not None) or None)
        for name, accepted in CHOICES.items():
            if (given := getattr(self, name)) not in (None, *accepted):
                raise FairEGMError(f"{name} is {' or '.join(accepted)}, not {given!r}.")

    def answered(self, changes: Mapping[str, Any]) -> "ListOptions":
        """As if the answer's flags were added to the command, where some may be repeated."""
        more = {
            n: (*(getattr(self, n) or ()), *changes[n]) for n in ("only", "blend") if n in changes
        }
        return replace(self, **{**changes, **more})


GUESS_COLUMNS = ListOptions()


@dataclass(frozen=True, kw_only=True)
class ListColumns:
    who: str
    whom: tuple[str, ...]
    """One column; or several, best first, when each row holds a whole list."""
    rank: str | None = None
    """Lowest is best. It decides the order where there is also a score."""
    has_places: bool = False
    """The ranks are the places on the screen, and not only an order."""
    score: str | None = None
    """Highest is best."""
    decimal_comma: bool = False
    shown: str | None = None
    """Says yes or no: only the rows with a yes were suggested."""
    padding: str | None = None
    """What fills the empty places of a list."""
    only: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Columns, each with the values whose rows are kept."""
    time: str | None = None
    time_form: str = ""
    request: str | None = None
    """Tells one of a person's lists from another."""
    by: str | None = None
    by_form: str = ""
    period: str | None = None
    """Where `by` holds times: one of PERIODS."""
    outcome: str | None = None
    outcome_values: tuple[str, ...] = ()
    """Those that mean taken up, where the user named them."""
    outcome_names_people: bool = False
    """Its cells say who was clicked, and not whether."""
    is_told: bool = True
    """The headings, the nesting or the user said which end is the viewer."""

    @property
    def needed(self) -> list[str]:
        """Those that every part must have."""
        named = (self.who, *self.whom[:1], self.rank, self.score, self.time)
        return list(dict.fromkeys(filter(None, named)))

    @property
    def used(self) -> list[str]:
        more = (self.shown, self.request, self.by, self.outcome, *dict(self.only))
        return list(dict.fromkeys(filter(None, (*self.needed, *self.whom, *more))))

    @property
    def outcomes_are_rows(self) -> bool:
        """A click has a row of its own, in the column that also says which rows are showings."""
        return self.outcome in dict(self.only)
