"""The user's choices on how a column's values become groups."""

import re
from dataclasses import dataclass

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.plain_values import as_number, as_text, as_texts, as_whole, one_or_many
from fairegm_core.common.wording import quoted


@dataclass(frozen=True, kw_only=True)
class Grouping:
    """Every field is a plain value or a flat tuple, so that it survives JSON."""

    bands: tuple[float, ...] | None = None
    """Cut points for a numeric column. None chooses them; () keeps each value as a group."""
    pool_below: int | None = None
    """Values with fewer nodes than this share one group. None chooses; 0 pools nothing."""
    missing: tuple[str, ...] = ()
    """Values to treat as missing."""
    keep: tuple[str, ...] = ()
    """Values to treat as groups although they look missing, such as NA for North America."""
    cross: str | None = None
    """A second column, whose groups are crossed with the first's."""
    cross_bands: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        for name in ("bands", "cross_bands"):
            if (cuts := getattr(self, name)) is not None:
                object.__setattr__(self, name, _cut_points(cuts))
        for name in ("missing", "keep"):
            object.__setattr__(self, name, as_texts(name, getattr(self, name)))
        if self.pool_below is not None:
            object.__setattr__(
                self, "pool_below", as_whole("pool_below", self.pool_below, 0, 10**9)
            )
        if self.cross is not None:
            object.__setattr__(self, "cross", as_text("cross", self.cross))


def _cut_points(cuts: object) -> tuple[float, ...]:
    return tuple(as_number("A cut point between bands", cut) for cut in one_or_many(cuts))


def parse_bands(text: str) -> tuple[float, ...]:
    """Cut points as a user types them: "30, 45, 60", or "none" for no bands."""
    if text.strip().casefold() == "none":
        return ()
    try:
        return _cut_points(sorted({float(cut) for cut in re.split(r"[,;\s]+", text.strip(" ,;"))}))
    except ValueError:
        raise FairEGMError(
            f"{quoted(text)} is not a list of cut points, so write numbers such as 30, 45, 60."
        ) from None


def bands_text(cuts: tuple[float, ...]) -> str:
    return ", ".join(map(number_text, cuts)) or "none"


def number_text(number: float) -> str:
    return f"{number:.12g}"
