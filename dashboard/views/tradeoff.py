"""What even lists cost: every run on this graph and attribute, and a sweep to add more."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.charts import show_chart
from dashboard.parts.run_controls import (
    pick_expert_settings,
    pick_recommender,
    pick_schedule,
)
from dashboard.parts.standard_controls import pick_aim, pick_k, pick_tolerance, pick_top
from dashboard.parts.sweep_controls import fill_in, follow_sweep, offer_sweep, pick_sweep
from dashboard.parts.text import plain
from dashboard.session import state
from dashboard.session.choices import session
from dashboard.session.comparable import Runs, comparable_runs
from fairegm_core.common.rounding import figure, percent
from fairegm_core.experiments import tradeoff
from fairegm_core.experiments.tradeoff import Point
from fairegm_core.explain.terms import term
from fairegm_core.report.charts.tradeoff import levels_of, tradeoff_chart
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings

CHART_KEY = "tradeoff_chart"


def show() -> None:
    graph = state.require_graph()
    heading, action = st.container(), st.container()
    with st.expander("What to compare"):
        sweep = st.container()
        attribute = pick_attribute(graph)
        if attribute is None:
            heading.info("Choose an attribute to audit, under “What to compare”.")
            return
        pick_top(tradeoff.usual_top(graph))
        pick_aim(tradeoff.population(graph, attribute), attribute)
        pick_recommender("gfo")
        pick_schedule()
        pick_expert_settings()
    # With a method that has a schedule, so that the chosen one is kept.
    first = session().controls.on(attribute, "gfo")
    with sweep:
        plan = pick_sweep(first)
    fill_in(graph, first)
    runs = comparable_runs(graph, first)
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


def _show_results(graph: Graph, runs: Runs) -> None:
    points = tradeoff.summarise(map(tradeoff.against_baseline, runs.finished))
    answer = st.container()
    picture, controls = st.columns([3, 1], gap="medium")
    with controls:
        top = session().controls.top or tradeoff.usual_top(graph)
        tolerance, k = pick_tolerance(), pick_k(top, len(graph.ids))
        accuracy, imbalance, is_relative = _pick_axes(k)
    change = tradeoff.change_key(accuracy)
    across, gap = change if is_relative else accuracy, "gap"
    chosen = tradeoff.most_accurate_within(points, change, gap, tolerance)
    with answer:
        _answer(graph, runs, chosen, accuracy, gap, tolerance)

    if drawn := tradeoff.having(points, across, imbalance):
        levels = levels_of(tradeoff.population(graph, points[0].settings), imbalance, tolerance)
        tolerated = tradeoff.within(points, gap, tolerance)
        chart = tradeoff_chart(points, across, imbalance, levels, tolerated, chosen)
        chart = replace(chart, how_to_read=f"{chart.how_to_read} Click one to open its first seed.")
        with picture:
            show_chart(chart, CHART_KEY, on_select=_remember_click, selection_mode="points")
    if caveat := tradeoff.uneven_seeds(drawn):
        st.warning(caveat)
    with st.expander("The figures as a table"):
        _show_table(points, across, imbalance, (imbalance, gap, accuracy, change))
    clicked = st.session_state.pop("tradeoff.clicked", None)
    if point := next((point for point in points if point.label == clicked), None):
        _open(graph, runs, point)


def _pick_axes(k: int) -> tuple[str, str, bool]:
    """The keys of accuracy and of evenness, and whether accuracy is against the baseline's."""

    def pick(label: str, keys: dict[str, str], name: str) -> str:
        meanings = (f"**{text}.** {term(key).definition}" for text, key in keys.items())
        choice = st.radio(
            label, keys, help="\n\n".join(meanings), key=f"tradeoff.{name}", persist_state="session"
        )
        return keys[choice]

    evenness = {
        "List imbalance (DP@k)": f"dp@{k}",
        "Suggestions within own group": f"same_group@{k}",
        "Distance from the aim": "gap",
    }
    imbalance = pick("Evenness by", evenness, "evenness")
    accuracy = pick(
        "Accuracy by", {"AUROC": "auroc", "Real links found": f"recall@{k}"}, "accuracy"
    )
    is_relative = st.toggle(
        "Against its own baseline",
        True,
        help="Each seed hides other links. This takes out that luck, which all methods share.",
        key="tradeoff.relative",
        persist_state="session",
    )
    return accuracy, imbalance, is_relative


def _answer(
    graph: Graph, runs: Runs, chosen: Point | None, accuracy: str, gap: str, tolerance: float
) -> None:
    limit = f"your tolerance of {100 * tolerance:g}%"
    if chosen is None:
        st.info(f"No setting on the chart is within {limit}. Try a stronger repair.")
        return
    figures, words = chosen.figures, figure if accuracy == "auroc" else partial(percent, decimals=1)
    text = (
        f"Most accurate within {limit}: **{plain(chosen.label)}**. "
        f"{term(accuracy).label}: {words(figures[accuracy].mean)}"
    )
    if chosen.settings.method != "base":
        text += f", against the baseline's {words(chosen.baseline[accuracy].mean)}"
    if len(chosen.seeds) == 1:
        text += ". That rests on one seed"
    elif figures[gap].highest > tolerance:
        text += ". It is within on average, but outside on at least one seed"
    sentence, action = st.columns([6, 1], vertical_alignment="center")
    sentence.info(f"{text}.")
    if action.button("Open this run", width="stretch"):
        _open(graph, runs, chosen)


def _show_table(points: list[Point], accuracy: str, imbalance: str, keys: tuple[str, ...]) -> None:
    rows: list[dict[str, object]] = [
        {
            "Setting": point.label,
            "Seeds": len(point.seeds),
            **{term(key).label: str(point.figures.get(key, "")) for key in keys},
        }
        for point in points
    ]
    note = "Mean ± standard deviation over seeds."
    if tradeoff.lower_is_better(imbalance):
        best = tradeoff.frontier(points, accuracy, imbalance)
        rows = [row | {"Frontier": point in best} for row, point in zip(rows, points, strict=True)]
        note += f" Frontier: {term('frontier').definition}"
    st.dataframe(rows, hide_index=True)
    st.caption(note)


def _remember_click() -> None:
    # The selection itself is lost as soon as another run finishes and the figure changes.
    for point in st.session_state[CHART_KEY].selection.points:
        if "customdata" in point:
            st.session_state["tradeoff.clicked"] = point["customdata"][0]


def _open(graph: Graph, runs: Runs, point: Point) -> None:
    tolerance = session().controls.tolerance
    if point.settings in runs.names:
        state.show_run(runs.names[point.settings])
    else:  # The baseline, which so far exists only inside other runs.
        state.start_run(graph, point.settings)
    session().controls.tolerance = tolerance  # The one that it was chosen by, and not its own.
    state.go_to("findings")
