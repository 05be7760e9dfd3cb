"""The one chart that only a lesson needs."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from fairegm_core.explain.lessons.plans import K
from fairegm_core.explain.lessons.readings import DP, RECALL
from fairegm_core.explain.terms import term
from fairegm_core.measure.parity import random_dp
from fairegm_core.report.charts.style import (
    BASELINE_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    layout,
)
from fairegm_core.values.result import Audit, Outcome


def price_chart(repairs: Sequence[Audit], quota: Audit, chosen: Audit) -> Chart:
    """All the runs share one baseline."""
    strengths = [f"λ_f = {audit.settings.lambda_f:g}" for audit in repairs]
    ring = {"symbol": "circle-open", "size": 18, "color": OUTCOME_COLOUR}
    traces = [
        _points([quota.baseline], ["Baseline"], {"color": BASELINE_COLOUR, "symbol": "square"})
        | {"textposition": "bottom right"},
        _points([audit.outcome for audit in repairs], strengths, {"color": OUTCOME_COLOUR})
        | {"mode": "lines+markers+text"},
        _points([quota.outcome], ["Quota"], {"color": REFERENCE_COLOUR, "symbol": "diamond"}),
        _points([chosen.outcome], [""], ring) | {"hoverinfo": "skip", "hovertemplate": None},
    ]
    settings = layout("What even lists cost", f"{term(DP).label}, log scale", term(RECALL).label)
    settings["xaxis"] |= {"type": "log", "dtick": 1}
    settings["yaxis"] |= {"tickformat": ".0%", "rangemode": "tozero"}
    figure = go.Figure(traces, settings | {"showlegend": False})
    figure.add_vline(random_dp(quota.network, K), line={"color": REFERENCE_COLOUR, "dash": "dot"})
    return Chart(
        figure,
        "Further left is more even, and higher is more accurate. The dotted line is the imbalance "
        "of random lists, and the ring marks the strength that you chose.",
    )


def _points(outcomes: list[Outcome], names: list[str], marker: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": [outcome.metrics[DP] for outcome in outcomes],
        "y": [outcome.metrics[RECALL] for outcome in outcomes],
        "text": names,
        "textposition": "top left",
        "cliponaxis": False,
        "marker": {"size": 10} | marker,
        "hovertemplate": "%{text}: imbalance %{x:.3g}, found %{y:.1%}<extra></extra>",
    }
