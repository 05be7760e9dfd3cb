"""The reasons behind the verdict, in sentences made from the figures. All of it is plain text."""

from collections.abc import Callable, Iterable

from fairegm_core.common.rounding import per_hundred
from fairegm_core.common.wording import joined, the_groups
from fairegm_core.explain.findings import agreement, parts, uptake
from fairegm_core.explain.findings.groups import exposure_summary, opportunity
from fairegm_core.explain.findings.repair import change_summary
from fairegm_core.measure.faults import Lean, kept_apart, lean, shut_out, starved
from fairegm_core.measure.gather import Evidence, Judged, Opinion
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import NETWORK

MIRROR_GAP = 0.05
"""Two shares further apart than this are not called alike, however unsure the gap is."""
OWNER = {"people": "person’s", "papers": "paper’s", "nodes": "node’s"}

READINGS: dict[Lean, str] = {
    "chance": "Taken together, {lists} show no clear sign of keeping groups apart.",
    "slight": "Taken together, {lists} lean only slightly {side} the own group.",
    "apart": "{Lists} keep the groups apart.",
    "across": "{Lists} favour other groups over the own group.",
}
BY_ANOTHER_AIM: dict[Lean, str] = READINGS | {
    "slight": "Taken together, {lists} lean {side} the own group, as far as your aim allows.",
    "apart": "{Lists} hold more of the own group than your aim allows.",
    "across": "{Lists} hold less of the own group than your aim asks for.",
}
DEPENDS = "Whether the lists keep the groups apart depends on the recommender."
AT_MOST_SLIGHT = "Taken together, no recommender’s lists lean far to the own group."


def points(audit: Audit, evidence: Evidence) -> dict[str, str]:
    """A few sentences under each of a few questions."""
    changed = f"What does {audit.settings.method_phrase} change?"
    found = {
        parts.question(audit): parts.summary(audit, evidence),
        "Are groups kept apart?": separation(audit, evidence),
        changed if evidence.after else "How do the checks stand?": change_summary(audit, evidence),
        "Who loses?": exposure_summary(audit, evidence),
        uptake.QUESTION: uptake.summary(audit),
        "Are links across groups found as often?": opportunity(audit, evidence),
        "Is it the network or the recommender?": against_links(audit, evidence),
    }
    return {ask: text for ask, text in found.items() if text}


def reading(audit: Audit, evidence: Evidence) -> str:
    """What the lists with no repair do to the groups, as far as the recommenders agree."""
    same, expected = evidence.before.same_group, evidence.before.expected_same_group
    leaning, by_parity = lean(evidence.judged[0]), evidence.standard.aim == NETWORK
    if same is None:
        return ""
    if leaning == "chance" and same.chance and same.chance[1] >= 1:
        return "There is too little here to tell whether the lists keep groups apart."
    if by_parity and agreement.disagree_on_separation(evidence):
        text = DEPENDS
    elif by_parity and len(agreement.leans(evidence)) > 1:
        text = AT_MOST_SLIGHT
    else:
        lists = "your lists" if audit.uploaded else "the baseline’s lists"
        text = (READINGS if by_parity else BY_ANOTHER_AIM)[leaning].format(
            lists=lists,
            Lists=lists.capitalize(),
            side="towards" if same.value > expected else "away from",
        )
        if leaning not in ("chance", "slight"):
            return text
    exception = _exception(audit, evidence)
    if text == DEPENDS and exception.endswith("kept apart depends on the recommender."):
        return text  # It has just said so.
    return f"{text} {exception}".strip()


def _exception(audit: Audit, evidence: Evidence) -> str:
    """Lists can mix the groups well and still fail one, and then the answer must not reassure."""
    faults: dict[str, Callable[[Judged], Iterable[int]]] = {
        "suggested too little": starved,
        "kept apart": kept_apart,
        "suggested too little to other groups": lambda lists: [*starved(lists), *shut_out(lists)],
    }
    found = {fault: agreement.agreed_and_disputed(evidence, find) for fault, find in faults.items()}
    for side, form in enumerate(("But {}.", "Whether {} depends on the recommender.")):
        for fault, groups in found.items():
            if groups[side]:
                names = the_groups((audit.network.group_names[each] for each in groups[side]), 2)
                return form.format(f"{names} {'is' if len(groups[side]) == 1 else 'are'} {fault}")
    return ""


def separation(audit: Audit, evidence: Evidence) -> str:
    same, network, k = evidence.before.same_group, audit.network, evidence.k
    if same is None:
        return ""
    shares = (stage.same_group.value for stage in evidence.stages if stage.same_group)
    expected, found, *_ = per_hundred(evidence.before.expected_same_group, *shares)
    known = " with both groups known" if network.group_sizes.sum() < network.size else ""
    chance = "chance alone could explain any gap"
    if same.beyond_chance:
        chance = "a wider gap than chance would explain"
    elif evidence.judged[0].frame.is_beyond("same_group", k):
        chance = "the groups’ lists differ from each other by more than chance would explain"
    pooled = {each.k: each for each in evidence.judged[0].verdict.checks if each.group is None}
    further = [
        f"{per_hundred(pooled[each].value)[0]} in the top {each}"
        for each in dict.fromkeys([min(pooled), max(pooled)])
        if each != k
    ]
    sentences = [
        reading(audit, evidence),
        f"Of every 100 suggestions in the top {k}{known}, {found} "
        f"{'stays' if found == '1' else 'stay'} inside the {OWNER[network.noun]} own group, "
        f"against {expected} if groups played no part: {chance}.",
        f"It is {joined(further)}." * bool(further),
        f"Your aim gives {per_hundred(pooled[k].expected)[0]}."
        * (evidence.standard.aim != NETWORK),
        agreement.on_separation(evidence),
    ]
    return " ".join(filter(None, sentences))


def against_links(audit: Audit, evidence: Evidence) -> str:
    links = evidence.links_same_group
    judged = [each for each in evidence.opinions if each.added_separation]
    if links is None or evidence.opinions[0] not in judged:
        return ""
    shares = (each.figures.same_group.value for each in judged if each.figures.same_group)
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
    added, same = opinion.added_separation, opinion.figures.same_group
    assert added and same
    separates = same.beyond_chance and same.value > opinion.figures.expected_same_group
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
