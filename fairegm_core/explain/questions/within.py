"""Is it explained by something else?"""

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.rounding import SAME, per_hundred, percent
from fairegm_core.common.wording import counted, quoted
from fairegm_core.measure.chance import MOST_RECEIVERS
from fairegm_core.measure.within import Within, judge_within
from fairegm_core.values.result import Audit

MOSTLY_OPEN = 0.75


def within_sentences(audit: Audit, k: int, tolerance: float) -> list[str]:
    """The answer comes first. Empty if no other column was chosen."""
    if audit.within is None:
        return []
    column, attribute = quoted(audit.within.column), quoted(audit.network.attribute)
    before, *after = judge_within(audit, k)
    if before is None:
        return [
            f"Nothing can be told from {column}: no suggestion joins two {audit.network.noun} "
            f"for whom both it and {attribute} are known."
        ]
    if not before.can_tell:
        return [
            f"Nothing can be told from {column}. Those who share a value of it are too few, or too "
            f"alike in {attribute}, to tell the two apart. Choose a broader column."
        ]
    sentences = [f"{_figures(before, column, k)} {_part(before, column)}"]
    sentences[0] += f" {_rest(before, column, attribute, tolerance)}"
    for repaired in filter(None, after):
        found, expected = per_hundred(repaired.shares.found, repaired.shares.expected)
        sentences.append(
            f"With {audit.settings.method_phrase}, {found} of every 100 stay inside the own group, "
            f"where {column} alone would give {expected}."
        )
    return [
        *sentences,
        f"Explained does not mean excused. {column} may itself be a channel of bias: if "
        f"{attribute} has a part in who has which value, lists that follow {column} still keep the "
        "groups apart.",
        " ".join(_limits(audit, before, column)),
    ]


def _figures(found: Within, column: str, k: int) -> str:
    shares = found.shares
    same, random, expected = per_hundred(shares.found, shares.random, shares.expected)
    return (
        f"Of every 100 suggestions in the top {k}, {same} stay inside the own group. If groups "
        f"played no part, {random} would. If only {column} did, {expected} would."
    )


def _part(found: Within, column: str) -> str:
    if found.accounted is None:
        return "The first two are within chance of each other, so there is no gap to account for."
    if found.accounted < 0.005:
        return f"So {column} accounts for none of the gap."
    if found.accounted >= 1 - SAME:
        return f"So {column} accounts for all of the gap."
    return f"So {column} accounts for {percent(found.accounted)} of the gap."


def _rest(found: Within, column: str, attribute: str, tolerance: float) -> str:
    shares = found.shares
    if not found.beyond_chance:
        return f"Once {column} is allowed for, chance could explain whatever is left."
    side = "towards" if shares.found > shares.expected else "away from"
    size = "more" if shares.left > tolerance + SAME else "no more"
    return (
        f"Once {column} is allowed for, the lists lean {side} the own group by more than chance "
        f"would explain, and by {size} than your tolerance. That points to {attribute} itself, "
        "or to something else that goes with it."
    )


def _limits(audit: Audit, found: Within, column: str) -> list[str]:
    assert audit.within
    network, codes = audit.network, audit.within.codes[audit.network.groups != MISSING]
    parts = counted(len(np.setdiff1d(codes, MISSING)), "band" if audit.within.banded else "value")
    limits = [
        f"The groups were dealt out again inside each of the {parts} of {column}. This tests the "
        "share inside the own group, and not exposure, with a 1% chance of a false alarm."
    ]
    if audit.within.banded:
        limits.append("What the amount does inside one band is not allowed for.")
    if lacking := int((codes == MISSING).sum()):
        limits.append(
            f"It is not known for {lacking:,} of the {network.noun}, who are left out here, so "
            "these shares can differ from the main ones."
        )
    if found.open_share < MOSTLY_OPEN:
        limits.append(
            f"For {percent(1 - found.open_share)} of the suggestions, its values are too rare or "
            "hold one group only. These count as accounted for, whatever really drives them."
        )
    if found.sampled:
        limits.append(f"The test took {MOST_RECEIVERS:,} lists at random; the shares count all.")
    return limits
