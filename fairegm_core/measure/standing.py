"""How an audit stands: by which standard it is judged, and with what verdicts."""

from dataclasses import replace
from typing import Any

import numpy as np

from fairegm_core.common.memo import remembered
from fairegm_core.measure.measures import MEASURES, SCORE_KEYS, aim_for, lengths_with, list_metrics
from fairegm_core.measure.verdict import Verdict, as_in_whole, judge
from fairegm_core.values.lists import Lists
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import KS, Audit, Outcome, Reached
from fairegm_core.values.settings import Settings
from fairegm_core.values.stages import outcomes_by_stage
from fairegm_core.values.standard import DEFAULT_TOLERANCE, NETWORK, Standard

CROWDED = 1 / 3
"""A list that holds more than this share of the network has little room to lean."""
_POOLED_RULE = ("1.0.", "1.1.")
"""These releases judged one length, pooled the groups' lists, and exempted small groups."""


def k_for_size(nodes: int) -> int:
    """The length at which full lists are judged, unless one is chosen."""
    return KS[1] if KS[1] <= CROWDED * nodes else KS[0]


def usual_k(lists: Lists, nodes: int) -> int:
    """20, unless the network or most of the lists are too short for it."""
    lengths = lists.top(KS[1]).lengths
    mostly_short = (lengths == KS[1]).sum() < np.count_nonzero(lengths) / 2
    return KS[0] if mostly_short else k_for_size(nodes)


def standard_for(settings: Settings, lists: Lists, nodes: int) -> Standard:
    """Short lists are judged at their own length."""
    longest = max(lists.longest, 1)
    top = {min(k, longest) for k in settings.top or [usual_k(lists, nodes)]}
    tolerance = settings.tolerance or DEFAULT_TOLERANCE
    return Standard(tolerance=tolerance, top=tuple(sorted(top)), aim=settings.aim)


@remembered
def standard_of(audit: Audit, /, **chosen: Any) -> Standard:
    """The audit's own, but for any `tolerance`, `top` or `aim` that was chosen since."""
    settings = replace(audit.settings, **chosen)
    audit = audit.whole or audit
    return standard_for(settings, audit.baseline.shown, audit.network.size)


def main_k(top: tuple[int, ...], nodes: int) -> int:
    """The length whose figures are given first: the longest that leaves lists room to lean."""
    return max((k for k in top if k <= CROWDED * nodes), default=top[0])


def default_k(audit: Audit) -> int:
    return main_k(standard_of(audit).top, audit.network.size)


@remembered
def lists_by_part(audit: Audit) -> dict[str, Lists]:
    """Empty unless the lists are split. A report's copy leaves out the parts that it hides."""
    by, lists = audit.split, audit.baseline.shown
    if by is None:
        return {}
    order = np.flatnonzero(lists.lengths)
    order = order[np.argsort(by.codes[order], kind="stable")]
    ends = np.cumsum(np.bincount(by.codes[order], minlength=len(by.names)))
    # A variant's recall is over the links of those who were shown it.
    sampled = len(audit.network.test) > 0
    return {
        name: Lists(lists.rows[rows], lists.owners[rows], sampled)
        for name, rows in zip(by.names, np.split(order, ends[:-1]), strict=True)
        if len(rows)
    }


@remembered
def verdicts_of(audit: Audit, standard: Standard) -> tuple[Verdict, ...]:
    """Before and, where there is a method, after."""
    aim, stages = aim_for(audit, standard.aim), outcomes_by_stage(audit).values()
    own = tuple(judge(outcome.shown, audit.network, aim, standard) for outcome in stages)
    if by_part := lists_by_part(audit).items():
        parts = {name: judge(lists, audit.network, aim, standard) for name, lists in by_part}
        own = (replace(own[0], parts=parts),)
    if audit.whole is None:
        return own
    members = [np.argmax(audit.network.groups == group) for group in range(len(aim.own))]
    shown, wholes = audit.whole.network.groups[members].tolist(), verdicts_of(audit.whole, standard)
    return tuple(as_in_whole(*both, shown) for both in zip(own, wholes, strict=True))


def measured(audit: Audit, standard: Standard | None = None) -> Audit:
    """With all its lists' metrics worked out afresh: by its own standard, unless one is given."""
    standard = standard or standard_of(audit)
    ks, second = lengths_with(audit.settings.top, standard.top), audit.second_opinions
    network, target = audit.network, aim_for(audit, standard.aim)

    def again(outcome: Outcome, lists: Lists) -> Outcome:
        scored = {key: value for key, value in outcome.metrics.items() if "@" not in key}
        of_lists = list_metrics(lists, network, target, ks)
        return replace(outcome, metrics={**dict.fromkeys(SCORE_KEYS), **of_lists, **scored})

    baseline, outcome = again(audit.baseline, audit.baseline.shown), audit.outcome
    if second is not None:
        rules = second.outcomes.items()
        outcomes = {rule: again(each, second.shown(rule, network.size)) for rule, each in rules}
        second = replace(second, outcomes=outcomes)
    outcome = baseline if outcome is audit.baseline else again(outcome, outcome.shown)
    return replace(audit, baseline=baseline, outcome=outcome, second_opinions=second)


def with_every_metric(audit: Audit, standard: Standard) -> Audit:
    """An earlier release stored fewer, and another standard may have been chosen since."""
    keys = (f"{name}@{k}" for name in MEASURES for k in standard.top)
    is_whole = standard.aim == audit.settings.aim and all(key in audit.metrics for key in keys)
    return audit if is_whole else measured(audit, standard)


def reached(audit: Audit) -> Reached | None:
    settings, standard = audit.settings, standard_of(audit)
    if settings.tolerance is None:
        return None
    verdict = verdicts_of(audit, standard)[-1]
    return Reached(
        asked=settings.tolerance,
        met=verdict.within,
        k=standard.top[-1],
        gap=verdict.gap,
        lambda_f=settings.lambda_f if METHODS[settings.method].uses_lambda else None,
    )


def earlier_verdicts(audit: Audit) -> tuple[bool, ...] | None:
    """For each stage, whether the release that made the audit called it within its tolerance.
    None if that release had today's rule."""
    audit = audit.whole or audit
    if not audit.versions.get("fairegm", "").startswith(_POOLED_RULE):
        return None
    k, shares = usual_k(audit.baseline.shown, audit.network.size), audit.network.shares
    standard = replace(standard_of(audit), top=(k,), aim=NETWORK)
    return tuple(
        verdict.gap is not None
        and not any(
            verdict.exceeds(check.distance)
            for check in verdict.checks
            if check.group is None or (check.figure == "exposure" and shares[check.group] * k >= 1)
        )
        for verdict in verdicts_of(audit, standard)
    )
