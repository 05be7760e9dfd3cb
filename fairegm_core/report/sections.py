"""The details under the answer, grouped by the reader’s question, for the page and the report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from fairegm_core.explain.changes.links import describe_weights, kinds_table
from fairegm_core.explain.findings import caveats, parts, reasons, uptake
from fairegm_core.explain.findings import groups as group_findings
from fairegm_core.explain.findings.repair import change_summary
from fairegm_core.explain.findings.verdict import scope
from fairegm_core.explain.questions.impact import impact_sentences
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.measures import SCORE_KEYS
from fairegm_core.measure.standing import with_every_metric
from fairegm_core.measure.uptake import outcomes_of
from fairegm_core.report.charts import findings as charts
from fairegm_core.report.charts.changes import group_weight_chart
from fairegm_core.report.charts.logs import parts_chart, uptake_chart
from fairegm_core.report.charts.places import places_chart
from fairegm_core.report.charts.style import Chart
from fairegm_core.report.charts.typical_lists import typical_list_charts
from fairegm_core.report.tables import findings as tables
from fairegm_core.report.tables.checks import checks_table
from fairegm_core.report.tables.findings import ReportTable
from fairegm_core.report.tables.impact import impact_table
from fairegm_core.report.tables.logs import contrasts_table, parts_table, uptake_table
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

APART, LOSES, COST = "Are groups kept apart?", "Who loses?", "What does it cost?"
WHY, CHECKED = "What explains it?", "What was checked?"


@dataclass(frozen=True, eq=False, kw_only=True)
class Section:
    sentences: tuple[str, ...] = ()
    """An empty one is left out."""
    charts: tuple[Chart, ...] = ()
    tables: tuple[ReportTable, ...] = ()
    terms: tuple[str, ...] = ()
    """Keys of the terms that this section uses."""


Builder: TypeAlias = Callable[[Audit, Evidence], Section]


def _scope(audit: Audit, evidence: Evidence) -> Section:
    return Section(sentences=(scope(audit, evidence.standard),), terms=("tolerance", "parity"))


def _checks(audit: Audit, evidence: Evidence) -> Section:
    table = checks_table(audit, evidence)
    return Section(tables=(table,)) if table else Section(sentences=("There is none to show.",))


def _overview(audit: Audit, evidence: Evidence) -> Section:
    keys = (f"{name}@{evidence.k}" for name in tables.MAIN_FIGURES)
    return Section(
        sentences=(reasons.separation(audit, evidence), change_summary(audit, evidence)),
        charts=(places_chart(audit, evidence),),
        tables=(tables.summary_table(audit, evidence),),
        terms=_with_figures(audit, (*keys, "auroc", "parity", "held_out")),
    )


def _with_figures(audit: Audit, keys: Iterable[str]) -> tuple[str, ...]:
    """Uploaded lists need no word on what only links or a model would give."""
    lacking: tuple[str, ...] = SCORE_KEYS if audit.uploaded else ()
    lacking += () if len(audit.network.test) else ("recall", "held_out")
    return tuple(key for key in keys if not key.startswith(lacking))


def _parts(audit: Audit, evidence: Evidence) -> Section:
    shown = parts_table(audit, evidence), contrasts_table(audit, evidence)
    return Section(sentences=(parts.summary(audit, evidence),), tables=tuple(filter(None, shown)))


def _outcomes(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        sentences=(uptake.summary(audit), uptake.of_variants(audit), uptake.HOW_SURE),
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
            group_findings.exposure_summary(audit, evidence),
            " ".join(impact_sentences(audit, evidence.k)),
        ),
        charts=tuple(charts.exposure_chart(audit, evidence, ranked=by) for by in (False, True)),
        tables=(tables.exposure_table(audit, evidence), impact_table(audit, evidence)),
        terms=("exposure", "ranked_exposure", "tolerance"),
    )


def _concentration(audit: Audit, evidence: Evidence) -> Section:
    return Section(
        sentences=tuple(group_findings.concentration_sentences(audit, evidence)),
        charts=(charts.concentration_chart(audit, evidence),),
    )


def _accuracy(audit: Audit, evidence: Evidence) -> Section:
    sentences = (
        *group_findings.recall_sentences(audit, evidence),
        group_findings.opportunity(audit, evidence),
        "" if outcomes_of(audit) else uptake.summary(audit),
    )
    if evidence.before.recall is None:
        return Section(sentences=sentences)
    return Section(
        sentences=sentences,
        charts=(charts.recall_chart(audit, evidence),),
        tables=(tables.recall_table(audit, evidence),),
        terms=("held_out", f"recall@{evidence.k}"),
    )


def _against_links(audit: Audit, evidence: Evidence) -> Section:
    return Section(sentences=(reasons.against_links(audit, evidence) or "That cannot be told.",))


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
    standing = caveats.basis(audit), caveats.wrong_aim(audit), *caveats.how_sure(audit)
    return Section(sentences=(*caveats.limits(audit, evidence), *audit.notes, *standing))


def questions_of(audit: Audit) -> dict[str, dict[str, Builder]]:
    """Each question's sections, as far as this audit has them. Some may have none."""
    has_links = (len(audit.network.existing) and not audit.vectors) or len(audit.network.test)
    rows: list[tuple[str, str, Builder, object]] = [
        (APART, parts.question(audit), _parts, audit.split),
        (APART, "All the lists together", _overview, True),
        (APART, "Who is suggested to whom", _mixing, True),
        (LOSES, "How often each group is suggested", _exposure, True),
        (LOSES, "The popular few", _concentration, True),
        (COST, uptake.QUESTION, _outcomes, outcomes_of(audit)),
        (COST, "Real links found, inside groups and across", _accuracy, has_links),
        (WHY, "Is it the network or the recommender?", _against_links, len(audit.network.existing)),
        (WHY, "Second opinions", _opinions, audit.second_opinions),
        (CHECKED, "The standard", _scope, True),
        (CHECKED, "The checks that are off", _checks, True),
        (CHECKED, "Limits, and how sure this is", _limits, True),
        (CHECKED, "All metrics", _metrics, True),
    ]
    return {
        question: {title: build for asked, title, build, has in rows if has and asked == question}
        for question, *_ in rows
    }


def opening_charts(audit: Audit, evidence: Evidence) -> tuple[Chart, ...]:
    by_part = parts_chart(audit, evidence)  # A picture of all together could hide a fault.
    return (by_part,) if by_part else typical_list_charts(audit, evidence)


def link_weights_section(audit: Audit, evidence: Evidence) -> Section:
    """In the report only: the dashboard has a page for it."""
    table = ReportTable("By kind of link", kinds_table(audit), "Each direction counts on its own.")
    sentences = (" ".join(describe_weights(audit)),)
    return Section(sentences=sentences, charts=(group_weight_chart(audit),), tables=(table,))


def definitions(keys: tuple[str, ...]) -> dict[str, str]:
    return {term(key).label: term(key).definition for key in keys}
