"""Charts of one node."""

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import Ints
from fairegm_core.common.seeds import generator
from fairegm_core.explain.people.person import linked_to, list_mixes, top_of
from fairegm_core.report.charts.ring import Lines, ring_figure
from fairegm_core.report.charts.style import (
    BASELINE_COLOUR,
    FAINT_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    group_colours,
    group_glyph,
    label,
    layout,
    text_colour_on,
)
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage

DRAWN_LINKS = 25
DRAWN_SUGGESTIONS = 10


def mix_chart(audit: Audit, node: int, k: int) -> Chart:
    mixes, names = list_mixes(audit, node, k), audit.network.group_names
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"{group_glyph(group)} {label(name, 30)}",
            "text": [group_glyph(group) * bool(mix[group]) for mix in mixes.values()],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": text_colour_on(colour)},
            "y": list(mixes),
            "x": [float(mix[group]) for mix in mixes.values()],
            "marker": {"color": colour},
            "hovertemplate": f"{label(name, 60)}: %{{x:.0%}}<extra></extra>",
        }
        for group, (name, colour) in enumerate(zip(names, group_colours(names), strict=True))
    ]
    height = 280 + 8 * len(names)
    settings = layout(f"The groups in this top {k}", "Share", "", height=height)
    settings["xaxis"] |= {"tickformat": ".0%", "range": [0, 1]}
    settings["yaxis"]["autorange"] = "reversed"
    settings["legend"]["traceorder"] = "normal"
    return Chart(
        go.Figure(bars, settings | {"barmode": "stack"}),
        "At parity, a list's bar looks like the whole network's. Those with no group are left out.",
    )


def neighbourhood_chart(audit: Audit, node: int) -> Chart | None:
    """None for a node with no links and no suggestions."""
    network = audit.network
    linked = linked_to(network.train, node)
    drawn = generator(0, "neighbours").permutation(linked)[:DRAWN_LINKS]
    tops = {
        name: top_of(each, node, DRAWN_SUGGESTIONS)
        for name, each in outcomes_by_stage(audit).items()
    }
    parts = [
        part[np.argsort(network.groups[part], kind="stable")] for part in (drawn, *tops.values())
    ]
    ring = np.array([n for n in dict.fromkeys(np.concatenate(parts).tolist()) if n != node])
    if not len(ring):
        return None

    def spokes(ends: Ints) -> Ints:
        return np.column_stack([np.full(len(ends), node), ends])

    on_ring = np.zeros(network.size, dtype=bool)
    on_ring[ring] = True
    among = network.train[on_ring[network.train[:, 0]] & on_ring[network.train[:, 1]]]
    lines = [
        Lines(name="Link between others", pairs=among, colour=FAINT_COLOUR, width=1),
        Lines(name="Own link", pairs=spokes(linked[on_ring[linked]]), colour=REFERENCE_COLOUR),
    ]
    styles = ((BASELINE_COLOUR, "dot", 3), (OUTCOME_COLOUR, "dash", 1.5))
    for (name, top), (colour, dash, width) in zip(tops.items(), styles, strict=False):
        lines.append(Lines(name=name, pairs=spokes(top), colour=colour, dash=dash, width=width))
    shown = int(on_ring[linked].sum())
    links = (
        "its links" if shown == len(linked) else f"a sample of {shown} of its {len(linked):,} links"
    )
    if not len(network.train):
        return Chart(
            ring_figure("First suggestions", network, ring, lines[2:], centre=node),
            f"The chosen node is in the middle, and the lines lead to the top {DRAWN_SUGGESTIONS} "
            "of each list. Click a point to go there.",
        )
    return Chart(
        ring_figure("Links and first suggestions", network, ring, lines, centre=node),
        f"The chosen node is in the middle. Solid lines are {links}, and broken ones lead to the "
        f"top {DRAWN_SUGGESTIONS} of each list. Click a point to go there.",
    )
