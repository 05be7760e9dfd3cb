"""Sentences on what became of the suggestions."""

from fairegm_core.common.rounding import per_hundred, percent, rounded
from fairegm_core.common.wording import counted, quoted
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.uptake import outcomes_of, share_across, uptake_changes
from fairegm_core.values.result import Audit

QUESTION = "Are suggestions across groups taken up?"
HOW_SURE = (
    "Low places get few clicks whoever is in them, so the ratio compares suggestions at the same "
    "place. It does not say why they differ: those across groups may be worse matches, or people "
    "may prefer their own group."
)


def ratio_text(estimate: Estimate | None) -> str:
    if estimate is None:
        return "–"
    value, low, high = (_times(x) for x in (estimate.value, estimate.low, estimate.high))
    return f"{value} ({low} to {high})"


def summary(audit: Audit) -> str:
    """Empty without outcomes or later links."""
    return " ".join(filter(None, [*_uptake(audit), _later(audit)]))


def of_variants(audit: Audit) -> str:
    """Empty without variants and outcomes. Of several, the one that does worst is told."""
    changes = {p: each for p, each in uptake_changes(audit).items() if each.difference is not None}
    if not changes:
        return ""
    (first, second), change = min(changes.items(), key=lambda each: each[1].difference or 0)
    was, now = per_hundred(change.first or 0, change.second or 0, decimals=1)
    return (
        f"With {quoted(second)}, {now}% of suggestions are taken up, against {was}% with "
        f"{quoted(first)}: {'a' if change.is_clear else 'no'} clear difference."
    )


def _times(value: float) -> str:
    return rounded(value, 2, beside=(0, 1))


def _uptake(audit: Audit) -> list[str]:
    if (found := outcomes_of(audit)) is None:
        return []
    (within, across), ratio = found.overall.rates, found.overall.ratio
    if within is None or across is None:
        return ["Uptake cannot be compared: that needs suggestions inside groups and across them."]
    if not found.formed:
        return [f"By {quoted(found.column)}, no suggestion between known groups was taken up."]
    inside, outside = per_hundred(within, across, decimals=1)
    sentences = [
        f"By {quoted(found.column)}, {inside}% of suggestions inside a group are taken up, and "
        f"{outside}% of those across groups."
    ]
    if ratio is None:
        sentences.append(
            "There is no ratio at equal places: none inside a group was taken up at a place that "
            "has both kinds."
        )
    else:
        is_clear = not ratio.low <= 1 <= ratio.high
        sentences.append(
            f"At equal places, those across are taken up {_times(ratio.value)} times as often (95% "
            f"interval {_times(ratio.low)} to {_times(ratio.high)})"
            + ("." if is_clear else ", which is no clear difference.")
        )
    shown = found.overall.shown.sum(axis=0)
    pairs = "pairs" if audit.network.hides_groups else counted(found.formed, "pair")
    sentences.append(
        f"Of the {pairs} that this brought together, {percent(found.formed_across or 0)} cross "
        f"groups, against {percent(shown[1] / shown.sum())} of all suggestions."
    )
    return sentences


def _later(audit: Audit) -> str:
    network = audit.network
    if not network.tests_later or (across := share_across(network.test, network)[1]) is None:
        return ""
    before = share_across(network.train, network)[1]
    against = "" if before is None else f", against {percent(before)} of those before"
    return f"Of the links that formed later, {percent(across)} cross groups{against}."
