"""The tables of the findings, with every cell as text for reading."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from functools import partial

import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import figure, percent, ratio
from fairegm_core.common.wording import quoted
from fairegm_core.explain.findings.caveats import sample_note
from fairegm_core.explain.findings.groups import exposure_verdict, recall_verdict
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.intervals import Estimate, wilson
from fairegm_core.measure.measures import ByGroup
from fairegm_core.measure.parity import group_counts
from fairegm_core.measure.popularity import random_recall
from fairegm_core.measure.summary import estimated_keys, yardsticks
from fairegm_core.measure.tolerance import own_odds
from fairegm_core.report.charts.style import shortened
from fairegm_core.values.result import KS, Audit
from fairegm_core.values.stages import outcomes_by_stage, stage_names

EMPTY = "–"
NAME_WIDTH = 60
_tenths = partial(percent, decimals=1)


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
def key_figures(audit: Audit, k: int) -> list[KeyFigure]:
    """They have no intervals, so they need not wait for the evidence."""
    network, outcomes = audit.network, outcomes_by_stage(audit).values()
    order = "Before → after. " if len(outcomes) > 1 else ""

    def line(key: str, words: Callable[[float], str], random: float, more: str = "") -> KeyFigure:
        values = " → ".join(_optional(outcome.metrics.get(key), words) for outcome in outcomes)
        return KeyFigure(key, values, f"{order}Random lists: {words(random)}.{more}", words(random))

    best = f" Best possible: {figure(yardsticks(network, k).best)}."
    figures = [line(f"dp@{k}", figure, yardsticks(network, k).random, best)]
    known = network.groups != MISSING
    sent = group_counts(audit.baseline.lists, network, k)[known].sum(axis=1)
    if sent.any():
        expected = sent @ own_odds(network.group_sizes)[network.groups[known]] / sent.sum()
        figures.insert(0, line(f"same_group@{k}", percent, float(expected)))
    if (by_chance := random_recall(network, k)) is not None:
        figures.append(line(f"recall@{k}", _tenths, by_chance))
    return figures


def summary_table(audit: Audit, evidence: Evidence) -> ReportTable:
    network, k, stages = audit.network, evidence.k, evidence.stages
    outcomes = outcomes_by_stage(audit).values()
    aurocs = [outcome.metrics.get("auroc") for outcome in outcomes]
    held_out = min(len(network.test), len(network.test_non_links))
    rows = {
        f"same_group@{k}": [
            *(_with_interval(stage.same_group, _tenths) for stage in stages),
            _tenths(evidence.before.expected_same_group) if evidence.before.same_group else EMPTY,
            _tenths(float(network.shares @ network.shares)),
        ],
        f"dp@{k}": [
            *(_optional(outcome.metrics.get(f"dp@{k}"), figure) for outcome in outcomes),
            figure(yardsticks(network, k).random),
            figure(yardsticks(network, k).best),
        ],
        f"recall@{k}": [
            *(_with_interval(stage.recall, _tenths) for stage in stages),
            _optional(evidence.random_recall, _tenths),
            EMPTY,
        ],
        "auroc": [
            # AUROC varies no more than a share of as many cases does (Birnbaum and Klose).
            *(
                _with_interval(wilson(auroc, held_out), "{:.3f}".format)
                if auroc is not None and held_out
                else EMPTY
                for auroc in aurocs
            ),
            "0.500" if held_out else EMPTY,
            EMPTY,
        ],
    }
    note = "Brackets hold 95% intervals. A dash is a figure that does not exist for these lists."
    if (same := evidence.before.same_group) and same.chance:
        note += f" By chance alone, {_span(same.chance, _tenths)} would stay in the own group."
    return ReportTable(
        f"The main figures, for the top {k}",
        pd.DataFrame(
            [[term(key).label, *cells] for key, cells in rows.items()],
            columns=["Figure", *stage_names(audit), "Random lists", "Parity, or best possible"],
        ),
        note,
    )


def opinions_table(audit: Audit, evidence: Evidence, tolerance: float) -> ReportTable:
    network, k, opinions = audit.network, evidence.k, evidence.opinions
    words = partial(ratio, tolerance=tolerance)
    rows = {
        term(f"same_group@{k}").label: [
            _with_interval(each.measures.same_group, percent) for each in opinions
        ],
        "If groups played no part": [
            percent(each.measures.expected_same_group) for each in opinions
        ],
        term(f"recall@{k}").label: [_optional(each.recall, _tenths) for each in opinions],
        **{
            f"Exposure of {quoted(name)}": [
                _with_interval(each.measures.exposure[group], words) for each in opinions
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


def metrics_table(audit: Audit) -> ReportTable:
    names = stage_names(audit)
    outcomes = outcomes_by_stage(audit).values()
    estimated = estimated_keys(audit.baseline.metrics)
    marks = {f"dp@{k}": [*map(figure, astuple(yardsticks(audit.network, k)))] for k in KS}
    rows = [
        [
            term(key).label + (", estimated" if key in estimated else ""),
            *(_optional(outcome.metrics.get(key), figure) for outcome in outcomes),
            *marks.get(key, ["", ""]),
        ]
        for key in audit.metrics
    ]
    return ReportTable(
        "Every metric",
        pd.DataFrame(rows, columns=["Figure", *names, "Random lists", "Best possible"]),
        "A dash is a figure that does not exist for these lists.",
    )


def exposure_table(
    audit: Audit, evidence: Evidence, tolerance: float, *, outside: bool = False
) -> ReportTable:
    words = partial(ratio, tolerance=tolerance)
    stages = [each.outside_exposure if outside else each.exposure for each in evidence.stages]
    rows = _group_rows(
        audit, stages, "Exposure", words, partial(exposure_verdict, tolerance=tolerance)
    )
    if not outside:
        ranked = zip(*(stage.ranked_exposure for stage in evidence.stages), strict=True)
        cells = [_with_interval(each, words) for group in ranked for each in group]
        rows.insert(len(rows.columns) - 1, "Weighted by rank", cells)
    return ReportTable(
        "Exposure in the other groups’ lists" if outside else "Exposure by group",
        rows,
        "Brackets hold 95% intervals. The chance range is what shuffled groups would give.",
    )


def recall_table(audit: Audit, evidence: Evidence) -> ReportTable:
    stages = [stage.group_recall for stage in evidence.stages]
    return ReportTable(
        f"Real links found, by group (recall@{evidence.k})",
        _group_rows(audit, stages, "Links found", _tenths, recall_verdict),
        "Brackets hold 95% intervals. A link counts for the group of the list’s owner.",
    )


def _group_rows(
    audit: Audit,
    stages: Sequence[ByGroup],
    heading: str,
    words: Callable[[float], str],
    verdict: Callable[[Estimate | None], str],
) -> pd.DataFrame:
    network = audit.network
    rows = pd.DataFrame(
        {
            "Group": shortened(name, NAME_WIDTH),
            "Members": f"{size:,}",
            "Lists": stage,
            heading: _with_interval(each, words),
            "Chance range": _span(each.chance, words) if each and each.chance else EMPTY,
            "Reading": verdict(each),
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
