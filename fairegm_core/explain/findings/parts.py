"""Sentences on a log's variants or periods."""

from fairegm_core.common.rounding import per_hundred, rounded
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.explain.findings.verdict import check_text, part_noun
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.paired import Change
from fairegm_core.measure.parts import Part, contrasts_of, failing_parts, parts_of
from fairegm_core.values.result import Audit

_MOST_TOLD = 3


def question(audit: Audit) -> str:
    is_timed = audit.split and audit.split.period
    return "Does it change over time?" if is_timed else "Do the variants differ?"


def summary(audit: Audit, evidence: Evidence) -> str:
    """Empty unless the lists are split."""
    parts, k = parts_of(audit, evidence.standard), evidence.k
    shares = {part.name: share for part in parts if (share := same_group(part, k)) is not None}
    if not shares:
        return ""
    sentences = [
        _contrast(each.first, each.second, each.same_group, k) for each in contrasts_of(audit, k)
    ]
    if not sentences or len(sentences) > _MOST_TOLD:
        low, high = min(shares, key=shares.__getitem__), max(shares, key=shares.__getitem__)
        least, most = per_hundred(shares[low], shares[high])
        sentences = [
            f"In the top {k}, the share inside the own group runs from {least}% ({quoted(low)}) "
            f"to {most}% ({quoted(high)})."
            if least != most
            else f"In the top {k}, the share inside the own group is {least}% in each "
            f"{part_noun(audit)}."
        ]
    for worst in failing_parts(audit, evidence.standard)[:1]:
        text = check_text(worst.verdict.failed[0], audit.network, evidence.standard.tolerance)
        sentences.append(
            f"The {part_noun(audit)} {quoted(worst.name)} is furthest from the aim: {text}."
        )
    if empty := [part.name for part in parts if part.verdict.gap is None]:
        sentences.append(f"Nothing can be counted for {listed(empty, 3)}, which so cannot pass.")
    if widened := sum(bool(part.verdict.within and part.verdict.widened) for part in parts):
        some = counted(widened, part_noun(audit))
        sentences.append(f"For {some}, the allowance was widened, for too few suggestions.")
    return " ".join(filter(None, sentences))


def same_group(part: Part, k: int) -> float | None:
    check = part.verdict.of("same_group", k).get(None)
    return check.value if check else None


def points(share: float) -> str:
    text = rounded(100 * abs(share), 1, beside=(0,))
    return f"{'−' if share < 0 else '+'}{text}" if share else text


def _contrast(first: str, second: str, change: Change, k: int) -> str:
    if change.first is None or change.second is None or change.interval is None:
        return ""
    was, now = per_hundred(change.first, change.second, decimals=1)
    low, high = map(points, change.interval)
    doubt = "" if change.is_clear else ", which is no clear difference"
    return (
        f"In the top {k}, {now}% of suggestions stay inside the own group with {quoted(second)}, "
        f"against {was}% with {quoted(first)}: {points(change.second - change.first)} points (95% "
        f"interval {low} to {high}){doubt}."
    )
