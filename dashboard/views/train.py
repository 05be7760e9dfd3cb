"""The playground: move a control, and watch the suggestions, the curves and the figures change."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.parts import run_controls, standard_controls
from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.charts import NO_TOOLBAR, show_chart
from dashboard.parts.node_clicks import open_person
from dashboard.parts.text import plain
from dashboard.parts.waiting import show_curves
from dashboard.pictures.network import await_drawing, show_network, show_suggestions
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import state
from dashboard.session.address import is_on
from dashboard.session.choices import session
from dashboard.session.comparable import comparable_runs
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.tradeoff import population, usual_top
from fairegm_core.explain.findings.repair import search_summary
from fairegm_core.explain.terms import term
from fairegm_core.report.ahead import work_ahead
from fairegm_core.report.amounts import rough_time
from fairegm_core.report.charts.losses import small_loss_charts
from fairegm_core.report.charts.network import network_chart
from fairegm_core.report.charts.playground import runs_chart
from fairegm_core.report.tables.findings import key_figures
from fairegm_core.store.names import graph_of
from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.graph import Graph
from fairegm_core.values.progress import Step
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.stages import stage_names

LIVE_SECONDS = 8
"""A run that is forecast to take no longer starts as soon as a control is moved."""
CURVES_HEIGHT = 284
_LAST_SHOWN = "train.last_shown"


def show() -> None:
    graph = state.require_graph()
    controls, stage = st.columns([1, 3], gap="medium")
    more_curves = st.container()
    groups, training = st.columns(2, gap="large")
    with groups:
        st.markdown(f"Graph: **{plain(graph.name)}**")
        attribute = pick_attribute(graph)
    settings = attribute and session().controls.on(attribute)
    with controls:
        if settings is None:
            st.info("Choose an attribute to audit, below.")
        else:
            _show_controls(graph, settings)
    with stage:
        audit = _show_stage(graph, attribute, settings)
    with training:
        standard_controls.pick_top(usual_top(graph))
        if attribute:
            standard_controls.pick_aim(population(graph, attribute), attribute)
        if audit:
            standard_controls.pick_k_of(audit)
        run_controls.pick_schedule()
        with st.expander("Expert settings"):
            run_controls.pick_expert_settings()
    if audit and audit.history:
        folded = more_curves.expander("All the curves, and what they mean", on_change="rerun")
        if folded.open:
            with folded:
                show_curves(audit.history, audit.settings.method_label, key="full_curve")
    if audit:
        work_ahead(audit)  # So that the next click need not wait.


def _show_controls(graph: Graph, settings: Settings) -> None:
    _take_found_strength(graph, settings)
    run_controls.pick_recommender(settings.method, live=True)
    run_controls.pick_method()
    moved = run_controls.was_moved()
    try:
        cost = estimate_cost(graph, settings)
        is_live = cost.seconds <= LIVE_SECONDS
        if st.button("Train", type="primary", icon=":material/play_arrow:", width="stretch"):
            state.start_run(graph, settings)
        elif moved and is_live:
            state.replace_run(graph, settings)
    except FairEGMError as error:
        st.error(plain(str(error)))
        return
    st.caption(
        "Moving a control is enough to train again."
        if is_live
        else f"Takes {rough_time(cost.seconds)} and about {cost.memory_bytes / 1e9:.1f} GB of "
        f"memory. Device: {plain(run_controls.device_in_use())}."
    )


def _take_found_strength(graph: Graph, settings: Settings) -> None:
    """The slider shows where a search has ended, and goes on from there."""
    run = session().run
    record = services.store().record(run) if run and is_on(graph, run) else None
    reached = record.reached if record and record.settings == settings else None
    if reached and reached.lambda_f is not None:
        session().controls.lambda_f = reached.lambda_f


def _show_stage(graph: Graph, attribute: Settings | None, chosen: Settings | None) -> Audit | None:
    """Gives the current audit, once it has finished."""
    page = st.container(gap="xsmall")
    heading, figures = page.container(gap=None), page.container()
    picture, side = page.columns([8, 5])
    run = state.current_run()
    if run is None:
        side.info(
            "Press Train, or move the slider, to repair your vectors."
            if graph.vectors
            else "Press Train, or move the slider. FairEGM hides a fifth of the links, trains a "
            "recommender on the rest, and then repairs it."
        )
        _show_plain_network(picture, graph, attribute)
        return None
    with side.container(gap="xxsmall"):
        # Of a fixed height, so that the chart under it stays put until the first curves come.
        progress = st.container(gap="xxsmall", height=CURVES_HEIGHT, border=False)
        among = st.container()
    with progress:
        if audit := state.await_run(run, curves=_show_small_curves):
            st.session_state[_LAST_SHOWN] = run
            _show_finish(audit)
    shown = audit or _last_shown(run)
    if record := services.store().record(run):
        stale = " (the last run is still shown)" if shown and not audit else ""
        heading.markdown(f"**{plain(state.describe(record))}**{stale}")
        if not (is_on(graph, run) and record.settings == chosen):
            heading.caption("That is the run shown here. Your present choices differ from it.")
    if shown is None:
        _show_plain_network(picture, graph, attribute if is_on(graph, run) else None)
        return None
    k = standard_controls.chosen_k(standard_controls.chosen_standard(shown).top, shown.network.size)
    with figures:
        _show_figures(shown, k, is_current=audit is not None)
    with picture:
        clicked = show_suggestions(shown, stage_names(shown)[-1:], k, "train_network")
        if audit is None:
            last = f"by {shown.network.attribute}: {shown.settings.label}"
            st.caption(plain(f"Still showing the last run, {last}."))
        elif summary := search_summary(audit):
            st.markdown(plain(summary))
    earlier = comparable_runs(graph, shown.settings).finished if is_on(graph, run) else []
    if chart := runs_chart(shown, earlier, k, "This run" if audit else "The last run"):
        with among:
            show_chart(chart, "train_runs", config=NO_TOOLBAR)
    if audit and clicked is not None:
        open_person(clicked)
    return audit


def _last_shown(run: str) -> Audit | None:
    """It stays up while the next run on its graph trains, so that the picture does not blink."""
    last = st.session_state.get(_LAST_SHOWN)
    if last and graph_of(last) == graph_of(run) and state.is_held(last):
        with suppress(FairEGMError):
            return services.load_own_audit(visitor(), last)
    return None


def _show_plain_network(place: DeltaGenerator, graph: Graph, attribute: Settings | None) -> None:
    if attribute is None:
        return
    network = population(graph, attribute)
    with place:
        if drawing := await_drawing(network):
            show_network(network_chart(network, drawing), "train_plain_network")


def _show_figures(audit: Audit, k: int, *, is_current: bool) -> None:
    figures = key_figures(audit, k)
    for column, figure in zip(st.columns(len(figures)), figures, strict=True):
        meaning = term(figure.key)
        with column.container(gap=None, key=f"figure_{figure.key}"):
            st.metric(
                plain(meaning.label),
                plain(figure.values),
                help=plain(f"{meaning.definition} {figure.yardsticks}"),
            )
            mark = f"Random lists: {figure.random}" if figure.random else figure.yardsticks
            st.caption(plain(mark) if is_current else "Of the last run")


def _show_finish(audit: Audit) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Uploaded lists: nothing was trained."
            if audit.uploaded and not audit.vectors
            else f"Finished: {audit.train_seconds:.1f} s on {plain(audit.device)}."
        )
        if st.button("See the findings"):
            state.go_to("findings")
    _show_small_curves(audit.history, audit.settings.method_label)


def _show_small_curves(steps: Sequence[Step], method_label: str) -> None:
    for key, chart in small_loss_charts(steps, method_label).items():
        show_chart(chart, f"curve_{key}", explained=False, config=NO_TOOLBAR)
