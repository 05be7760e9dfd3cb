"""What the auditor adds to an audit: names, and the fields of the report. None needs training."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.plain_values import as_text, as_whole

DEFAULT_HIDE_BELOW = 5
MOST_HIDDEN = 1_000_000
LONGEST_NAME = 60


@dataclass(frozen=True)
class Field:
    label: str
    longest: int = 120
    """So that the summary stays readable."""

    @property
    def is_prose(self) -> bool:
        return self.longest > Field.longest


FIELDS = {
    "title": Field("Name of the audit"),
    "auditor": Field("Audited by"),
    "client": Field("Audited for"),
    "system": Field("What was audited"),
    "period": Field("Period"),
    "interests": Field("The auditor’s interests", 400),
    "opinion": Field("The auditor’s opinion", 1200),
    "advice": Field("The auditor’s recommendations", 1200),
}
ABOUT = ("system", "client", "auditor", "period")
STATEMENT = ("opinion", "advice", "interests")
"""A report opens with the first, and has these over the place for a signature."""


@dataclass(frozen=True, kw_only=True)
class Cover:
    title: str = ""
    auditor: str = ""
    client: str = ""
    system: str = ""
    period: str = ""
    interests: str = ""
    opinion: str = ""
    advice: str = ""
    group_names: Mapping[str, str] = field(default_factory=dict)
    """What to call a group, under the name that the data gave it."""
    hide_below: int = DEFAULT_HIDE_BELOW
    """The reports leave out groups with fewer members."""

    def __post_init__(self) -> None:
        for name, kind in FIELDS.items():
            object.__setattr__(self, name, _tidied(kind, getattr(self, name)))
        if not isinstance(self.group_names, Mapping):
            raise FairEGMError('group_names must be a dict, such as {"1": "Women"}.')
        kind = Field("A group’s name", LONGEST_NAME)
        names = {as_text(kind.label, old): _tidied(kind, n) for old, n in self.group_names.items()}
        changed = {old: new for old, new in names.items() if new not in ("", old)}
        object.__setattr__(self, "group_names", changed)
        smallest = as_whole("The smallest group to show", self.hide_below, 0, MOST_HIDDEN)
        object.__setattr__(self, "hide_below", smallest)

    def filled(self, *names: str) -> dict[str, str]:
        """Those of these fields that are not empty, under their labels."""
        return {FIELDS[name].label: text for name in names if (text := getattr(self, name))}


def _tidied(kind: Field, value: object) -> str:
    """Prose keeps its paragraphs, and all else is one line."""
    text = as_text(kind.label, value).encode(errors="replace").decode()
    lines = (" ".join(line.split()) for line in text.splitlines())
    text = ("\n" if kind.is_prose else " ").join(filter(None, lines))
    if len(text) > kind.longest:
        raise FairEGMError(
            f"{kind.label} may have {kind.longest:,} characters, and has {len(text):,}. Shorten it."
        )
    return text
