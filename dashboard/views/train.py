"""Choose an attribute and a method, and watch it train."""

from dataclasses import replace

import streamlit as st

from dashboard import services, state, training
from dashboard.address import is_on
from dashboard.attribute_picker import pick_attribute
from dashboard.run_controls import (
    AUG_LAMBDAS,
    LAMBDAS,
    device_in_use,
    fill_controls,
    lambda_key,
    pick_expert_settings,
    pick_recipe,
)
from dashboard.session import session
from dashboard.text import plain
from dashboard.waiting import show_curves
from fairegm_core.errors import FairEGMError
from fairegm_core.explain.evidence import gather_ahead
from fairegm_core.explain.terms import term
from fairegm_core.graph import Graph
from fairegm_core.methods import METHODS
from fairegm_core.report.amounts import rough_time
from fairegm_core.settings import DEFAULT_C, MAX_C, Settings


def show() -> None:
    graph = state.require_graph()
    fill_controls()
    controls, progress = st.columns([1, 2], gap="medium")
    with controls:
        st.markdown(f"Graph: **{plain(graph.name)}**")
        groups = pick_attribute(graph)
        settings = session().draft = groups and _pick_method(groups)
        if settings:
            _offer_training(graph, settings)
    with progress:
        _show_current_run(graph, settings)


def _pick_method(settings: Settings) -> Settings:
    memory = st.session_state
    memory.setdefault("train.method", settings.method)
    name = st.selectbox(
        "Method",
        list(METHODS),
        format_func=lambda name: METHODS[name].label,
        key="train.method",
        persist_state="session",
    )
    method = METHODS[name]
    st.caption(method.summary)
    settings = replace(settings, method=name)
    if method.uses_lambda:
        memory.setdefault(lambda_key(name), settings.lambda_f)
        steps = {*(AUG_LAMBDAS if name == "aug" else LAMBDAS), memory[lambda_key(name)]}
        lambda_f = st.select_slider(
            term("lambda_f").label,
            sorted(steps | {memory.get("train.lambda_opened", 0.0)}),
            format_func="{:g}".format,
            help=term("lambda_f").definition,
            key=lambda_key(name),
            persist_state="session",
        )
        settings = replace(settings, lambda_f=lambda_f)
    if method.uses_c:
        memory.setdefault("train.c", DEFAULT_C)
        label, definition = term("c").label, term("c").definition
        c = st.number_input(
            label, 1, MAX_C, help=definition, key="train.c", persist_state="session"
        )
        settings = replace(settings, c=c)
    return settings


def _offer_training(graph: Graph, settings: Settings) -> None:
    action = st.container()
    settings = pick_recipe(settings)
    if settings.method == "aug":
        st.caption("AUG always trains on the joint schedule.")
    with st.expander("Expert settings"):
        settings = session().draft = pick_expert_settings(settings)
    with action:
        try:
            cost = training.forecast(graph, settings)
            if st.button("Train", type="primary", icon=":material/play_arrow:", width="stretch"):
                state.start_run(graph, settings)
                st.rerun()
        except FairEGMError as error:
            st.error(plain(str(error)))
            return
        st.caption(
            f"Takes {rough_time(cost.seconds)} and about {cost.memory_bytes / 1e9:.1f} GB of "
            f"memory. Device: {plain(device_in_use())}."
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
        gather_ahead(audit)  # So that the next click need not wait.
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success(_finished(audit.uploaded, audit.train_seconds, audit.device))
            if st.button("See the findings", type="primary"):
                state.go_to("findings")
        show_curves(audit.history, audit.settings.method_label)


def _finished(uploaded: bool, seconds: float, device: str) -> str:
    if uploaded:
        return "Finished. These lists were uploaded, so nothing was trained."
    return f"Finished: {seconds:.1f} s of training on {plain(device)}."
