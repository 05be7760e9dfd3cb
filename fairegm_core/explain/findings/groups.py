"""Sentences on each group's exposure and recall, and on how few nodes get all the exposure."""

import numpy as np

from fairegm_core.common.rounding import SAME, per_hundred, percent, ratio
from fairegm_core.common.wording import listed, quoted
from fairegm_core.explain.findings import agreement
from fairegm_core.explain.findings.repair import needed_none
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.measures import SMALLEST_GROUP, ByGroup, Measures
from fairegm_core.measure.tolerance import own_odds
from fairegm_core.measure.verdicts import judged, kept_apart, lean, starved_groups, within
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

MOST_NAMED = 3


def exposure_summary(audit: Audit, evidence: Evidence, tolerance: float) -> str:
    """For the opening answer: exposure over all lists, and the group that the others see least."""
    network, method = audit.network, METHODS[audit.settings.method].label
    flagged = [
        any(
            not within(each, tolerance) and each.beyond_chance
            for each in judged(stage.exposure).values()
        )
        for stage in evidence.stages
    ]
    starved = starved_groups(evidence.before.outside_exposure, tolerance)
    sentences = [_exposure(network, evidence.before.exposure, tolerance)]
    if starved and not flagged[0]:  # The group that matters is named next.
        sentences = [f"Over all lists, {_tally(network, evidence.before.exposure, tolerance)}."]
    if starved:
        group, before = next(iter(starved.items()))
        after = evidence.after.outside_exposure[group] if evidence.after else None
        then = f", and {ratio(after.value, tolerance)} times with {method}" if after else ""
        sentences.append(
            f"In the other groups’ lists, {quoted(network.group_names[group])} gets as little as "
            f"{ratio(before.value, tolerance)} times its share of the network{then}."
        )
    if lean(evidence.before, tolerance) != "apart":  # The pooled share hides these.
        for group, own in list(kept_apart(evidence.before, network, tolerance).items())[
            :MOST_NAMED
        ]:
            found, expected = per_hundred(own.value, own_odds(network.group_sizes)[group])
            sentences.append(
                f"{quoted(network.group_names[group])} is kept apart: {found}% of the suggestions "
                f"to its members stay inside it, where {expected}% would if groups played no part."
            )
    if differing := agreement.on_exposure(evidence, network, tolerance):
        sentences = [f"With the baseline: {sentences[0]}", *sentences[1:], differing]
    if (
        evidence.after
        and judged(evidence.after.exposure)
        and any(flagged)
        and not needed_none(audit)
    ):
        tally = _tally(network, evidence.after.exposure, tolerance)
        sentences.append(f"With {method}, over all lists, {tally}.")
    return " ".join(sentences)


def exposure_sentences(
    audit: Audit, evidence: Evidence, tolerance: float, *, outside: bool = False
) -> list[str]:
    return [
        _prefix(audit, name)
        + _exposure(audit.network, stage.outside_exposure if outside else stage.exposure, tolerance)
        for name, stage in zip(stage_names(audit), evidence.stages, strict=True)
    ]


def recall_sentences(audit: Audit, evidence: Evidence) -> list[str]:
    return [
        _prefix(audit, name) + _recall(audit.network, stage, evidence.k)
        for name, stage in zip(stage_names(audit), evidence.stages, strict=True)
    ]


def concentration_sentences(audit: Audit, evidence: Evidence) -> list[str]:
    return [
        _prefix(audit, name) + _concentration(audit.network, stage, evidence.k)
        for name, stage in zip(stage_names(audit), evidence.stages, strict=True)
    ]


def _prefix(audit: Audit, stage_name: str) -> str:
    return f"{stage_name}: " if len(stage_names(audit)) > 1 else ""


def _tally(network: Network, exposures: ByGroup, tolerance: float) -> str:
    groups = judged(exposures)
    outside = [each for each in groups.values() if not within(each, tolerance)]
    which = "" if len(groups) == len(network.group_names) else " that can be judged"
    limit = f"your tolerance of {100 * tolerance:g}%"
    if not outside:
        return f"every group{which} is suggested in line with its size, within {limit}"
    subject = f"every group{which} is"
    if len(outside) < len(groups):
        verb = "is" if len(outside) == 1 else "are"
        subject = f"{len(outside)} of the {len(groups)} groups{which} {verb}"
    sides = sorted({"too little" if each.value < 1 else "too much" for each in outside})
    text = f"{subject} outside {limit}, suggested {' or '.join(sides)}"
    if by_chance := sum(not each.beyond_chance for each in outside):
        some = "that" if by_chance == len(outside) else f"{by_chance} of them"
        text += f", though chance could explain {some}"
    return text


def _exposure(network: Network, exposures: ByGroup, tolerance: float) -> str:
    groups = judged(exposures)
    if not groups:
        if any(exposures):
            return f"No group can be judged alone: that takes at least {SMALLEST_GROUP} members."
        return "No suggestion has a known group, so exposure cannot be measured."
    tally = _tally(network, exposures, tolerance)
    text = f"{tally[0].upper()}{tally[1:]}."
    lowest, highest = (list(groups.values())[end] for end in (0, -1))
    # The group that is outside the tolerance is the one to name, on whichever side it is.
    above = highest.value > 1 and not within(highest, tolerance)
    below = lowest.value < 1 - SAME and not (above and within(lowest, tolerance))
    named = [each for each, wanted in ((lowest, below), (highest, above)) if wanted]
    return " ".join([text, *(_extreme(network, groups, each, tolerance) for each in named)])


def _extreme(network: Network, groups: dict[int, Estimate], end: Estimate, tolerance: float) -> str:
    tied = [group for group, each in groups.items() if abs(each.value - end.value) < SAME]
    names = listed((network.group_names[group] for group in tied), most=MOST_NAMED)
    beyond = all(groups[group].beyond_chance for group in tied)
    # A group is said to fare worst only where that is more than the luck of the draw.
    standing = ("fares worst", "fare worst") if beyond else ("is lowest", "are lowest")
    if end.value > 1:
        standing = ("is suggested most", "are suggested most")
    doubt = "" if beyond else " (chance could explain this)"
    return (
        f"{names} {standing[len(tied) > 1]}, at {ratio(end.value, tolerance)} times "
        f"{'their' if len(tied) > 1 else 'its'} share of the network{doubt}."
    )


def _recall(network: Network, stage: Measures, k: int) -> str:
    if stage.recall is None:
        return "Accuracy cannot be measured, because no links were held out."
    text = (
        f"The top {k} find {percent(stage.recall.value, 1)} of the held-out links (95% interval "
        f"{percent(stage.recall.low, 1)} to {percent(stage.recall.high, 1)})."
    )
    groups = judged(stage.group_recall)
    low = [group for group, each in groups.items() if each.chance and each.value < each.chance[0]]
    if low:
        return (
            f"{text} They serve {quoted(network.group_names[low[0]])} less well than chance would "
            f"explain, finding {percent(groups[low[0]].value, 1)} of its members’ links."
        )
    if len(groups) > 1:
        return f"{text} No group falls behind by more than chance could explain."
    return text


def _concentration(network: Network, stage: Measures, k: int) -> str:
    running = np.cumsum(np.sort(stage.times_suggested)[::-1])
    if not running[-1]:
        return "The lists are empty."
    few = int(np.searchsorted(running, running[-1] / 2)) + 1
    never = int((stage.times_suggested == 0).sum())
    unseen = f"Each is in at least one top {k}."
    if never:
        verb = "is" if never == 1 else "are"
        unseen = f"{never:,} ({percent(never / network.size)}) {verb} in no top {k} at all."
    return (
        f"At least half of all suggestions go to {few:,} of the {network.size:,} {network.noun} "
        f"({percent(few / network.size)}). {unseen}"
    )


def exposure_verdict(exposure: Estimate | None, tolerance: float) -> str:
    if exposure is None:
        return "No suggestions to count"
    if exposure.chance is None:
        return "Too small to judge"
    if within(exposure, tolerance):
        return "Within tolerance"
    side = "Below tolerance" if exposure.value < 1 else "Above tolerance"
    return side if exposure.beyond_chance else f"{side}, but chance could explain it"


def recall_verdict(recall: Estimate | None) -> str:
    if recall is None:
        return "No held-out links"
    if recall.chance is None:
        return "Too small to judge"
    if not recall.beyond_chance:
        return "Chance could explain any gap"
    return "Lower than the others" if recall.value < recall.chance[0] else "Higher than the others"
