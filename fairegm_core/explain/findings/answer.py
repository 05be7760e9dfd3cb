"""The answer in sentences, made from the figures. All of it is plain text."""

from dataclasses import dataclass

from fairegm_core.common.rounding import SAME, per_hundred, percent, rounded
from fairegm_core.common.wording import listed
from fairegm_core.evidence.gather import Evidence, gather
from fairegm_core.evidence.verdicts import DEFAULT_TOLERANCE, Lean, lean, starved_groups
from fairegm_core.explain.findings.caveats import basis, warnings
from fairegm_core.explain.findings.groups import exposure_summary
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit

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


@dataclass(frozen=True)
class Answer:
    verdict: str
    points: dict[str, str]
    """A few sentences under each of a few questions."""


def headline(audit: Audit) -> list[str]:
    """The answer, its warnings and what it rests on, at the usual list length and tolerance."""
    evidence = gather(audit)
    found = answer(audit, evidence, DEFAULT_TOLERANCE)
    return [found.verdict, *found.points.values(), *warnings(audit, evidence), basis(audit)]


def answer(audit: Audit, evidence: Evidence, tolerance: float) -> Answer:
    points = {
        "How far?": _separation(audit, evidence, tolerance),
        f"What does {METHODS[audit.settings.method].label} change?": _change(
            audit, evidence, tolerance
        ),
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
    leaning = lean(evidence.before, tolerance)
    verdict = VERDICTS[leaning].format(
        lists="Your lists" if audit.uploaded else "With no repair, the lists",
        noun=audit.network.noun,
        side="towards" if same and same.value > expected else "away from",
    )
    # Lists can mix the groups well and still starve one, and then this line must not reassure.
    overall = starved_groups(evidence.before.exposure, tolerance)
    starved = overall or starved_groups(evidence.before.outside_exposure, tolerance)
    if leaning in ("chance", "slight") and starved:
        names = listed((audit.network.group_names[group] for group in starved), most=2)
        verb, where = "is" if len(starved) == 1 else "are", "" if overall else " to other groups"
        return f"{verdict} But {names} {verb} suggested too little{where}."
    return verdict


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
        "chance": "Chance alone could explain any gap between the two.",
        "slight": "The gap is small, but more than chance would explain.",
    }.get(lean(evidence.before, tolerance), "That gap is more than chance would explain.")
    return (
        f"Of every 100 suggestions in the top {evidence.k}{known}, {found} "
        f"{'stays' if found == '1' else 'stay'} inside the {OWNER[audit.network.noun]} own group. "
        f"If groups played no part, {expected} would. {reading}"
    )


def _change(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    before, after = evidence.before, evidence.after
    if after is None or before.same_group is None or after.same_group is None:
        return ""
    was, now = lean(before, tolerance), lean(after, tolerance)
    gap, gap_before = (
        share.value - stage.expected_same_group
        for share, stage in ((after.same_group, after), (before.same_group, before))
    )
    if now == "chance":
        reading = "is what chance alone could give"
    elif now == "slight":
        reading = "is within your tolerance"
    elif now == "across" and was != "across":
        reading = "overshoots: the lists now avoid the own group, beyond your tolerance"
    elif now != was:
        reading = "keeps the groups apart, beyond your tolerance"
    elif abs(gap) > abs(gap_before) + SAME:
        reading = "is further from parity than before, and outside your tolerance"
    else:
        reading = "is still outside your tolerance"
        if METHODS[audit.settings.method].uses_lambda:
            reading += ", so try a stronger repair (a higher λ_f)"
    found = _shares(evidence)[2]
    return (
        f"With {audit.settings.method_label} it is {found}{_price(evidence)}. "
        f"A share of {found} in 100 {reading}."
    )


def _price(evidence: Evidence) -> str:
    change, old = evidence.recall_change, evidence.before.recall
    if change is None or old is None:
        return ""
    formed = "the links that really formed"
    if change.value == 0:
        return f", and the lists find just as many of {formed}"
    if old.value == 0:
        return f", and the lists find {percent(change.value)} of {formed}, up from none"
    amount = rounded(100 * abs(change.value) / old.value, 0, beside=(0, 100))
    doubt = " (too few were tested to be sure of that)" if change.low <= 0 <= change.high else ""
    direction = "fewer" if change.value < 0 else "more"
    return f", and the lists find {amount}% {direction} of {formed}{doubt}"


def _against_links(audit: Audit, evidence: Evidence) -> str:
    links, added, same = (
        evidence.links_same_group,
        evidence.added_separation,
        evidence.before.same_group,
    )
    if links is None or added is None or same is None:
        return ""
    who = "your recommender" if audit.uploaded else "the baseline"
    separates = same.beyond_chance and same.value > evidence.before.expected_same_group
    if added.low <= 0 <= added.high and abs(added.value) > MIRROR_GAP:
        reading = f"There is too little here to tell whether {who} differs from the network."
    elif added.low <= 0 <= added.high:
        reading = f"As far as these figures can tell, {who} only mirrors the network."
    elif added.value < 0 and separates:
        reading = f"So {who} passes on part of the network’s separation, and does not add to it."
    elif added.value < 0:
        reading = f"So {who} mixes the groups more than the network does."
    elif separates:
        reading = f"So {who} adds to the separation."
    else:
        reading = f"So {who} crosses groups less often than the links do."
    of_links, of_lists = per_hundred(links.value, same.value)
    return (
        f"{of_links}% of the existing links stay inside a group, against {of_lists}% of the "
        f"suggestions. {reading}"
    )
