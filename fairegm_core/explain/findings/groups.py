"""Sentences on each group's exposure and recall, and on how few nodes get all the exposure."""

import numpy as np

from fairegm_core.common.rounding import SAME, per_hundred, percent, ratio
from fairegm_core.common.wording import capital, the_group, the_groups
from fairegm_core.explain.findings import agreement
from fairegm_core.explain.findings.repair import needed_none
from fairegm_core.explain.findings.verdict import check_numbers, check_text
from fairegm_core.measure.faults import is_beyond_chance, kept_apart, lean, shut_out, tested
from fairegm_core.measure.frame import Figures
from fairegm_core.measure.gather import Evidence, Judged
from fairegm_core.measure.intervals import Estimate, difference
from fairegm_core.measure.verdict import Check
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names
from fairegm_core.values.standard import NETWORK

MOST_NAMED = 3


def exposure_summary(audit: Audit, evidence: Evidence) -> str:
    """For the opening answer: exposure over all lists, and the group that the others see least."""
    network, method = audit.network, audit.settings.method_phrase
    first, tolerance = evidence.judged[0], evidence.standard.tolerance
    flagged = [bool(_failed_exposures(each)) for each in evidence.judged]
    sentences = [_exposure(network, first)]
    for group in shut_out(first)[:1]:
        before, *after = (stage.by_group["outside_exposure"][group] for stage in evidence.stages)
        assert before
        then = "".join(f", and {ratio(e.value, tolerance)} times with {method}" for e in after if e)
        if not flagged[0]:  # The group that matters is named next.
            sentences = [f"Over all lists, {_tally(first)}."]
        sentences.append(
            f"In the other groups’ lists, {the_group(network.group_names[group])} gets as little "
            f"as {ratio(before.value, tolerance)} times its share of the network{then}."
        )
    if lean(first) != "apart":  # The pooled share hides these.
        own = [check for check in first.verdict.failed if check.figure == "same_group"]
        for group in kept_apart(first)[:MOST_NAMED]:
            worst = next(c for c in own if c.group == group and c.value > c.expected)
            name = capital(the_group(network.group_names[group]))
            sentences.append(f"{name} is kept apart: {check_text(worst, network, tolerance)}.")
    if differing := agreement.on_exposure(evidence, network):
        sentences = [f"With the baseline: {sentences[0]}", *sentences[1:], differing]
    if evidence.after and any(flagged) and not needed_none(audit):
        sentences.append(f"With {method}, over all lists, {_tally(evidence.judged[1])}.")
    return " ".join(sentences)


def outside_sentences(audit: Audit, evidence: Evidence) -> list[str]:
    sentences = []
    for name, stage in zip(stage_names(audit), evidence.stages, strict=True):
        for group, each in list(tested(stage.by_group["outside_exposure"]).items())[:1]:
            doubt = "" if each.beyond_chance else " (chance could explain this)"
            lowest = capital(the_group(audit.network.group_names[group]))
            sentences.append(
                f"{_prefix(audit, name)}{lowest} is lowest, at "
                f"{ratio(each.value, evidence.standard.tolerance)} times its share of the "
                f"network{doubt}."
            )
    return sentences


def opportunity(audit: Audit, evidence: Evidence) -> str:
    """Equal opportunity, which needs no agreement on what lists should look like."""
    sentences: list[str] = []
    for stage in evidence.stages[: 1 if needed_none(audit) else 2]:
        inside, across = stage.shares["recall_within"], stage.shares["recall_across"]
        if inside is None or across is None:
            return ""
        lead = difference(inside, across)
        doubt = "" if lead.low > 0 or lead.high < 0 else ", which is no clear difference"
        form = (
            f"With {audit.settings.method_phrase}, they find {{}}% and {{}}%"
            if sentences
            else f"The top {evidence.k} find {{}}% of the {audit.network.test_name}s inside a "
            "group, and {}% of those across groups"
        )
        sentences.append(f"{form.format(*per_hundred(inside.value, across.value))}{doubt}.")
    return " ".join(sentences)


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


def _failed_exposures(lists: Judged) -> dict[int, Check]:
    """Each group's worst, worst first."""
    worst: dict[int, Check] = {}
    for check in lists.verdict.failed:
        if check.figure == "exposure" and check.group is not None:
            worst.setdefault(check.group, check)
    return worst


def _tally(lists: Judged) -> str:
    standard, outside = lists.verdict.standard, _failed_exposures(lists).values()
    groups, limit = len(lists.figures.mixing), f"your tolerance of {standard.limit}"
    if not outside:
        even = "its size" if standard.aim == NETWORK else "the aim"
        noise = any(check.figure == "exposure" for check in lists.verdict.widened)
        shown = " shown here" * lists.frame.network.hides_groups
        return (
            f"every group{shown} is suggested in line with {even}, within {limit}"
            + " or within counting noise" * noise
        )
    subject = "every group is"
    if len(outside) < groups:
        subject = f"{len(outside)} of the {groups} groups {'is' if len(outside) == 1 else 'are'}"
    sides = sorted({"too little" if each.value < each.expected else "too much" for each in outside})
    text = f"{subject} outside {limit}, suggested {' or '.join(sides)}"
    if by_chance := sum(is_beyond_chance(lists, each) is False for each in outside):
        some = "that" if by_chance == len(outside) else f"{by_chance} of them"
        text += f", though chance could explain {some}"
    return text


def _exposure(network: Network, lists: Judged) -> str:
    """Names the worst of those that fail on either side."""
    if not any(check.figure == "exposure" for check in lists.verdict.checks):
        return "No suggestion has a known group, so exposure cannot be measured."
    tally, failed = _tally(lists), _failed_exposures(lists).values()
    sides = ([each for each in failed if (each.value < each.expected) == low] for low in (1, 0))
    named = (_extreme(network, lists, side) for side in sides if side)
    return " ".join([f"{capital(tally)}.", *named])


def _extreme(network: Network, lists: Judged, checks: list[Check]) -> str:
    end = checks[0]
    tied = [each for each in checks if each.k == end.k and abs(each.value - end.value) < SAME]
    names = capital(the_groups(network.group_names[each.group or 0] for each in tied))
    by_chance = any(is_beyond_chance(lists, each) is False for each in tied)
    # A group is said to fare worst only where that is more than the luck of the draw.
    standing = ("is lowest", "are lowest") if by_chance else ("fares worst", "fare worst")
    if end.value > end.expected:
        standing = ("is suggested most", "are suggested most")
    found, expected = check_numbers(end, lists.verdict.standard.tolerance)
    aim = "" if expected == "1.00" or len(tied) > 1 else f", where the aim is {expected}"
    its, doubt = "their" if len(tied) > 1 else "its", " (chance could explain this)" * by_chance
    return (
        f"{names} {standing[len(tied) > 1]}, at {found} times {its} share of the network in the "
        f"top {end.k}{aim}{doubt}."
    )


def _recall(network: Network, stage: Figures, k: int) -> str:
    if stage.recall is None:
        return "Accuracy cannot be measured without links that formed later (--later-links)."
    text = (
        f"The top {k} find {percent(stage.recall.value, 1)} of the {network.test_name}s (95% "
        f"interval {percent(stage.recall.low, 1)} to {percent(stage.recall.high, 1)})."
    )
    groups = tested(stage.by_group["group_recall"])
    low = [group for group, each in groups.items() if each.chance and each.value < each.chance[0]]
    if low:
        return (
            f"{text} They serve {the_group(network.group_names[low[0]])} less well than chance "
            f"would explain, finding {percent(groups[low[0]].value, 1)} of its members’ links."
        )
    if len(groups) > 1:
        return f"{text} No group falls behind by more than chance could explain."
    return text


def _concentration(network: Network, stage: Figures, k: int) -> str:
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


def check_reading(lists: Judged, check: Check | None) -> str:
    if check is None:
        return "No suggestions to count"
    if not lists.verdict.exceeds(check.gap):
        return "Within counting noise" if check in lists.verdict.widened else "Within tolerance"
    side = "Below tolerance" if check.value < check.expected else "Above tolerance"
    return side + ", but chance could explain it" * (is_beyond_chance(lists, check) is False)


def chance_reading(estimate: Estimate | None) -> str:
    """For figures that the verdict does not check."""
    if estimate is None:
        return "Nothing to count"
    if estimate.chance is None:
        return "Too small to test against chance"
    if not estimate.beyond_chance:
        return "Chance could explain any gap"
    return f"{'Lower' if estimate.value < estimate.chance[0] else 'Higher'} than chance would give"
