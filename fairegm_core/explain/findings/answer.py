"""The answer in sentences, made from the figures. All of it is plain text."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fairegm_core.common.rounding import per_hundred
from fairegm_core.common.wording import listed
from fairegm_core.explain.findings import agreement
from fairegm_core.explain.findings.caveats import basis, warnings
from fairegm_core.explain.findings.groups import exposure_summary
from fairegm_core.explain.findings.repair import change_summary
from fairegm_core.measure.gather import Evidence, Opinion, gather
from fairegm_core.measure.measures import Measures
from fairegm_core.measure.verdicts import Lean, kept_apart, lean, starved_groups
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import DEFAULT_TOLERANCE

MIRROR_GAP = 0.05
"""Two shares further apart than this are not called alike, however unsure the gap is."""
OWNER = {"people": "person’s", "papers": "paper’s", "nodes": "node’s"}

VERDICTS: dict[Lean, str] = {
    "unknown": "{lists} cannot be judged: no suggestion joins two {noun} whose groups are known.",
    "chance": "{lists} show no clear sign of keeping groups apart.",
    "slight": "{lists} lean slightly {side} the own group, within your tolerance.",
    "apart": "{lists} keep the groups apart.",
    "across": "{lists} favour other groups over the own group.",
}
DEPENDS = "Whether the lists keep the groups apart depends on the recommender."
AT_MOST_SLIGHT = "With no repair, no recommender clearly keeps groups apart beyond your tolerance."


@dataclass(frozen=True)
class Answer:
    verdict: str
    points: dict[str, str]
    """A few sentences under each of a few questions."""


def headline(audit: Audit) -> list[str]:
    """The answer, its warnings and what it rests on, at the usual list length."""
    evidence = gather(audit)
    found = answer(audit, evidence, audit.settings.tolerance or DEFAULT_TOLERANCE)
    return [found.verdict, *found.points.values(), *warnings(audit, evidence), basis(audit)]


def answer(audit: Audit, evidence: Evidence, tolerance: float) -> Answer:
    points = {
        "How far?": _separation(audit, evidence, tolerance),
        f"What does {METHODS[audit.settings.method].label} change?"
        if evidence.after
        else "Is it within the tolerance?": change_summary(audit, evidence, tolerance),
        "Who loses?": exposure_summary(audit, evidence, tolerance),
        "Is it the network or the recommender?": _against_links(audit, evidence),
    }
    return Answer(
        _verdict(audit, evidence, tolerance), {ask: text for ask, text in points.items() if text}
    )


def _verdict(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    same, expected = evidence.before.same_group, evidence.before.expected_same_group
    if same and same.chance and same.chance[1] >= 1 and not same.beyond_chance:
        return "There is too little here to tell whether the lists keep groups apart."
    if same and agreement.disagree_on_separation(evidence, tolerance):
        verdict = DEPENDS
    elif same and len(agreement.leans(evidence, tolerance)) > 1:
        verdict = AT_MOST_SLIGHT
    else:
        verdict = VERDICTS[lean(evidence.before, tolerance)].format(
            lists="Your lists" if audit.uploaded else "With no repair, the lists",
            noun=audit.network.noun,
            side="towards" if same and same.value > expected else "away from",
        )
        if lean(evidence.before, tolerance) not in ("chance", "slight"):
            return verdict
    exception = _exception(audit, evidence, tolerance)
    if verdict == DEPENDS and exception.endswith("kept apart depends on the recommender."):
        return verdict  # It has just said so.
    return f"{verdict} {exception}".strip()


def _exception(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    """Lists can mix the groups well and still fail one, and then the verdict must not reassure."""

    def starved_anywhere(measures: Measures) -> list[int]:
        both = measures.exposure, measures.outside_exposure
        return [group for each in both for group in starved_groups(each, tolerance)]

    checks: dict[str, Callable[[Measures], Iterable[int]]] = {
        "suggested too little": lambda measures: starved_groups(measures.exposure, tolerance),
        "kept apart": lambda measures: kept_apart(measures, audit.network, tolerance),
        "suggested too little to other groups": starved_anywhere,
    }
    found = {fault: agreement.agreed_and_disputed(evidence, find) for fault, find in checks.items()}
    for side, form in enumerate(("But {}.", "Whether {} depends on the recommender.")):
        for fault, groups in found.items():
            if groups[side]:
                names = listed((audit.network.group_names[each] for each in groups[side]), most=2)
                return form.format(f"{names} {'is' if len(groups[side]) == 1 else 'are'} {fault}")
    return ""


def _shares(evidence: Evidence) -> list[str]:
    """The expected same-group share and then each stage's, rounded together."""
    found = [stage.same_group.value for stage in evidence.stages if stage.same_group]
    return per_hundred(evidence.before.expected_same_group, *found)


def _separation(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    same = evidence.before.same_group
    if same is None:
        return ""
    expected, found, *_ = _shares(evidence)
    known = (
        " with both groups known" if audit.network.group_sizes.sum() < audit.network.size else ""
    )
    reading = {
        "chance": "chance alone could explain any gap",
        "slight": "a small gap, but more than chance would explain",
    }.get(lean(evidence.before, tolerance), "a wider gap than chance would explain")
    return (
        f"Of every 100 suggestions in the top {evidence.k}{known}, {found} "
        f"{'stays' if found == '1' else 'stay'} inside the {OWNER[audit.network.noun]} own group, "
        f"against {expected} if groups played no part: {reading}. "
        f"{agreement.on_separation(evidence, tolerance)}"
    ).strip()


def _against_links(audit: Audit, evidence: Evidence) -> str:
    links = evidence.links_same_group
    judged = [each for each in evidence.opinions if each.added_separation]
    if links is None or evidence.opinions[0] not in judged:
        return ""
    shares = (each.measures.same_group.value for each in judged if each.measures.same_group)
    of_links, *of_lists = per_hundred(links.value, *shares)
    opening = f"{of_links}% of the existing links stay inside a group, against"
    readings = {_role(each) for each in judged}
    if len(readings) > 1:
        figures = agreement.side_by_side(judged, (f"{share}%" for share in of_lists))
        return (
            "Whether the lists add to the network’s separation depends on the recommender. "
            f"{opening} this share of suggestions: {figures}."
        )
    who = judged[0].name if len(judged) == 1 else "each recommender"
    return f"{opening} {of_lists[0]}% of the suggestions, {readings.pop().format(who)}."


def _role(opinion: Opinion) -> str:
    """The end of a sentence, with a gap for the recommender's name."""
    added, same = opinion.added_separation, opinion.measures.same_group
    assert added and same
    separates = same.beyond_chance and same.value > opinion.measures.expected_same_group
    if added.low <= 0 <= added.high and abs(added.value) > MIRROR_GAP:
        return "but there is too little here to tell whether {} differs from the network"
    if added.low <= 0 <= added.high:
        return "so as far as these figures can tell, {} only mirrors the network"
    if added.value < 0 and separates:
        return "so {} passes on part of the network’s separation, and does not add to it"
    if added.value < 0:
        return "so {} mixes the groups more than the network does"
    if separates:
        return "so {} adds to the separation"
    return "so {} crosses groups less often than the links do"
