"""What a page shows while a worker is busy for it."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import streamlit as st

from dashboard.parts.charts import show_chart
from dashboard.server import services
from dashboard.session import training
from fairegm_core.report.charts.losses import loss_charts
from fairegm_core.runs.jobs import Job
from fairegm_core.values.progress import Step

Curves: TypeAlias = Callable[[Sequence[Step], str], None]
"""Draws the steps so far, given the method's label."""


def poll_seconds() -> float:
    """Less often for a class, where every visitor's curves are drawn by one process."""
    return 1.5 if services.hosting().shared else 0.4


def show_progress(job: Job, what: str, *, curves: Curves | None = None) -> None:
    """Follows the job, and runs the page again when it ends. `what` is a method or a picture."""
    # A page may wait twice for one job, as for the current audit and for a lesson on it.
    count = st.session_state["waiting.count"] = st.session_state.get("waiting.count", 0) + 1

    @st.fragment(run_every=poll_seconds())
    def follow() -> None:
        if not job.active or training.job_for(job.request) is not job:
            st.rerun()
        steps = list(job.steps)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            done = steps[-1].epoch / steps[-1].epochs if steps else 0.0
            st.progress(done, _stage(job, steps, what))
            if st.button("Stop", key=f"waiting.stop.{count}", icon=":material/stop:"):
                training.stop(job.request)
                st.rerun()
        if curves:
            curves(steps, what)

    follow()


def reset_waiting() -> None:
    """At the start of each run of the page, so that its Stop buttons keep their keys."""
    st.session_state["waiting.count"] = 0


def show_curves(steps: Sequence[Step], method_label: str, key: str = "curve") -> None:
    charts = list(loss_charts(steps, method_label).items())
    for first in range(0, len(charts), 2):
        for column, (loss, chart) in zip(st.columns(2), charts[first : first + 2], strict=False):
            with column:
                show_chart(chart, f"{key}_{loss}")


def waiting_message(jobs: list[Job]) -> str | None:
    place = services.pool().place(jobs)
    if place is None:
        return None
    if not services.pool().devices:
        return "Getting ready to train. The first time can take a minute."
    return f"Waiting for a turn: number {place} in the queue."


def _stage(job: Job, steps: Sequence[Step], what: str) -> str:
    if message := waiting_message([job]):
        return message
    if job.request.kind == "projection":
        return f"Laying out {what}…"
    if job.request.kind == "simulation":
        return f"Simulated {len(steps)} of {steps[-1].epochs} rounds…" if steps else "Round 1…"
    if job.status:
        return f"{job.status}…"
    if not steps:
        return "Preparing the graph…"
    step = steps[-1]
    name = "the baseline" if step.phase == "baseline" else what
    return f"Training {name}: epoch {step.epoch} of {step.epochs}"
