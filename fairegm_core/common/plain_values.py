"""Values from Python or a URL, as the plain and hashable kinds that settings hold."""

import math
from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral, Real

from fairegm_core.common.errors import FairEGMError


def as_whole(what: str, value: object, low: int, high: int) -> int:
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        raise _refusal(what, f"a whole number from {low} to {high:,}", value)
    return int(value)


def as_number(what: str, value: object, *, low: float = -math.inf) -> float:
    with suppress(OverflowError):
        if isinstance(value, Real) and math.isfinite(value) and float(value) >= low:
            return float(value)
    raise _refusal(what, "a number" + f" from {low:g} up" * math.isfinite(low), value)


def as_text(what: str, value: object) -> str:
    """A number counts as its digits, since every cell and heading is read as text."""
    if not isinstance(value, str | Real):
        raise _refusal(what, "text", value)
    return str(value)


def as_texts(what: str, values: object) -> tuple[str, ...]:
    return tuple(as_text(f"Each value of {what}", value) for value in one_or_many(values))


def one_or_many(values: object) -> tuple[object, ...]:
    if isinstance(values, Iterable) and not isinstance(values, str | dict):
        return tuple(values)
    return (values,)


def _refusal(what: str, wanted: str, value: object) -> FairEGMError:
    shown = repr(value) if isinstance(value, str) else str(value)
    return FairEGMError(f"{what} must be {wanted}, not {shown[:40]}.")
