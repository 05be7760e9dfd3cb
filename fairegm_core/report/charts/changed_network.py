"""FEW's weights and CFO's added nodes, drawn on the network that they change."""

import numpy as np

from fairegm_core.common.memo import remembered
from fairegm_core.explain.changes.features import added_links
from fairegm_core.explain.changes.links import LinkFilter, furthest, turned_links, weights_of
from fairegm_core.pictures.drawing.part import Drawing
from fairegm_core.report.charts.network import SCALE, Strokes, link_strokes, network_figure
from fairegm_core.report.charts.style import DOWN_COLOUR, INK, PAPER_COLOUR, UP_COLOUR, Chart
from fairegm_core.values.result import Audit

DRAWN_EACH_WAY = 100
DRAWN_ADDED_NODES, DRAWN_ADDED_LINKS = 12, 150
HEIGHT = 460
ORBIT = 0.66
"""How far from the middle the added nodes stand, which is outside the network."""
_STYLES = {True: (UP_COLOUR, "solid"), False: (DOWN_COLOUR, "dot")}


@remembered
def turned_links_chart(audit: Audit, drawing: Drawing, wanted: LinkFilter) -> Chart:
    change, strokes, counts = weights_of(audit), [link_strokes(drawing, 0.5)], []
    is_drawn = np.bincount(drawing.part.nodes, minlength=audit.network.size) > 0
    for up, name in ((True, "Turned up"), (False, "Turned down")):
        entries = turned_links(audit, wanted, up=up)
        inside = entries[is_drawn[change.sources[entries]] & is_drawn[change.targets[entries]]]
        chosen = furthest(audit, inside, DRAWN_EACH_WAY)
        pairs = np.column_stack([change.sources[chosen], change.targets[chosen]])
        ends = drawing.points[drawing.places_of(pairs)]
        colour, dash = _STYLES[up]
        strokes.append(
            Strokes(name=name, ends=ends, colour=colour, dash=dash, width=1.7, arrows=True)
        )
        counts.append(f"{len(ends):,} of the {len(entries):,} {name.lower()}")
    among = " in the sample" if len(drawing.part.nodes) < audit.network.size else ""
    return Chart(
        network_figure(
            "The links that changed", audit.network, drawing, strokes, height=HEIGHT, opacity=0.6
        ),
        f"Drawn, the largest changes{among} first: {counts[0]} (solid) and {counts[1]} (dotted). "
        f"An arrow points to the node that receives the features. {drawing.part.note}".strip(),
    )


@remembered
def added_nodes_chart(audit: Audit, drawing: Drawing, group: int | None, least: float) -> Chart:
    """`least` is a share of the strongest link's strength."""
    added, strengths = added_links(audit, drawing.part.nodes, DRAWN_ADDED_NODES)
    sizes = np.abs(strengths)
    passes = (sizes >= least * sizes.max()) & (sizes > 0)
    if group is not None:
        passes &= (audit.network.groups[drawing.part.nodes] == group)[:, None]
    # Each stands on the side of those whom it serves, whatever the filter.
    pull = (sizes**4).T @ (drawing.points - 0.5)
    turn = 2 * np.pi * (np.arctan2(pull[:, 1], pull[:, 0]).argsort().argsort() + 0.5) / len(added)
    spots = 0.5 - ORBIT * np.column_stack([np.cos(turn), np.sin(turn)])
    chosen = np.argwhere(passes)[np.argsort(-sizes[passes], kind="stable")[:DRAWN_ADDED_LINKS]]
    ends = np.stack([spots[chosen[:, 1]], drawing.points[chosen[:, 0]]], axis=1)
    positive, strokes = strengths[chosen[:, 0], chosen[:, 1]] > 0, [link_strokes(drawing, 0.5)]
    for up, name in ((True, "Takes on its features"), (False, "Takes on their opposite")):
        colour, dash = _STYLES[up]
        strokes.append(
            Strokes(name=name, ends=ends[positive == up], colour=colour, dash=dash, opacity=0.8)
        )
    title = "The added nodes, and whom they serve"
    figure = network_figure(title, audit.network, drawing, strokes, height=HEIGHT)
    span = [SCALE * (0.42 - ORBIT), SCALE * (0.58 + ORBIT)]
    box = {"showarrow": False, "bgcolor": PAPER_COLOUR, "bordercolor": INK, "borderpad": 2}
    names = [
        box | {"x": x, "y": y, "text": f"No. {number + 1}"}
        for number, (x, y) in zip(added.tolist(), (SCALE * spots).tolist(), strict=True)
    ]
    figure.update_layout(annotations=names, xaxis_range=span, yaxis_range=span)
    return Chart(
        figure,
        f"Each box is one of the {len(added)} strongest added nodes. Of their {passes.sum():,} "
        f"links of the chosen kind in this picture, the {len(chosen):,} strongest are drawn. "
        f"{drawing.part.note}".strip(),
    )
