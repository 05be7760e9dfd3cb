"""Finding the weakest strength at which lists are within a tolerance.

It sees only how far each try's lists are from parity. That gap falls roughly as
gap(0) / (1 + strength / s) for some s, which is what each next strength is guessed from.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from fairegm_core.common.rounding import SAME
from fairegm_core.training.repairs.pulls import HALVING_STRENGTH

Result = TypeVar("Result")

_LONGEST_STRIDE = 10
_WEAKEST, _STRONGEST = 1e-4, 1e3
_WORTHWHILE = 0.97
"""A stronger try that leaves more than this share of the gap has gained nothing."""


@dataclass(frozen=True)
class Try(Generic[Result]):
    strength: float
    gap: float
    result: Result


def weakest(
    attempt: Callable[[float], tuple[float, Result]],
    first_gap: float,
    tolerance: float,
    *,
    tries: int,
    near: float,
) -> Try[Result]:
    """The weakest try that is within the tolerance, or else the nearest to it.

    `attempt` gives a strength's gap and result, and `first_gap` is the gap with no repair. The
    search ends early on a gap that is within the tolerance by under the share `near` of it.
    """

    def progress(gap: float) -> float:
        """The logarithm of strength / s, by the formula above."""
        return math.log(min(max(first_gap / max(gap, SAME) - 1, 1e-3), 1e4))

    aim = progress(tolerance * (1 - near / 2))
    strength, stalls = HALVING_STRENGTH * math.exp(aim), 0
    best: Try[Result] | None = None
    short = enough = None  # The strongest try that fell short and the weakest that did not.
    for _ in range(tries):
        strength = float(f"{strength:.{2 if near >= 0.05 else 4}g}")
        tried = Try(strength, *attempt(strength))
        if tried.gap <= tolerance + SAME:
            best, enough = tried, (strength, progress(tried.gap))
            if tried.gap >= tolerance * (1 - near) or strength <= _WEAKEST:
                break
        else:
            short = strength, progress(tried.gap)
            if best is None or (not enough and tried.gap < _WORTHWHILE * best.gap):
                best, stalls = tried, 0
            else:
                stalls += 1
            if not enough and (stalls == 2 or strength >= _STRONGEST):
                break
        if short and enough:
            if enough[0] <= short[0] * (1 + 2 * near):
                break
            part = min(max((aim - short[1]) / (enough[1] - short[1]), 0.25), 0.75)
            strength = short[0] * (enough[0] / short[0]) ** part
        else:
            stride = math.exp(abs(aim - progress(tried.gap))) * (1 + 2 * near) * 4**stalls
            stride = min(stride, _LONGEST_STRIDE)
            strength = min(strength * stride, _STRONGEST) if short else strength / stride
    assert best is not None
    return best
