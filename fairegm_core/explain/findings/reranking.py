"""What re-ranking did to uploaded lists, in sentences."""

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.rounding import figure, per_hundred, percent
from fairegm_core.common.wording import counted
from fairegm_core.measure import parity
from fairegm_core.measure.tolerance import gaps
from fairegm_core.rerank.gentle import take_places
from fairegm_core.values.result import Audit


def reranking_effect(audit: Audit, places: Ints, tolerance: float | None = None) -> list[str]:
    network, length = audit.network, places.shape[1]
    both = (audit.baseline.lists, take_places(audit.baseline.lists, places))
    sentences = []
    if tolerance is not None:
        limit = f"your tolerance of {100 * tolerance:g}%"
        was, now = (gaps(lists, network, length).within(tolerance) for lists in both)
        if was:
            return [f"No repair is needed: the top {length} are already within {limit}."]
        sentences.append(
            f"The re-ranked lists are within {limit}."
            if now
            else f"These candidates cannot bring the lists within {limit}, so this is the nearest "
            "result. Upload longer lists, with more candidates from every group."
        )
    old, new = (parity.same_group(lists, network, length) for lists in both)
    if old is not None and new is not None:
        before, after, even = per_hundred(old, new, float(network.shares @ network.shares))
        sentences.append(
            f"The share of suggestions inside the own group goes from {before}% to {after}%. "
            f"Parity is {even}%."
        )
    old, new = (parity.dp(lists, network, length) for lists in both)
    if old is not None and new is not None:
        sentences.append(
            f"List imbalance (DP@{length}) goes from {figure(old)} to {figure(new)}. Random lists "
            f"score {figure(parity.random_dp(network, length))}, and the best possible is "
            f"{figure(parity.best_dp(network, length))}."
        )
    candidates = parity.group_counts(both[0], network, both[0].shape[1])
    if lacking := int((~candidates.all(axis=1) & (both[0][:, 0] != MISSING)).sum()):
        sentences.append(
            f"For {counted(lacking, 'list')}, your file has no candidate at all from some group, "
            "and re-ranking cannot add one."
        )
    kept = float((places[places != MISSING] < length).mean())
    sentences.append(
        f"{percent(kept)} of the suggestions were already in the top {length}. What the change "
        "costs in accuracy cannot be measured here, so try it on a few lists first."
    )
    return sentences
