"""The tables of the findings, with every cell as text for reading."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import figure, percent, ratio
from fairegm_core.common.wording import the_group
from fairegm_core.explain.findings.caveats import sample_note
from fairegm_core.explain.findings.groups import chance_reading, check_reading
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.intervals import Estimate, wilson
from fairegm_core.measure.measures import (
    MEASURES,
    aim_for,
    estimated_keys,
    lengths_with,
    list_metrics,
    yardsticks,
)
from fairegm_core.report.charts.style import shortened
from fairegm_core.values.result import Audit, Metrics
from fairegm_core.values.stages import outcomes_by_stage, stage_names
from fairegm_core.values.standard import NETWORK, Standard

EMPTY = "–"
NAME_WIDTH = 60
_RANGES = "Brackets hold 95% intervals. The chance range is what shuffled groups would give."
_tenths = partial(percent, decimals=1)
MAIN_FIGURES: dict[str, Callable[[float], str]] = {
    "same_group": _tenths,
    "dp": figure,
    "ndkl": figure,
    "recall": _tenths,
    "recall_within": _tenths,
    "recall_across": _tenths,
}


@dataclass(frozen=True, eq=False)
class ReportTable:
    title: str
    rows: pd.DataFrame
    note: str


@dataclass(frozen=True)
class KeyFigure:
    key: str
    values: str
    """Before, and after where there is a method."""
    yardsticks: str
    random: str


@remembered
def figures_at(audit: Audit, k: int, aim: str) -> tuple[list[Metrics], Metrics, Metrics]:
    """Each stage's metrics at this length, those of random lists, and the best possible."""
    network, target = audit.network, aim_for(audit, aim)
    is_stored = aim == audit.settings.aim and all(f"{m}@{k}" in audit.metrics for m in MEASURES)
    stages = [
        outcome.metrics if is_stored else list_metrics(outcome.shown, network, target, [k])
        for outcome in outcomes_by_stage(audit).values()
    ]
    random, best = yardsticks(audit.baseline.shown, network, target, [k]).values()
    return stages, random, best


def key_figures(audit: Audit, k: int) -> list[KeyFigure]:
    """They have no intervals, so they need not wait for the evidence."""
    stages, random, best = figures_at(audit, k, audit.settings.aim)
    order, figures = "Before → after. " if len(stages) > 1 else "", []
    for name, words in (("same_group", percent), ("dp", figure), ("recall", _tenths)):
        if (mark := random[key := f"{name}@{k}"]) is not None:
            values = " → ".join(_optional(metrics[key], words) for metrics in stages)
            more = f" Best possible: {_optional(best[key], words)}." if key in best else ""
            marks = f"{order}Random lists: {words(mark)}.{more}"
            figures.append(KeyFigure(key, values, marks, words(mark)))
    return figures


def summary_table(audit: Audit, evidence: Evidence) -> ReportTable:
    network, k = audit.network, evidence.k
    metrics, random, best = figures_at(audit, k, evidence.standard.aim)
    pooled = evidence.judged[0].verdict.of("same_group", k).get(None)
    best = {**best, f"same_group@{k}": pooled.expected if pooled else None}
    rows = {}
    for name, words in MAIN_FIGURES.items():
        key = f"{name}@{k}"
        stages = zip(evidence.stages, metrics, strict=True)
        rows[key] = [
            *(
                _with_interval(stage.overall[name], words)
                if name in stage.overall
                else _optional(values[key], words)
                for stage, values in stages
            ),
            *(_optional(marks.get(key), words) for marks in (random, best)),
        ]
    held_out = min(len(network.test), len(network.test_non_links))
    aurocs = (outcome.metrics.get("auroc") for outcome in outcomes_by_stage(audit).values())
    # AUROC varies no more than a share of as many cases does (Birnbaum and Klose).
    estimates = (
        wilson(each, held_out) if each is not None and held_out else None for each in aurocs
    )
    rows["auroc"] = [*(_with_interval(each, "{:.3f}".format) for each in estimates), "0.500", EMPTY]
    note = "Brackets hold 95% intervals. A dash is a figure that does not exist for these lists."
    if (same := evidence.before.same_group) and same.chance:
        note += f" By chance alone, {_span(same.chance, _tenths)} would stay in the own group."
    aim = "Parity" if evidence.standard.aim == NETWORK else "Your aim"
    return ReportTable(
        f"The main figures, for the top {k}",
        pd.DataFrame(
            [[term(key).label, *cells] for key, cells in rows.items() if cells[0] != EMPTY],
            columns=["Figure", *stage_names(audit), "Random lists", f"{aim}, or best possible"],
        ),
        note,
    )


def opinions_table(audit: Audit, evidence: Evidence) -> ReportTable:
    network, k, opinions = audit.network, evidence.k, evidence.opinions
    words = partial(ratio, tolerance=evidence.standard.tolerance)
    rows = {
        term(f"same_group@{k}").label: [
            _with_interval(each.figures.same_group, percent) for each in opinions
        ],
        "If groups played no part": [
            percent(each.figures.expected_same_group) for each in opinions
        ],
        term(f"recall@{k}").label: [_optional(each.recall, _tenths) for each in opinions],
        **{
            f"Exposure of {the_group(name)}": [
                _with_interval(each.figures.by_group["exposure"][group], words) for each in opinions
            ]
            for group, name in enumerate(network.group_names)
        },
    }
    sampled = sample_note(audit)
    return ReportTable(
        f"Three recommenders with no repair, top {k}",
        pd.DataFrame(
            [[label, *cells] for label, cells in rows.items()],
            columns=["Figure", *(each.name.capitalize() for each in opinions)],
        ),
        "Brackets hold 95% intervals."
        + (f" {sampled} The baseline’s recall here is for the same lists." if sampled else ""),
    )


def metrics_table(audit: Audit, standard: Standard) -> ReportTable:
    names = stage_names(audit)
    outcomes = outcomes_by_stage(audit).values()
    estimated = estimated_keys(audit.baseline.metrics)
    ks = lengths_with(audit.settings.top, standard.top)
    marks = yardsticks(audit.baseline.shown, audit.network, aim_for(audit, standard.aim), ks)
    rows = [
        [
            term(key).label + (", estimated" if key in estimated else ""),
            *(_optional(outcome.metrics.get(key), figure) for outcome in outcomes),
            *(_optional(each[key], figure) if key in each else "" for each in marks.values()),
        ]
        for key, value in audit.metrics.items()
        if value is not None or not audit.uploaded
    ]
    return ReportTable(
        "Every metric",
        pd.DataFrame(rows, columns=["Figure", *names, "Random lists", "Best possible"]),
        "A dash is a figure that does not exist for these lists.",
    )


def exposure_table(audit: Audit, evidence: Evidence) -> ReportTable:
    words = partial(ratio, tolerance=evidence.standard.tolerance)
    rows = _group_rows(audit, evidence, "exposure", "Exposure", words)
    cases = [
        (each, group) for group in range(len(audit.network.group_names)) for each in evidence.judged
    ]
    ranked = (each.figures.by_group["ranked_exposure"][group] for each, group in cases)
    rows.insert(
        len(rows.columns) - 1, "Weighted by rank", [_with_interval(e, words) for e in ranked]
    )
    rows["Reading"] = [
        check_reading(each, each.verdict.of("exposure", evidence.k).get(group))
        for each, group in cases
    ]
    return ReportTable(f"Exposure by group, in the top {evidence.k}", rows, _RANGES)


def outside_table(audit: Audit, evidence: Evidence) -> ReportTable:
    words = partial(ratio, tolerance=evidence.standard.tolerance)
    rows = _group_rows(audit, evidence, "outside_exposure", "Exposure", words)
    return ReportTable("Exposure in the other groups’ lists", rows, _RANGES)


def recall_table(audit: Audit, evidence: Evidence) -> ReportTable:
    return ReportTable(
        f"Real links found, by group (recall@{evidence.k})",
        _group_rows(audit, evidence, "group_recall", "Links found", _tenths),
        "Brackets hold 95% intervals. A link counts for the group of the list’s owner.",
    )


def _group_rows(
    audit: Audit, evidence: Evidence, name: str, heading: str, words: Callable[[float], str]
) -> pd.DataFrame:
    network, stages = audit.network, [stage.by_group[name] for stage in evidence.stages]
    rows = pd.DataFrame(
        {
            "Group": shortened(name, NAME_WIDTH),
            "Members": f"{size:,}",
            "Lists": stage,
            heading: _with_interval(each, words),
            "Chance range": _span(each.chance, words) if each and each.chance else EMPTY,
            "Reading": chance_reading(each),
        }
        for name, size, *estimates in zip(
            network.group_names, network.group_sizes, *stages, strict=True
        )
        for stage, each in zip(("Before", "After"), estimates, strict=False)
    )
    return rows if len(stages) > 1 else rows.drop(columns="Lists")


def _with_interval(estimate: Estimate | None, words: Callable[[float], str]) -> str:
    if estimate is None:
        return EMPTY
    return f"{words(estimate.value)} ({_span((estimate.low, estimate.high), words)})"


def _span(ends: tuple[float, float], words: Callable[[float], str]) -> str:
    return f"{words(ends[0])}\xa0to\xa0{words(ends[1])}"


def _optional(value: float | None, words: Callable[[float], str]) -> str:
    return EMPTY if value is None else words(value)
