"""What lists are judged by: a tolerance, the lengths that people see, and an aim."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.plain_values import as_number, as_text, as_whole, one_or_many
from fairegm_core.common.wording import joined, quoted

LIST_LENGTH = 40
DEFAULT_TOLERANCE = 0.2
MAX_TOLERANCE = 5
DEFAULT_TOP = (5, 10, 20)
"""Of the dashboard and of `fairegm check`."""
FIRST_PLACE = 0.4
"""The part of its gap that a repair leaves place 1, even where that is not judged."""
NETWORK, LINKS = "network", "links"
ROUNDED_SUM = 0.0101
"""Three shares of 0.33 add up nearly enough."""

_SHARE = re.compile(r"(.+?)=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%?)\s*(?:,|$)", re.S)


@dataclass(frozen=True, kw_only=True)
class Standard:
    tolerance: float
    top: tuple[int, ...]
    """In rising order."""
    aim: str = NETWORK

    @property
    def lengths(self) -> str:
        """Such as "top 5, 10 and 20"."""
        return top_label(self.top)

    @property
    def limit(self) -> str:
        return f"{100 * self.tolerance:g}%"


def top_label(top: tuple[int, ...]) -> str:
    return f"top {joined([str(k) for k in top])}"


def as_tolerance(value: object) -> float:
    tolerance = as_number("The tolerance", value)
    if not 0 < tolerance < MAX_TOLERANCE:
        raise FairEGMError(
            f"The tolerance must be above 0 and below {MAX_TOLERANCE}, not {tolerance:g}. "
            "Write 20% as 0.2."
        )
    return tolerance


def as_top(value: object) -> tuple[int, ...]:
    """From one length, several, or text such as "5,10,20"."""
    lengths = one_or_many(value)
    if isinstance(value, str):
        parts = value.replace(",", " ").split()
        lengths = tuple(int(p) if p.isdecimal() and len(p) < 10 else p for p in parts)
    if not lengths:
        raise FairEGMError("Name at least one list length, such as 5,10,20.")
    return tuple(sorted({as_whole("Each list length", k, 1, LIST_LENGTH) for k in lengths}))


def as_aim(value: object) -> str:
    """The text of `--aim`, from that or from a mapping of groups to shares."""
    if isinstance(value, Mapping):
        shares = {name: as_number("Each share of the aim", each) for name, each in value.items()}
        value = ",".join(f"{name}={share!r}" for name, share in shares.items())
    text = as_text("The aim", value).strip()
    if text in (NETWORK, LINKS):
        return text
    return ",".join(f"{name}={share:.10g}" for name, share in sorted(typed_shares(text).items()))


def aim_for_others(aim: str) -> str:
    """Typed shares hold for one set of groups only."""
    return aim if aim == LINKS else NETWORK


def typed_shares(aim: str) -> dict[str, float]:
    """A group's name may hold commas and equals signs."""
    shares, start = dict[str, float](), 0
    while found := _SHARE.match(aim, start):
        name, share = found[1].strip(), float(found[2]) / (100 if found[3] else 1)
        if name in shares:
            raise FairEGMError(f"The aim names {quoted(name)} twice. Give each group one share.")
        if share <= 0:
            raise FairEGMError(f"The aim gives {quoted(name)} no share. Give it one above 0.")
        shares[name], start = share, found.end()
    if start < len(aim) or not shares:
        raise FairEGMError(
            f"The aim cannot be {quoted(aim)}. Write {NETWORK}, {LINKS}, or a share for each "
            "group, such as Woman=0.5,Man=0.5."
        )
    if abs((total := sum(shares.values())) - 1) > ROUNDED_SUM:
        raise FairEGMError(
            f"The aim’s shares add up to {total:g} ({100 * total:g}%). Change them so that they "
            "add up to 1 (100%)."
        )
    return shares
