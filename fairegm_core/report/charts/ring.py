"""A small network drawn as a ring of named nodes. It needs no layout, so it is always the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.report.charts.node_traces import node_traces
from fairegm_core.report.charts.style import label, layout
from fairegm_core.values.problem import Network

REACH = 1.65
"""The ring has radius 1, and the names need the rest."""
NAME_WIDTH = 16
CURVE = np.linspace(0, 1, 17)[:, None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Lines:
    name: str
    pairs: Ints
    """(count, 2): from and to."""
    colour: str
    width: float = 1.5
    dash: str = "solid"


def ring_figure(
    title: str, network: Network, ring: Ints, lines: Sequence[Lines], centre: int | None = None
) -> go.Figure:
    """`ring` is drawn clockwise from the top. Each end of a line is in it, or is `centre`."""
    angles = np.pi / 2 - 2 * np.pi * (np.arange(len(ring)) + 0.5) / max(len(ring), 1)
    nodes, points = ring, np.column_stack([np.cos(angles), np.sin(angles)])
    if centre is not None:
        nodes, points = np.append(ring, centre), np.vstack([points, [0, 0]])
    place = dict(zip(nodes.tolist(), points, strict=True))
    settings = layout(title, "", "", height=600)
    axis = {"visible": False, "range": [-REACH, REACH], "fixedrange": True, "constrain": "domain"}
    settings |= {
        "xaxis": axis,
        "yaxis": axis | {"scaleanchor": "x"},
        "annotations": [
            _name(network.names[node], angle) for node, angle in zip(ring, angles, strict=True)
        ],
    }
    traces = [_line_trace(each, place) for each in lines if len(each.pairs)]
    return go.Figure([*traces, *node_traces(network, nodes, points, size=12)], settings)


def _name(name: str, angle: float) -> dict[str, Any]:
    """Runs outwards from its node, and is never upside down."""
    x, y = np.cos(angle), np.sin(angle)
    text = label(name, NAME_WIDTH)
    # Plotly anchors turned text by its bounding box, so the centre is shifted out in pixels.
    shift = 11 + 2.9 * min(len(name), NAME_WIDTH)
    return {
        "text": text or " ",
        "x": x,
        "y": y,
        "xshift": shift * x,
        "yshift": shift * y,
        "xanchor": "center",
        "yanchor": "middle",
        "textangle": (90 - np.degrees(angle)) % 180 - 90,
        "showarrow": False,
        "font": {"size": 11},
    }


def _line_trace(lines: Lines, place: dict[int, Floats]) -> dict[str, Any]:
    curves = np.full((len(lines.pairs), len(CURVE) + 1, 2), np.nan)  # NaN ends each curve.
    for curve, (source, target) in zip(curves, lines.pairs.tolist(), strict=True):
        start, end = place[source], place[target]
        bend = (start + end) / 2
        if start.any() and end.any():
            # A chord bows inwards, and to one side, so that its reverse does not hide it.
            bend = 0.35 * bend + 0.08 * (end - start)[::-1] * [1, -1]
        curve[:-1] = (1 - CURVE) ** 2 * start + 2 * CURVE * (1 - CURVE) * bend + CURVE**2 * end
    return {
        "type": "scatter",
        "name": lines.name,
        "x": curves[..., 0].ravel(),
        "y": curves[..., 1].ravel(),
        "mode": "lines",
        "line": {"color": lines.colour, "width": lines.width, "dash": lines.dash},
        "hoverinfo": "skip",
    }
