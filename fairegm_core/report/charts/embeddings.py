"""A projection as a map of points."""

import html

import plotly.graph_objects as go

from fairegm_core.common.arrays import MISSING, Floats
from fairegm_core.common.wording import NO_GROUP_NAME
from fairegm_core.explain.maps.projection import ALGORITHMS
from fairegm_core.explain.maps.rows import View, shown_nodes
from fairegm_core.report.charts.node_traces import node_traces
from fairegm_core.report.charts.style import NO_GROUP_COLOUR, Chart, group_colours, layout
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, LinkWeights


def view_title(audit: Audit, view: View) -> str:
    if view == "modification":
        return "The modification (W_f)"
    return "Baseline" if view == "baseline" else f"With {audit.settings.method_label}"


def embedding_chart(audit: Audit, view: View, algorithm: str, points: Floats) -> Chart:
    """It has no legend, so that several can share `group_legend`."""
    name = ALGORITHMS[algorithm]
    settings = layout(view_title(audit, view), f"{name} 1", f"{name} 2", height=340)
    for axis in ("xaxis", "yaxis"):
        settings[axis] |= {"showticklabels": False, "showgrid": False, "zeroline": False}
        settings[axis] |= {"showline": True, "mirror": True, "linecolor": NO_GROUP_COLOUR}
    size = min(max(130 / len(points) ** 0.5, 4), 10)
    traces = node_traces(audit.network, shown_nodes(audit), points, size=size, opacity=0.8)
    return Chart(go.Figure(traces, settings | {"showlegend": False}), _how_to_read(audit, view))


def _how_to_read(audit: Audit, view: View) -> str:
    if view != "modification":
        return "Close points look alike to the model. Patches of one colour are groups kept apart."
    if isinstance(audit.modification, LinkWeights):
        return (
            "Each point is one node's incoming link weights, summed by group. Patches of one "
            "colour partly just mirror who was linked to whom."
        )
    return "Close points were shifted alike. Patches of one colour are groups shifted as one."


def group_legend(network: Network) -> str:
    """HTML, with the names escaped."""
    entries = list(zip(network.group_names, group_colours(network.group_names), strict=True))
    if (network.groups == MISSING).any():
        entries.append((NO_GROUP_NAME, NO_GROUP_COLOUR))
    spans = "".join(
        f'<span><span style="color:{colour}">●</span> {html.escape(name)}</span>'
        for name, colour in entries
    )
    return f'<div style="display:flex;flex-wrap:wrap;gap:0 1.2em">{spans}</div>'
