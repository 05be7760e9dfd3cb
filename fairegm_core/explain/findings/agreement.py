"""How far the baseline and the simple rules agree. A finding is stated only that far."""

from collections.abc import Callable, Iterable, Sequence

from fairegm_core.common.rounding import per_hundred, ratio
from fairegm_core.common.wording import joined, the_group
from fairegm_core.explain.findings.verdict import side
from fairegm_core.measure.faults import Lean, lean, shut_out, starved
from fairegm_core.measure.gather import Evidence, Judged, Opinion
from fairegm_core.values.problem import Network

MANY_MORE = 1.25
"""A rule that finds this many times as many links as the model is worth a warning."""


def leans(evidence: Evidence) -> set[Lean]:
    """Of the recommenders that can be judged."""
    return {lean(each) for each in evidence.opinions} - {"unknown"}


def disagree_on_separation(evidence: Evidence) -> bool:
    found = leans(evidence)
    return len(found) > 1 and bool(found & {"apart", "across"})


def agreed_and_disputed(
    evidence: Evidence, find: Callable[[Judged], Iterable[int]]
) -> tuple[list[int], list[int]]:
    """The groups that `find` names for every recommender, and those that it names for some."""
    judged = [each for each in evidence.opinions if each.figures.same_group]
    found = [list(find(each)) for each in judged]
    named = dict.fromkeys(group for groups in found for group in groups)
    agreed = [group for group in named if all(group in groups for groups in found)]
    return agreed, [group for group in named if group not in agreed]


def side_by_side(opinions: Sequence[Opinion], values: Iterable[str]) -> str:
    return joined(
        [f"{value} with {each.name}" for each, value in zip(opinions, values, strict=True)]
    )


def on_separation(evidence: Evidence) -> str:
    judged = [each for each in evidence.opinions if each.figures.same_group]
    if len(judged) < 2:
        return ""
    shares = per_hundred(*(e.figures.same_group.value for e in judged if e.figures.same_group))
    inside = "of every 100 suggestions, the own group gets"
    if disagree_on_separation(evidence):
        return f"The recommenders differ: {inside} {side_by_side(judged, shares)}."
    return f"Simple rules agree with the baseline: {inside} {side_by_side(judged[1:], shares[1:])}."


def on_exposure(evidence: Evidence, network: Network) -> str:
    """Sets side by side the first group that only some recommenders suggest too little."""
    for figure, find, where in (
        ("exposure", starved, ""),
        ("outside_exposure", shut_out, " in the other groups’ lists"),
    ):
        for group in agreed_and_disputed(evidence, find)[1][:1]:
            known = {each: each.figures.by_group[figure][group] for each in evidence.opinions}
            tolerance = evidence.standard.tolerance
            values = {each: ratio(found.value, tolerance) for each, found in known.items() if found}
            return (
                f"The recommenders differ on {the_group(network.group_names[group])}: its share "
                f"of the top {evidence.k}{where}, over its share of the network, is "
                f"{side_by_side(list(values), values.values())}."
            )
    return ""


def other_verdict(evidence: Evidence) -> str:
    """Where a simple rule stands on the other side of the tolerance from the baseline."""
    own, *rules = evidence.opinions
    others = [
        r for r in rules if r.verdict.gap is not None and r.verdict.within != own.verdict.within
    ]
    if not others:
        return ""
    return (
        f"This finding depends on the recommender. With {joined([each.name for each in others])}, "
        f"the same links give lists that are {side(others[0].verdict)} your tolerance."
    )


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
