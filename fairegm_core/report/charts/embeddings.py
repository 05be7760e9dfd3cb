"""A projection as a map of points."""

import html
from typing import Any

import plotly.graph_objects as go

from fairegm_core.common.arrays import MISSING, Floats
from fairegm_core.common.wording import NO_GROUP_NAME
from fairegm_core.pictures.maps.projection import ALGORITHMS
from fairegm_core.pictures.maps.rows import View, shown_nodes
from fairegm_core.report.charts.dark import ON_DARK
from fairegm_core.report.charts.node_traces import node_traces
from fairegm_core.report.charts.style import (
    NO_GROUP_COLOUR,
    NO_GROUP_GLYPH,
    Chart,
    group_colours,
    group_glyph,
    layout,
)
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, LinkWeights

REACH = 2.2
"""Maps have a spread of 1. Most fit inside this, and so share one scale."""


def view_title(audit: Audit, view: View) -> str:
    if view == "modification":
        return "The modification (W_f)"
    return "Baseline" if view == "baseline" else f"With {audit.settings.method_phrase}"


def embedding_chart(
    audit: Audit, view: View, algorithm: str, points: Floats, start: Floats | None = None
) -> Chart:
    """It has no legend, so that several can share `group_legend`. With `start`, the baseline's
    map, it holds the frames "before" and "after", between which the move can be played."""
    name, title = ALGORITHMS[algorithm], view_title(audit, view)
    settings = layout(title, f"{name} 1", f"{name} 2", height=360)
    settings["showlegend"] = False
    reach = 1.05 * max(REACH, *(float(abs(m).max()) for m in (points, start) if m is not None))
    for axis in ("xaxis", "yaxis"):
        settings[axis] |= {"showticklabels": False, "showgrid": False, "zeroline": False}
        settings[axis] |= {"showline": True, "mirror": True, "linecolor": NO_GROUP_COLOUR}
        settings[axis] |= {"range": [-reach, reach]}
    size = min(max(130 / len(points) ** 0.5, 4), 10)

    def traces(places: Floats) -> list[dict[str, Any]]:
        return node_traces(audit.network, shown_nodes(audit), places, size=size, opacity=0.8)

    moments = {} if start is None else {"before": start, "after": points}
    frames = [
        {"name": moment, "data": [{"x": each["x"], "y": each["y"]} for each in traces(places)]}
        for moment, places in moments.items()
    ]
    return Chart(go.Figure(traces(points), settings, frames), _how_to_read(audit, view))


def _how_to_read(audit: Audit, view: View) -> str:
    if view != "modification":
        return "Close points look alike to the model. Patches of one colour are groups kept apart."
    if isinstance(audit.modification, LinkWeights):
        return (
            "Each point is how one node weighs each group's links against its others. "
            "Patches of one colour partly just mirror who was linked to whom."
        )
    return "Close points were shifted alike. Patches of one colour are groups shifted as one."


def group_legend(network: Network, *, dark: bool = False) -> str:
    """HTML, with the names escaped."""
    colours = [ON_DARK.get(c, c) if dark else c for c in group_colours(network.group_names)]
    entries = [(name, colours[i], group_glyph(i)) for i, name in enumerate(network.group_names)]
    if (network.groups == MISSING).any():
        entries.append((NO_GROUP_NAME, NO_GROUP_COLOUR, NO_GROUP_GLYPH))
    spans = "".join(
        f'<span><span style="color:{colour}">{glyph}</span> {html.escape(name)}</span>'
        for name, colour, glyph in entries
    )
    return f'<div style="display:flex;flex-wrap:wrap;gap:0 1.2em">{spans}</div>'
