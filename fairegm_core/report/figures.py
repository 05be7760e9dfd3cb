"""An audit's figures and verdict as plain values, for JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.status import announce
from fairegm_core.measure.frame import Frame
from fairegm_core.measure.gather import frames_of
from fairegm_core.measure.impact import impact
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.measures import (
    SCORE_KEYS,
    aim_for,
    lengths_with,
    list_metrics,
    yardsticks,
)
from fairegm_core.measure.parts import contrasts_of, parts_of
from fairegm_core.measure.standing import (
    default_k,
    reached,
    standard_of,
    verdicts_of,
    with_every_metric,
)
from fairegm_core.measure.top import Top
from fairegm_core.measure.uptake import Uptake, outcomes_of
from fairegm_core.measure.verdict import Check, Verdict
from fairegm_core.report.documents.answers import change_figures, within_figures
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network
from fairegm_core.values.rates import PUBLISHED_WARNING
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import settings_to_dict


def audit_figures(audit: Audit) -> dict[str, Any]:
    """The object that `fairegm audit --json` prints, but for its `scan`."""
    network, standard = audit.network, standard_of(audit)
    frames, verdicts = frames_of(audit, standard.top), verdicts_of(audit, standard)
    # These first, since a large audit's tests against chance are worked out beside them.
    intervals = [_intervals(frame) for frame in frames]
    by = by_figures(audit)
    audit, ks = with_every_metric(audit, standard), lengths_with(audit.settings.top, standard.top)
    stages, second = {"metrics": -1, "baseline": 0}, audit.second_opinions
    return {
        "verdict": {
            **asdict(standard),
            "top": list(standard.top),
            **{key: verdict_figures(verdicts[at], frames[at]) for key, at in stages.items()},
        },
        "metrics": dict(audit.metrics),
        "baseline": dict(audit.baseline.metrics),
        "suggestions": frames[0].lists.count,
        "by": by,
        "outcomes": _outcomes(audit),
        "train_seconds": audit.train_seconds,
        **yardsticks(audit.baseline.shown, network, aim_for(audit), ks),
        "exposure": {key: _exposures(frames[at].lists, network, ks) for key, at in stages.items()},
        "impact_ratio": {key: _ratios(frames[at].lists, network, ks) for key, at in stages.items()},
        "intervals": {key: intervals[at] for key, at in stages.items()},
        "within": within_figures(audit),
        "tolerance": asdict(found) if (found := reached(audit)) else None,
        "second_opinions": second
        and {
            rule: {
                "metrics": dict(outcome.metrics),
                "exposure": _exposures(second.shown(rule, network.size), network, ks),
                "receivers": len(second.receivers),
            }
            for rule, outcome in second.outcomes.items()
        },
        "nodes": network.size,
        "nodes_without_group": network.size - int(network.group_sizes.sum()),
        "groups": _by_group(network, network.group_sizes),
        "settings": settings_to_dict(audit.settings),
        "device": audit.device,
        "versions": dict(audit.versions),
        "notes": [*network.notes, *[PUBLISHED_WARNING] * audit.settings.published, *audit.notes],
    }


def by_figures(audit: Audit) -> dict[str, Any] | None:
    """A part's verdict has the whole's form. Its own keys stand at its top too."""
    if audit.split is None:
        return None
    network, standard, k = audit.network, standard_of(audit), default_k(audit)
    ks, parts = lengths_with(audit.settings.top, standard.top), parts_of(audit, standard)
    outcomes, figures = outcomes_of(audit), []
    for number, part in enumerate(parts):
        lists, verdict = part.frame.lists, verdict_figures(part.verdict, part.frame)
        judged_by = asdict(standard) | {"top": list(standard.top)}
        uptake = outcomes and outcomes.by_part.get(part.name)
        figures.append(
            {
                "value": part.name,
                "suggestions": lists.count,
                "metrics": dict.fromkeys(SCORE_KEYS)
                | list_metrics(lists, network, aim_for(audit), ks),
                "verdict": judged_by | verdict | {"metrics": verdict, "baseline": verdict},
                "exposure": _exposures(lists, network, ks),
                "impact_ratio": _ratios(lists, network, ks),
                "intervals": {
                    f"same_group@{k}": _estimate(part.same_group(k)) for k in standard.top
                },
                "outcomes": uptake and _uptake(uptake),
            }
        )
        announce("Measuring each part", (number + 1) / len(parts))
    differences = [
        {
            "first": each.first,
            "second": each.second,
            f"same_group@{k}": change_figures(each.same_group),
            f"exposure@{k}": dict(
                zip(network.group_names, map(change_figures, each.exposure), strict=True)
            ),
        }
        for each in contrasts_of(audit, k)
    ]
    about = {"column": audit.split.column, "period": audit.split.period}
    return about | {"parts": figures, "differences": differences}


def _outcomes(audit: Audit) -> dict[str, Any] | None:
    if (found := outcomes_of(audit)) is None:
        return None
    by_group = zip(audit.network.group_names, map(_uptake, found.by_group), strict=True)
    formed = {"formed": found.formed, "formed_across": found.formed_across}
    return {"column": found.column, **_uptake(found.overall), "groups": dict(by_group), **formed}


def _uptake(uptake: Uptake) -> dict[str, float | None]:
    ratio = uptake.ratio
    ends = (ratio.value, ratio.low, ratio.high) if ratio else (None,) * 3
    keys = ("rate_within", "rate_across", "ratio", "low", "high")
    return dict(zip(keys, (*uptake.rates, *ends), strict=True))


def verdict_figures(verdict: Verdict, frame: Frame) -> dict[str, Any]:
    def plain(check: Check) -> dict[str, Any]:
        group = None if check.group is None else frame.network.group_names[check.group]
        numbers = {"k": check.k, "value": check.value, "expected": check.expected}
        return {"figure": check.figure, "group": group, **numbers}

    parts = verdict.parts.items()
    of_parts = [plain(check) | {"part": name} for name, part in parts for check in part.failed]
    return {
        "within": verdict.within,
        "beyond_chance": frame.beyond_chance,
        "gap": verdict.gap,
        "failed": [*map(plain, verdict.failed), *of_parts],
        "widened": [*map(plain, verdict.widened)],
    }


def _by_group(network: Network, values: Floats | Ints | None) -> dict[str, float] | None:
    if values is None or np.isnan(values).any():
        return None
    return dict(zip(network.group_names, values.tolist(), strict=True))


def _exposures(lists: Lists, network: Network, ks: list[int]) -> dict[str, Any]:
    return {
        f"{name}@{k}": _by_group(network, Top(lists, network, k, by_rank=by).values("exposure"))
        for name, by in (("exposure", False), ("ranked_exposure", True))
        for k in ks
    }


def _ratios(lists: Lists, network: Network, ks: list[int]) -> dict[str, Any]:
    found = {k: impact(lists, network, k) for k in ks}
    return {
        f"impact_ratio@{k}": _by_group(network, e.ratios if e else None) for k, e in found.items()
    }


def _intervals(frame: Frame) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for k in frame.top:
        figures |= {f"{name}@{k}": _estimate(each) for name, each in frame.at(k).overall.items()}
        for name, estimates in frame.at(k).by_group.items():
            by_group = zip(frame.network.group_names, map(_estimate, estimates), strict=True)
            figures[f"{name}@{k}"] = dict(by_group)
    return figures


def _estimate(estimate: Estimate | None) -> dict[str, float | None] | None:
    if estimate is None:
        return None
    low, high = estimate.chance or (None, None)
    ends = {"low": estimate.low, "high": estimate.high, "chance_low": low, "chance_high": high}
    return {"value": estimate.value, **ends}
