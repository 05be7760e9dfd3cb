"""How far the baseline and the simple rules agree. A finding is stated only that far."""

from collections.abc import Callable, Iterable, Sequence

from fairegm_core.common.rounding import per_hundred, ratio
from fairegm_core.common.wording import joined, quoted
from fairegm_core.measure.gather import Evidence, Opinion
from fairegm_core.measure.measures import ByGroup, Measures
from fairegm_core.measure.verdicts import Lean, lean, starved_groups
from fairegm_core.values.problem import Network

MANY_MORE = 1.25
"""A rule that finds this many times as many links as the model is worth a warning."""


def leans(evidence: Evidence, tolerance: float) -> set[Lean]:
    """Of the recommenders that can be judged."""
    return {lean(each.measures, tolerance) for each in evidence.opinions} - {"unknown"}


def disagree_on_separation(evidence: Evidence, tolerance: float) -> bool:
    found = leans(evidence, tolerance)
    return len(found) > 1 and bool(found & {"apart", "across"})


def agreed_and_disputed(
    evidence: Evidence, find: Callable[[Measures], Iterable[int]]
) -> tuple[list[int], list[int]]:
    """The groups that `find` names for every recommender, and those that it names for some."""
    judged = [each.measures for each in evidence.opinions if each.measures.same_group]
    found = [list(find(measures)) for measures in judged]
    named = dict.fromkeys(group for groups in found for group in groups)
    agreed = [group for group in named if all(group in groups for groups in found)]
    return agreed, [group for group in named if group not in agreed]


def side_by_side(opinions: Sequence[Opinion], values: Iterable[str]) -> str:
    return joined(
        [f"{value} with {each.name}" for each, value in zip(opinions, values, strict=True)]
    )


def on_separation(evidence: Evidence, tolerance: float) -> str:
    judged = [each for each in evidence.opinions if each.measures.same_group]
    if len(judged) < 2:
        return ""
    shares = per_hundred(*(e.measures.same_group.value for e in judged if e.measures.same_group))
    inside = "of every 100 suggestions, the own group gets"
    if disagree_on_separation(evidence, tolerance):
        return f"The recommenders differ: {inside} {side_by_side(judged, shares)}."
    return f"Simple rules agree with the baseline: {inside} {side_by_side(judged[1:], shares[1:])}."


def on_exposure(evidence: Evidence, network: Network, tolerance: float) -> str:
    """Sets side by side the first group that only some recommenders suggest too little."""
    picks: dict[str, Callable[[Measures], ByGroup]] = {
        "": lambda measures: measures.exposure,
        " in the other groups’ lists": lambda measures: measures.outside_exposure,
    }
    for where, pick in picks.items():
        _, disputed = agreed_and_disputed(
            evidence,
            lambda measures: starved_groups(pick(measures), tolerance),  # noqa: B023
        )
        for group in disputed[:1]:
            known = {each: pick(each.measures)[group] for each in evidence.opinions}
            values = {each: ratio(found.value, tolerance) for each, found in known.items() if found}
            return (
                f"The recommenders differ on {quoted(network.group_names[group])}: its share of "
                f"the suggestions{where}, over its share of the network, is "
                f"{side_by_side(list(values), values.values())}."
            )
    return ""


def outdone(evidence: Evidence) -> str:
    own, *rules = evidence.opinions
    clear = [each for each in rules if each.recall_lead and each.recall_lead.low > 0]
    best = max(clear, key=lambda each: each.recall or 0, default=None)
    if best is None or best.recall is None or own.recall is None:
        return ""
    if best.recall < MANY_MORE * own.recall:
        return ""
    theirs, ours = per_hundred(best.recall, own.recall)
    return (
        f"A simple rule finds many more real links than the baseline does: {theirs}% of the "
        f"held-out links with {best.name}, against {ours}%. So the baseline is a poor stand-in "
        "for a recommender that works."
    )
