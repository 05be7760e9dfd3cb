"""The curves of a run's losses."""

import textwrap
from collections.abc import Sequence

import plotly.graph_objects as go

from fairegm_core.explain.terms import term
from fairegm_core.report.charts.style import BASELINE_COLOUR, OUTCOME_COLOUR, Chart, layout
from fairegm_core.values.progress import LOSS_LABELS, Step

MAX_POINTS = 500
TITLE_WIDTH = 38
LOG_SCALE_RATIO = 100
"""A loss that falls further than this is drawn on a logarithmic scale."""


def loss_charts(steps: Sequence[Step], method_label: str) -> dict[str, Chart]:
    """One chart for each loss that the steps hold, under its key."""
    seen = {key for step in steps for key in step.losses}
    return {key: _loss_chart(steps, key, method_label) for key in LOSS_LABELS if key in seen}


def _loss_chart(steps: Sequence[Step], key: str, method_label: str) -> Chart:
    steps = [step for step in steps if key in step.losses]
    phases = {"baseline": ("Baseline", BASELINE_COLOUR), "method": (method_label, OUTCOME_COLOUR)}
    traces = []
    for phase, (name, colour) in phases.items():
        points = [step for step in steps if step.phase == phase]
        # Counted from the end, so that the newest point is always drawn.
        points = points[:: -(len(points) // MAX_POINTS + 1)][::-1]
        if points:
            traces.append(
                go.Scatter(
                    x=[step.epoch for step in points],
                    y=[step.losses[key] for step in points],
                    name=name,
                    mode="lines" if len(points) > 1 else "markers",
                    line={"color": colour},
                    showlegend=True,
                )
            )
    values = [step.losses[key] for step in steps]
    logarithmic = min(values) > 0 and max(values) > LOG_SCALE_RATIO * min(values)
    title = "<br>".join(textwrap.wrap(LOSS_LABELS[key], TITLE_WIDTH))
    frame = layout(title, "Epoch", "Loss (log scale)" if logarithmic else "Loss", height=250)
    frame["title"]["font"] = {"size": 14}
    frame["xaxis"]["range"] = [0, max(step.epochs for step in steps)]
    frame["yaxis"]["exponentformat"] = "e"
    if logarithmic:
        frame["yaxis"] |= {"type": "log", "minorloglabels": "none"}
    how_to_read = term(key).definition
    if key in ("reconstruction_loss", "link_divergence") and any(s.estimated for s in steps):
        how_to_read += " Estimated from a sample of pairs."
    return Chart(go.Figure(traces, frame), how_to_read)
