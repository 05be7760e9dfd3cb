"""The user's choices on how a column's values become groups."""

from dataclasses import dataclass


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
