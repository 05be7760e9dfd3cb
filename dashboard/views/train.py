"""Choose an attribute and a method, and watch it train."""

import streamlit as st

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.run_controls import (
    device_in_use,
    pick_expert_settings,
    pick_method,
    pick_recommender,
    pick_schedule,
)
from dashboard.parts.text import plain
from dashboard.parts.waiting import show_curves
from dashboard.server import services
from dashboard.session import state
from dashboard.session.address import is_on
from dashboard.session.choices import session
from fairegm_core.common.errors import FairEGMError
from fairegm_core.explain.ahead import work_ahead
from fairegm_core.explain.findings.repair import search_summary
from fairegm_core.report.amounts import rough_time
from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings


def show() -> None:
    graph = state.require_graph()
    controls, progress = st.columns([1, 2], gap="medium")
    with controls:
        st.markdown(f"Graph: **{plain(graph.name)}**")
        attribute = pick_attribute(graph)
        settings = attribute and session().controls.on(attribute)
        if settings:
            pick_recommender(settings.method)
            pick_method()
            with st.container():
                _offer_training(graph, settings)
            pick_schedule()
            with st.expander("Expert settings"):
                pick_expert_settings()
    with progress:
        _show_current_run(graph, settings)


def _offer_training(graph: Graph, settings: Settings) -> None:
    try:
        cost = estimate_cost(graph, settings)
        if st.button("Train", type="primary", icon=":material/play_arrow:", width="stretch"):
            state.start_run(graph, settings)
    except FairEGMError as error:
        st.error(plain(str(error)))
        return
    st.caption(
        f"Takes {rough_time(cost.seconds)} and about {cost.memory_bytes / 1e9:.1f} GB of memory. "
        f"Device: {plain(device_in_use())}."
    )


def _show_current_run(graph: Graph, chosen: Settings | None) -> None:
    run = state.current_run()
    if run is None:
        st.info(
            "Press Train. FairEGM hides a fifth of the links, trains a recommender on the rest, "
            "and then repairs it. Its progress will appear here."
        )
        return
    if record := services.store().record(run):
        st.markdown(f"**{plain(state.describe(record))}**")
        if not (is_on(graph, run) and record.settings == chosen):
            st.caption("That is the run shown here. Your present choices differ from it.")
    if audit := state.await_run(run, curves=True):
        work_ahead(audit)  # So that the next click need not wait.
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success(_finished(audit.uploaded, audit.train_seconds, audit.device))
            if st.button("See the findings", type="primary"):
                state.go_to("findings")
        if summary := search_summary(audit):
            st.markdown(plain(summary))
        show_curves(audit.history, audit.settings.method_label)


def _finished(uploaded: bool, seconds: float, device: str) -> str:
    if uploaded:
        return "Finished. These lists were uploaded, so nothing was trained."
    return f"Finished: {seconds:.1f} s of training on {plain(device)}."
