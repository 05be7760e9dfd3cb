"""The same-group share at each place of the lists, before and after."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from fairegm_core.measure.gather import Evidence
from fairegm_core.report.charts.style import (
    BASELINE_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    layout,
)
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names
from fairegm_core.values.standard import NETWORK

TITLE = "Inside the own group, place by place"
HOW_TO_READ = (
    "Each point is one place in the lists, from the first down. The further it is above the dotted "
    "line, the more that place keeps groups apart."
)


def place_curves(audit: Audit, evidence: Evidence) -> Iterator[tuple[str, list[int], list[float]]]:
    """Each stage's name, places and shares."""
    for name, each in zip(stage_names(audit), evidence.judged, strict=True):
        shares = each.frame.same_group_by_place
        places = np.flatnonzero(~np.isnan(shares))
        yield name, (places + 1).tolist(), shares[places].round(2).tolist()


def aim_level(evidence: Evidence) -> tuple[str, float] | None:
    pooled = evidence.judged[0].verdict.of("same_group", evidence.k).get(None)
    name = "If groups played no part" if evidence.standard.aim == NETWORK else "Your aim"
    return (name, round(pooled.expected, 2)) if pooled else None


def places_chart(audit: Audit, evidence: Evidence) -> Chart:
    last, marks = (
        evidence.standard.top[-1],
        ((BASELINE_COLOUR, "circle-open"), (OUTCOME_COLOUR, "diamond")),
    )
    traces = [
        go.Scatter(
            x=places,
            y=shares,
            name=name,
            mode="lines+markers",
            line={"color": colour},
            marker={"symbol": symbol, "size": 7},
            hovertemplate="Place %{x}: %{y:.0%}",
            cliponaxis=False,
        )
        for (name, places, shares), (colour, symbol) in zip(
            place_curves(audit, evidence), marks, strict=False
        )
    ]
    if level := aim_level(evidence):
        line = {"color": REFERENCE_COLOUR, "dash": "dot", "width": 1.5}
        ends = {"x": [0.5, last + 0.5], "y": [level[1]] * 2, "hoverinfo": "skip"}
        traces.append(go.Scatter(name=level[0], mode="lines", line=line, **ends))
    frame = layout(TITLE, "Place in the list", "Share inside the own group", height=320)
    frame["xaxis"] |= {"tickvals": place_ticks(last), "range": [0.5, last + 0.5], "showgrid": False}
    frame["yaxis"] |= {"tickformat": ".0%", "range": [0, 1.02], "dtick": 0.25}
    return Chart(go.Figure(traces, frame), HOW_TO_READ)


def place_ticks(last: int) -> list[int]:
    return list(range(1, last + 1)) if last <= 10 else [1, *range(5, last + 1, 5)]
