"""What re-ranking did to uploaded lists, in sentences."""

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.rounding import figure, per_hundred, percent
from fairegm_core.common.wording import counted
from fairegm_core.measure.measures import aim_for, list_metrics, own_share_by, yardsticks
from fairegm_core.measure.top import Top
from fairegm_core.measure.verdict import judge
from fairegm_core.rerank.even import take_places
from fairegm_core.values.lists import one_each
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard


def reranking_effect(audit: Audit, places: Ints, standard: Standard, *, gentle: bool) -> list[str]:
    network, length, aim = audit.network, places.shape[1], aim_for(audit, standard.aim)
    old, new = audit.baseline.lists, one_each(take_places(audit.baseline.lists, places))
    both, limit = (one_each(old), new), f"your tolerance of {standard.limit}"
    was, now = (judge(lists, network, aim, standard).within for lists in both)
    if was and gentle:
        return [f"No repair is needed: the {standard.lengths} are already within {limit}."]
    sentences = [f"The re-ranked lists are {'within' if now else 'outside'} {limit}."]
    if gentle and not now:
        sentences = [
            f"These candidates cannot bring the lists within {limit}, so this is the nearest "
            "result. Upload longer lists, with more candidates from every group."
        ]
    metrics = [list_metrics(lists, network, aim, [length]) for lists in both]
    before, after = (each[f"same_group@{length}"] for each in metrics)
    even = own_share_by(Top(new, network, length), aim)
    if before is not None and after is not None and even is not None:
        sentences.append(
            "The share of suggestions inside the own group goes from {}% to {}%. The aim is "
            "{}%.".format(*per_hundred(before, after, even))
        )
    marks = yardsticks(new, network, aim, [length]).values()
    dps = [value for each in (*metrics, *marks) if (value := each[f"dp@{length}"]) is not None]
    if len(dps) == len(metrics) + len(marks):
        sentences.append(
            "List imbalance (DP@{}) goes from {} to {}. Random lists score {}, and the best "
            "possible is {}.".format(length, *map(figure, dps))
        )
    candidates = Top(both[0], network, old.shape[1]).counts
    if lacking := int((~candidates.all(axis=1) & (old[:, 0] != MISSING)).sum()):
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
