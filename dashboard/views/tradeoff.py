"""What even lists cost: every run on this graph and attribute, and a sweep to add more."""

from dataclasses import dataclass, field, replace

import streamlit as st

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.charts import show_chart
from dashboard.parts.run_controls import pick_expert_settings, pick_recommender, pick_schedule
from dashboard.parts.sweep_controls import follow_sweep, offer_sweep, pick_sweep
from dashboard.parts.text import plain
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import state, training
from dashboard.session.choices import session
from fairegm_core.experiments import tradeoff
from fairegm_core.experiments.sweep import RunFigures, failed
from fairegm_core.experiments.tradeoff import Point
from fairegm_core.explain.terms import term
from fairegm_core.metrics.summary import yardsticks
from fairegm_core.report.charts.tradeoff import tradeoff_chart
from fairegm_core.runs.jobs import Job, Request
from fairegm_core.runs.storage.names import graph_name, run_name
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import KS
from fairegm_core.values.settings import Settings

CHART_KEY = "tradeoff_chart"


@dataclass
class Runs:
    """The visitor's runs that can stand on one chart."""

    names: dict[Settings, str] = field(default_factory=dict)
    """Of those that are finished or under way."""
    finished: list[RunFigures] = field(default_factory=list)
    failed: list[RunFigures] = field(default_factory=list)
    under_way: list[Job] = field(default_factory=list)


def show() -> None:
    graph = state.require_graph()
    heading, action = st.container(), st.container()
    with st.expander("What to compare"):
        sweep = st.container()
        attribute = pick_attribute(graph)
        if attribute is None:
            heading.info("Choose an attribute to audit, under “What to compare”.")
            return
        pick_recommender("gfo")
        pick_schedule()
        pick_expert_settings()
    # With a method that has a schedule, so that the chosen one is kept.
    first = session().controls.on(attribute, "gfo")
    with sweep:
        plan = pick_sweep(first)
    runs = _comparable_runs(graph, first)
    heading.caption(plain(_describe(graph, first)))
    with action:
        if not runs.under_way or any(settings not in runs.names for settings in plan):
            offer_sweep(graph, plan, runs.names)
        if runs.under_way:
            follow_sweep(runs.under_way, len(runs.finished))
        for error in dict.fromkeys(run.error for run in runs.failed):
            labels = "; ".join(run.settings.label for run in runs.failed if run.error == error)
            st.warning(plain(f"Left out: {labels}. {error}"))
    if runs.finished:
        _show_results(graph, runs)
    elif not runs.under_way:
        st.info("Even lists usually cost some accuracy. Run the sweep to see how much.")


def _describe(graph: Graph, first: Settings) -> str:
    parts = [f"All your runs on {graph.name}, by {state.attribute_label(first)}"]
    parts.append(f"with the {first.recommender}")
    if first.published:
        parts.append("and the published settings")
    if first.epochs:
        parts.append(f"at {first.epochs} epochs")
    return ", ".join(parts) + "."


def _comparable_runs(graph: Graph, first: Settings) -> Runs:
    runs = Runs()
    for entry in services.store().entries(visitor(), graph_name(visitor(), graph)):
        record = entry.record
        if record is None or not tradeoff.comparable(record.settings, first):
            continue
        settings = record.settings
        older_version = entry.run != run_name(visitor(), graph, settings, record.device)
        if older_version or settings in runs.names:
            continue
        job = training.job_for(Request(entry.run))
        if job is None and not record.finished:  # It may have finished since it was listed.
            record = services.store().record(entry.run) or record
        if record.metrics and record.baseline_metrics:
            runs.finished.append(
                RunFigures(
                    settings, record.metrics, record.baseline_metrics, reached=record.reached
                )
            )
            runs.names[settings] = entry.run
        elif job and job.error:
            runs.failed.append(failed(settings, job.error))
        elif job:
            runs.under_way.append(job)
            runs.names[settings] = entry.run
    return runs


def _show_results(graph: Graph, runs: Runs) -> None:
    points = tradeoff.summarise(runs.finished)
    k_column, accuracy_column, limit_column = st.columns([2, 2, 3])
    k = k_column.radio(
        term("k").label,
        KS,
        index=1,
        horizontal=True,
        help=term("k").definition,
        key="tradeoff.k",
        persist_state="session",
    )
    kind = accuracy_column.radio(
        "Accuracy by",
        ["AUROC", "Recall"],
        horizontal=True,
        help=f"**AUROC.** {term('auroc').definition}\n\n"
        f"**Recall.** {term(f'recall@{k}').definition}",
        key="tradeoff.accuracy",
        persist_state="session",
    )
    accuracy, imbalance = "auroc" if kind == "AUROC" else f"recall@{k}", f"dp@{k}"
    marks = yardsticks(tradeoff.population(graph, points[0].settings), k)
    typed = limit_column.number_input(
        f"Most imbalance that you tolerate (DP@{k})",
        min_value=0.0,
        value=None,
        step=0.05,
        format="%.3f",
        placeholder=f"As random lists: {marks.random:.3f}",
        help=term(imbalance).definition,
        key=f"tradeoff.limit.{k}",
        persist_state="session",
    )
    limit = marks.random if typed is None else typed
    chosen = tradeoff.most_accurate_within(points, accuracy, imbalance, limit)
    _answer(graph, runs, chosen, accuracy, imbalance, limit)

    if drawn := tradeoff.having(points, accuracy, imbalance):
        chart = tradeoff_chart(points, accuracy, imbalance, marks, chosen)
        chart = replace(chart, how_to_read=f"{chart.how_to_read} Click one to open its first seed.")
        show_chart(chart, CHART_KEY, on_select=_remember_click, selection_mode="points")
    if caveat := tradeoff.uneven_seeds(drawn):
        st.warning(caveat)
    if absent := dict.fromkeys(point.series for point in points if point not in drawn):
        other = " Choose Recall to see them." if kind == "AUROC" else ""
        st.caption(plain(f"Not drawn, as they have no such figure: {', '.join(absent)}.{other}"))
    with st.expander("The figures as a table"):
        _show_table(points, accuracy, imbalance)
    clicked = st.session_state.pop("tradeoff.clicked", None)
    if point := next((point for point in points if point.label == clicked), None):
        _open(graph, runs, point)


def _answer(
    graph: Graph,
    runs: Runs,
    chosen: Point | None,
    accuracy: str,
    imbalance: str,
    limit: float,
) -> None:
    within = f"{imbalance.upper()} of at most {limit:.3f}"
    if chosen is None:
        st.info(f"No setting on the chart has a mean {within}. Try a higher λ_f or limit.")
        return
    figures = chosen.figures
    text = (
        f"Most accurate with a mean {within}: **{plain(chosen.label)}**. "
        f"Its {imbalance.upper()} is {figures[imbalance].mean:.3f}. "
        f"{term(accuracy).label}: {figures[accuracy].mean:.3f}"
    )
    if chosen.settings.method != "base":
        text += f", against the baseline's {chosen.baseline[accuracy].mean:.3f}"
    if len(chosen.seeds) == 1:
        text += ". That rests on one seed"
    elif figures[imbalance].highest > limit:
        text += ". On at least one seed it is over your limit"
    sentence, action = st.columns([6, 1], vertical_alignment="center")
    sentence.info(f"{text}.")
    if action.button("Open this run", width="stretch"):
        _open(graph, runs, chosen)


def _show_table(points: list[Point], accuracy: str, imbalance: str) -> None:
    on_frontier = tradeoff.frontier(points, accuracy, imbalance)
    rows = [
        {
            "Setting": point.label,
            "Seeds": len(point.seeds),
            **{term(key).label: str(point.figures.get(key, "")) for key in (imbalance, accuracy)},
            "Frontier": point in on_frontier,
        }
        for point in points
    ]
    st.dataframe(rows, hide_index=True)
    st.caption(f"Mean ± standard deviation over seeds. Frontier: {term('frontier').definition}")


def _remember_click() -> None:
    # The selection itself is lost as soon as another run finishes and the figure changes.
    for point in st.session_state[CHART_KEY].selection.points:
        if "customdata" in point:
            st.session_state["tradeoff.clicked"] = point["customdata"][0]


def _open(graph: Graph, runs: Runs, point: Point) -> None:
    if point.settings in runs.names:
        state.show_run(runs.names[point.settings])
    else:  # The baseline, which so far exists only inside other runs.
        state.start_run(graph, point.settings)
    state.go_to("findings")
