"""Numbers for sentences, with as many decimals as it takes for the sentence to stay true."""

import math
from collections.abc import Iterable

MOST_DECIMALS = 8
SAME = 1e-9
"""Values this close differ only by floating-point error."""


def rounded(value: float, decimals: int, *, beside: Iterable[float] = ()) -> str:
    """`value` never reads as equal to, or on the wrong side of, one of `beside` that it is not."""
    marks = [mark for mark in beside if abs(mark - value) > SAME]
    while decimals < MOST_DECIMALS and not all(
        (round(value, decimals) - mark) * math.copysign(1, value - mark) > SAME for mark in marks
    ):
        decimals += 1
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def per_hundred(*shares: float, decimals: int = 0) -> list[str]:
    """Shares out of 100 that are to be compared. None reads as 0 or 100 unless it is, and two
    that differ never read the same unless they agree to a tenth."""
    values = [100 * share for share in shares]
    if len({round(value, decimals) for value in values}) < len({round(v, 1) for v in values}):
        decimals = max(decimals, 1)
    return [rounded(value, decimals, beside=(0, 100)) for value in values]


def percent(share: float, decimals: int = 0) -> str:
    return f"{per_hundred(share, decimals=decimals)[0]}%"


def ratio(value: float, tolerance: float) -> str:
    """An exposure, on its true side of both ends of the tolerance."""
    return rounded(value, 2, beside=(0, 1 - tolerance, 1 + tolerance))


def figure(value: float) -> str:
    """A metric for reading: three decimals at most, unless it would then read as 0."""
    if not value or abs(value) >= 0.1:
        return significant(value)
    return rounded(value, 3, beside=(0,))


def significant(value: float) -> str:
    """To three significant digits, for figures that are ranked however small they are."""
    return rounded(value, 0) if abs(value) >= 100 else f"{value:#.3g}" if value else "0"
