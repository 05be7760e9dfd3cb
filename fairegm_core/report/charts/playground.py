"""One run's point among the earlier runs on the same links."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from fairegm_core.experiments.sweep import RunFigures
from fairegm_core.explain.terms import term
from fairegm_core.measure.parity import random_dp
from fairegm_core.report.charts.style import (
    ACROSS_COLOUR,
    BASELINE_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    layout,
)
from fairegm_core.report.charts.tradeoff import LOG_SCALE_FLOOR
from fairegm_core.values.result import Audit, Metrics

LOG_SCALE_RATIO = 30


def runs_chart(
    audit: Audit, earlier: Sequence[RunFigures], k: int, title: str = "This run"
) -> Chart | None:
    """None if nothing was held out. Runs on other seeds are left out: their links differ."""
    name = "kept" if audit.vectors and not len(audit.network.test) else "recall"
    x, y = f"{name}@{k}", f"dp@{k}"
    if audit.metrics.get(x) is None or audit.metrics[y] is None:
        return None

    def points(name: str, runs: dict[str, Metrics], **marker: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "markers+text" if name != "Earlier" else "markers",
            "texttemplate": name,
            "textposition": "middle left" if name == "Baseline" else "bottom left",
            "textfont": {"size": 11},
            "name": name,
            "x": [metrics[x] for metrics in runs.values()],
            "y": [metrics[y] for metrics in runs.values()],
            "text": list(runs),
            "marker": marker,
            "cliponaxis": False,
            "hovertemplate": "%{text}<br>%{x:.1%}, imbalance %{y:.3f}<extra></extra>",
        }

    here = audit.metrics[x], audit.metrics[y]
    others = {
        run.settings.label: run.metrics
        for run in earlier
        if run.settings.seed == audit.settings.seed
        and x in run.metrics
        and (run.metrics[x], run.metrics[y]) != here
    }
    baseline, this = {"Baseline": audit.baseline.metrics}, {title: audit.metrics}
    traces = [
        points("Baseline", baseline, symbol="square", size=9, color=BASELINE_COLOUR),
        points("Earlier", others, symbol="circle-open", size=8, color=OUTCOME_COLOUR),
        points(title, this, symbol="star", size=15, color=ACROSS_COLOUR),
    ]
    random = random_dp(audit.network, k)
    frame = layout(f"{title} among the earlier ones", term(x).label, f"DP@{k}")
    frame |= {"height": 215, "margin": {"l": 0, "r": 10, "t": 30, "b": 0}, "showlegend": False}
    frame["title"] |= {"font": {"size": 13}, "y": 0.97, "yanchor": "top"}
    for axis in ("xaxis", "yaxis"):
        frame[axis]["title"] |= {"font": {"size": 12}, "standoff": 8}
    frame["xaxis"] |= {"tickformat": ".0%", "rangemode": "tozero"}
    heights = [random, *(value for trace in traces for value in trace["y"] if value is not None)]
    frame["yaxis"] |= {"rangemode": "tozero", "exponentformat": "none"}
    # A logarithmic axis over a narrow range would have no tick.
    if LOG_SCALE_FLOOR <= min(heights) < max(heights) / LOG_SCALE_RATIO:
        frame["yaxis"] |= {"type": "log", "dtick": 1}
    line = {"color": REFERENCE_COLOUR, "dash": "dot", "width": 1}
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": random, "y1": random}
    words = {"text": "Random lists", "textposition": "start", "font": {"size": 10}}
    frame["shapes"] = [level | {"line": line, "label": words | {"yanchor": "bottom"}}]
    return Chart(go.Figure(traces, frame), "Rings are earlier runs. Lower is more even.")
