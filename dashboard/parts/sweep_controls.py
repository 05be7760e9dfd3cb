"""Choosing a sweep, starting it, and following it."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from dashboard.parts.run_controls import AUG_LAMBDAS, LAMBDAS, device_in_use
from dashboard.parts.text import plain
from dashboard.parts.waiting import poll_seconds, waiting_message
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import state, training
from dashboard.session.choices import session
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments import sweep
from fairegm_core.explain.terms import term
from fairegm_core.report.amounts import rough_time
from fairegm_core.runs.jobs import Job
from fairegm_core.store.names import graph_name
from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import DEFAULT_C, Settings

CS = (1, 3, 10, 30, 100)
MAX_SEEDS = 20


def pick_sweep(first: Settings) -> list[Settings]:
    left, right = st.columns(2)
    methods = left.multiselect(
        "Methods",
        # AUG trains the autoencoder, so it shares no baseline with the ranker's runs.
        [
            name
            for name, row in METHODS.items()
            if name != "base" and (first.recommender == "autoencoder" or not row.always_joint)
        ],
        [*sweep.METHODS_TO_SWEEP, "rerank"],
        format_func=lambda name: METHODS[name].label,
        help="\n\n".join(f"**{method.label}.** {method.summary}" for method in METHODS.values()),
        key="sweep.methods",
        persist_state="session",
    )
    seeds = left.number_input(
        "Number of seeds",
        1,
        MAX_SEEDS,
        sweep.SEEDS_TO_SWEEP,
        help="Each seed hides other links and starts from other weights. "
        "More seeds show how much of a difference is chance.",
        key="sweep.seeds",
        persist_state="session",
    )
    lambdas: Sequence[float] = sweep.LAMBDAS_TO_SWEEP
    aug_lambdas: Sequence[float] = sweep.AUG_LAMBDAS_TO_SWEEP
    cs: Sequence[float] = (DEFAULT_C,)
    with right:
        if any(METHODS[name].uses_lambda and name != "aug" for name in methods):
            lambdas = _pick_values(term("lambda_f").label, "lambda_f", LAMBDAS, lambdas)
        if "aug" in methods:
            aug_lambdas = _pick_values("AUG's λ_f", "lambda_f", AUG_LAMBDAS, aug_lambdas)
        if any(METHODS[name].uses_c for name in methods):
            cs = _pick_values(term("c").label, "c", CS, cs)
    return sweep.plan_sweep(
        first,
        methods=methods,
        lambdas=lambdas,
        aug_lambdas=aug_lambdas,
        rerank_tolerances=sweep.RERANKING_CURVE,
        cs=[int(c) for c in cs],
        seeds=seeds,
    )


def _pick_values(
    label: str, term_key: str, options: Sequence[float], default: Sequence[float]
) -> list[float]:
    values = st.multiselect(
        label,
        options,
        default,
        format_func="{:g}".format,
        help=term(term_key).definition,
        key=f"sweep.{label}",
        persist_state="session",
    )
    return sorted(values)


def fill_in(graph: Graph, first: Settings) -> None:
    """Once for each chart, so that what was stopped stays stopped."""
    filled: set[object] = st.session_state.setdefault("sweep.filled", set())
    chart = graph_name(visitor(), graph), first.for_baseline()
    if chart not in filled and not services.pool().is_busy(visitor()):
        filled.add(chart)
        with suppress(FairEGMError):  # The button says why.
            training.start(graph, sweep.unasked_sweep(graph, first), session().controls.device)


def offer_sweep(graph: Graph, plan: list[Settings], known: dict[Settings, str]) -> None:
    """`known` are the runs on this page that are finished or under way."""
    new = [settings for settings in plan if settings not in known]
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Run the sweep", type="primary", disabled=not new)
        if new:
            seconds = sum(estimate_cost(graph, settings).seconds for settings in new)
            st.caption(
                f"Runs to train: {len(new)}. They take {rough_time(seconds)}, or less if they "
                f"share a baseline. Device: {plain(device_in_use())}."
            )
        elif plan:
            st.caption("These runs have all finished. Add more under “What to compare”.")
        else:
            st.caption("Choose at least one method, and one value of each setting.")
    if pressed:
        try:
            runs = training.start(graph, new, session().controls.device)
        except FairEGMError as error:
            st.error(plain(str(error)))
            return
        if session().run not in known.values():
            state.show_run(runs[0])  # So that a refresh comes back to this graph and attribute.
        st.rerun()


def follow_sweep(jobs: list[Job], finished: int) -> None:
    """Runs the page again whenever one of the jobs ends."""

    @st.fragment(run_every=max(poll_seconds(), 1.0))
    def follow() -> None:
        if any(not job.active or training.job_for(job.request) is not job for job in jobs):
            st.rerun()
        total = finished + len(jobs)
        text = f"{finished} of {total} runs finished."
        if all(job.state == "waiting" for job in jobs):
            text += f" {waiting_message(jobs) or ''}"
        st.progress(finished / total, text)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        follow()
        st.button("Stop", icon=":material/stop:", on_click=_stop, args=[jobs], key="sweep.stop")


def _stop(jobs: list[Job]) -> None:
    for job in reversed(jobs):
        training.stop(job.request)
    # Runs that never finished would only clutter Past audits.
    for run in (job.request.run for job in jobs):
        if run != session().run and not services.store().finished(run):
            training.delete(run)
