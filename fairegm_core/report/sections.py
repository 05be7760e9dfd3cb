"""The details under the answer, in the order that the dashboard and the report both show."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fairegm_core.explain.changes.links import describe_weights, kinds_table
from fairegm_core.explain.findings import caveats, uptake
from fairegm_core.explain.findings import groups as group_findings
from fairegm_core.explain.questions.impact import impact_sentences
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.measures import SCORE_KEYS
from fairegm_core.measure.standing import with_every_metric
from fairegm_core.report.charts import findings as charts
from fairegm_core.report.charts.changes import group_weight_chart
from fairegm_core.report.charts.logs import uptake_chart
from fairegm_core.report.charts.places import places_chart
from fairegm_core.report.charts.style import Chart
from fairegm_core.report.tables import findings as tables
from fairegm_core.report.tables.checks import checks_table
from fairegm_core.report.tables.findings import ReportTable
from fairegm_core.report.tables.impact import impact_table
from fairegm_core.report.tables.logs import contrasts_table, parts_table, uptake_table
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names


@dataclass(frozen=True, eq=False, kw_only=True)
class Section:
    sentences: tuple[str, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: tuple[ReportTable, ...] = ()
    terms: tuple[str, ...] = ()
    """Keys of the terms that this section uses."""


def _overview(audit: Audit, evidence: Evidence) -> Section:
    shown = tables.summary_table(audit, evidence), checks_table(audit, evidence)
    keys = (f"{name}@{evidence.k}" for name in tables.MAIN_FIGURES)
    return Section(
        charts=(places_chart(audit, evidence), charts.dp_chart(audit, evidence)),
        tables=tuple(filter(None, shown)),
        terms=_with_figures(audit, (*keys, "auroc", "tolerance", "parity", "held_out")),
    )


def _with_figures(audit: Audit, keys: Iterable[str]) -> tuple[str, ...]:
    """Uploaded lists need no word on what only links or a model would give."""
    lacking: tuple[str, ...] = SCORE_KEYS if audit.uploaded else ()
    lacking += () if len(audit.network.test) else ("recall", "held_out")
    return tuple(key for key in keys if not key.startswith(lacking))


def _parts(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        tables=tuple(
            filter(None, (parts_table(audit, evidence), contrasts_table(audit, evidence)))
        ),
    )


def _outcomes(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        sentences=(uptake.HOW_SURE,),
        charts=tuple(filter(None, [uptake_chart(audit)])),
        tables=tuple(filter(None, [uptake_table(audit)])),
    )


def _mixing(audit: Audit, evidence: Evidence) -> Section:
    stages = zip(stage_names(audit), evidence.stages, strict=True)
    return Section(
        sentences=(
            "Groups that are kept wholly apart can each be suggested in line with their size. So "
            "here each group’s exposure is counted in the lists of the other groups only.",
            *group_findings.outside_sentences(audit, evidence),
        ),
        charts=tuple(charts.mixing_chart(audit.network, stage, name) for name, stage in stages),
        tables=(tables.outside_table(audit, evidence),),
        terms=("exposure",),
    )


def _exposure(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        sentences=(
            *group_findings.exposure_sentences(audit, evidence),
            " ".join(impact_sentences(audit, evidence.k)),
        ),
        charts=tuple(charts.exposure_chart(audit, evidence, ranked=by) for by in (False, True)),
        tables=(tables.exposure_table(audit, evidence), impact_table(audit, evidence.k)),
        terms=("exposure", "ranked_exposure", "tolerance"),
    )


def _concentration(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        sentences=tuple(group_findings.concentration_sentences(audit, evidence)),
        charts=(charts.concentration_chart(audit, evidence),),
    )


def _accuracy(audit: Audit, evidence: Evidence) -> Section:
    sentences = tuple(group_findings.recall_sentences(audit, evidence))
    if evidence.before.recall is None:
        return Section(sentences=sentences)
    return Section(
        sentences=sentences,
        charts=(charts.recall_chart(audit, evidence),),
        tables=(tables.recall_table(audit, evidence),),
        terms=("held_out", f"recall@{evidence.k}"),
    )


def _opinions(audit: Audit, evidence: Evidence) -> Section:
    assert audit.second_opinions
    return Section(
        sentences=(
            "Two simple rules made lists from the same links. A finding that all three share is "
            "less likely to be a quirk of one model.",
            *(
                f"{METHODS[rule].label}: {METHODS[rule].summary}"
                for rule in audit.second_opinions.outcomes
            ),
        ),
        tables=(tables.opinions_table(audit, evidence),),
        terms=("baseline", "exposure"),
    )


def _metrics(audit: Audit, evidence: Evidence) -> Section:
    audit = with_every_metric(audit, evidence.standard)
    shown = [key for key in audit.metrics if "@" not in key or key.endswith(f"@{evidence.k}")]
    return Section(
        tables=(tables.metrics_table(audit, evidence.standard),), terms=_with_figures(audit, shown)
    )


def _limits(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        sentences=(*caveats.limits(audit, evidence), *audit.notes, *caveats.how_sure(audit))
    )


_SECTIONS: dict[str, Callable[[Audit, Evidence], Section]] = {
    "Variants": _parts,
    "Over time": _parts,
    "Overview": _overview,
    "Outcomes": _outcomes,
    "Second opinions": _opinions,
    "Who to whom": _mixing,
    "Exposure": _exposure,
    "The popular few": _concentration,
    "Accuracy": _accuracy,
    "All metrics": _metrics,
    "Limits": _limits,
}


def sections_of(audit: Audit) -> dict[str, Callable[[Audit, Evidence], Section]]:
    by, log = audit.split, audit.baseline.log
    has = {
        "Variants": by and not by.period,
        "Over time": by and by.period,
        "Outcomes": log and log.outcome_column is not None,
        "Second opinions": audit.second_opinions,
        "Accuracy": len(audit.network.test) or len(audit.network.train),
    }
    return {title: build for title, build in _SECTIONS.items() if has.get(title, True)}


def link_weights_section(audit: Audit) -> Section:
    """In the report only: the dashboard has a page for it."""
    table = ReportTable("By kind of link", kinds_table(audit), "Each direction counts on its own.")
    sentences = (" ".join(describe_weights(audit)),)
    return Section(sentences=sentences, charts=(group_weight_chart(audit),), tables=(table,))


def definitions(keys: tuple[str, ...]) -> dict[str, str]:
    return {term(key).label: term(key).definition for key in keys}
