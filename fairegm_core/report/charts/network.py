"""The network itself, plain or with suggestions on it. It is SVG, so it needs no WebGL."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import MISSING, Floats
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.explain.nodes import full_name
from fairegm_core.pictures.drawing.part import MOST_DRAWN_LINKS, Drawing
from fairegm_core.pictures.drawing.suggestions import MOST_DRAWN, drawn_suggestions
from fairegm_core.report.charts.node_traces import node_traces
from fairegm_core.report.charts.style import (
    ACROSS_COLOUR,
    BASELINE_COLOUR,
    FAINT_COLOUR,
    INK,
    PAPER_COLOUR,
    Chart,
    label,
    layout,
)
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage

SCALE = 2000
"""The picture's width in its own units. Whole numbers keep the paths short."""
MARGIN = 0.03
CLOSE_UP = 0.2
STUB = 0.035
BARB = 0.012
MOST_IN_LEGEND = 14


@dataclass(frozen=True, eq=False, kw_only=True)
class Strokes:
    name: str
    ends: Floats
    """(count, 2, 2): the points at which each starts and ends."""
    colour: str
    width: float = 1
    dash: str = "solid"
    opacity: float = 1
    arrows: bool = False


@remembered
def network_chart(network: Network, drawing: Drawing, chosen: int | None = None) -> Chart:
    """It closes in on the chosen node, if that is drawn."""
    strokes, how_to_read = [link_strokes(drawing)], f"Linked {network.noun} lie close together."
    place = MISSING if chosen is None else int(drawing.places_of(np.array([chosen]))[0])
    if place != MISSING:
        own = drawing.part.links[(drawing.part.links == place).any(axis=1)]
        strokes.append(Strokes(name="Its links", ends=drawing.points[own], colour=INK, width=1.5))
    figure = network_figure("", network, drawing, strokes, height=400)
    if chosen is not None and place != MISSING:
        x, y = (SCALE * drawing.points[place]).tolist()
        name = label(full_name(network, chosen), 40)
        figure.add_annotation(x=x, y=y, text=name, bgcolor=PAPER_COLOUR, arrowcolor=INK, standoff=5)
        reach = SCALE * CLOSE_UP
        figure.update_layout(xaxis_range=[x - reach, x + reach], yaxis_range=[y - reach, y + reach])
    how_to_read += (
        " The layout knows nothing of the groups, so a patch of one colour and shape is a group "
        "that keeps to itself."
    )
    return Chart(figure, f"{how_to_read} {drawing.part.note}".strip())


@remembered
def suggestion_chart(audit: Audit, drawing: Drawing, stage: str, k: int) -> Chart:
    network, outcome = audit.network, outcomes_by_stage(audit)[stage]
    pairs = drawn_suggestions(outcome.lists, drawing.part.nodes, k)
    pairs = pairs[(network.groups[pairs] != MISSING).all(axis=1)]
    places = drawing.places_of(pairs)
    ends, outside = drawing.points[places], places[:, 1] == MISSING
    # Leaving these out would hide just the far-flung suggestions that a repair adds.
    turn = pairs[outside, 1].astype(float)
    ends[outside, 1] = ends[outside, 0] + STUB * np.column_stack([np.cos(turn), np.sin(turn)])
    across = network.groups[pairs[:, 0]] != network.groups[pairs[:, 1]]
    strokes = [
        link_strokes(drawing, opacity=0.4),
        Strokes(name="Within a group", ends=ends[~across], colour=BASELINE_COLOUR, dash="dot"),
        Strokes(
            name="Across groups", ends=ends[across], colour=ACROSS_COLOUR, width=1.6, opacity=0.75
        ),
    ]
    same = outcome.metrics.get(f"same_group@{k}")
    title = stage if same is None else f"{stage}: {percent(1 - same)} cross groups"
    how_to_read = (
        f"Each line is one suggestion, picked at random from a top {k}, for up to {MOST_DRAWN} "
        f"{network.noun}. Solid lines cross groups."
    )
    if outside.any():
        how_to_read += " A short stub leads to someone who is not drawn."
    figure = network_figure(title, network, drawing, strokes, height=440)
    return Chart(figure, f"{how_to_read} {drawing.part.note}".strip())


def link_strokes(drawing: Drawing, opacity: float = 0.8) -> Strokes:
    ends = drawing.points[drawing.part.links[:MOST_DRAWN_LINKS]]
    width = 0.6 if len(ends) > 500 else 1.2
    return Strokes(name="Link", ends=ends, colour=FAINT_COLOUR, width=width, opacity=opacity)


def network_figure(
    title: str,
    network: Network,
    drawing: Drawing,
    strokes: Sequence[Strokes],
    *,
    height: int,
    opacity: float = 1,
) -> go.Figure:
    nodes = drawing.part.nodes
    size = min(max(150 / len(nodes) ** 0.5, 4), 13)
    traces = node_traces(network, nodes, SCALE * drawing.points, size=size, opacity=opacity)
    if len(traces) > MOST_IN_LEGEND:  # They come largest first, and hovering names the rest.
        traces[MOST_IN_LEGEND:] = [each | {"showlegend": False} for each in traces[MOST_IN_LEGEND:]]
    frame = layout(title, "", "", height=height)
    axis = {"visible": False, "range": [-SCALE * MARGIN, SCALE * (1 + MARGIN)]}
    frame |= {"xaxis": axis, "yaxis": axis, "hovermode": "closest", "dragmode": "pan"}
    drawn = [each for each in strokes if len(each.ends)]
    frame |= {"shapes": [strokes_shape(each) for each in drawn], "showlegend": True}
    frame["margin"] = {"l": 0, "r": 0, "t": 48 if title else 26, "b": 0}
    frame["title"] |= {"y": 1, "yanchor": "bottom", "yref": "paper", "pad": {"b": 6}}
    frame["legend"] |= {"itemsizing": "constant", "font": {"size": 12}}
    # Hiding a group would leave its lines in the air.
    frame["legend"] |= {"itemclick": False, "itemdoubleclick": False}
    return go.Figure([*traces, *map(_key, drawn)], frame)


def strokes_shape(strokes: Strokes) -> dict[str, Any]:
    """One path for all of them. As a trace, each would be an element of its own, and slow."""
    ends = np.concatenate([strokes.ends, *_barbs(strokes.ends)]) if strokes.arrows else strokes.ends
    rows = (SCALE * ends).round().astype(int).reshape(-1, 4).tolist()
    return {
        "type": "path",
        "path": "".join("M{},{}L{},{}".format(*row) for row in rows),
        "line": _line(strokes),
        "opacity": strokes.opacity,
        "layer": "above" if strokes.arrows else "below",
        "name": strokes.name,
    }


def _key(strokes: Strokes) -> dict[str, Any]:
    line = {"type": "scatter", "mode": "lines", "x": [None], "y": [None], "line": _line(strokes)}
    return line | {"name": strokes.name, "legendrank": 2000}


def _line(strokes: Strokes) -> dict[str, Any]:
    dash = "2px,2px" if strokes.dash == "dot" else strokes.dash
    return {"color": strokes.colour, "width": strokes.width, "dash": dash}


def _barbs(ends: Floats) -> list[Floats]:
    along = ends[:, 1] - ends[:, 0]
    tip = ends[:, 0] + 0.75 * along
    back = -BARB * along / np.linalg.norm(along, axis=1, keepdims=True).clip(min=1e-9)
    aside = back[:, ::-1] * [0.5, -0.5]
    return [np.stack([tip, tip + back + side * aside], axis=1) for side in (1, -1)]
