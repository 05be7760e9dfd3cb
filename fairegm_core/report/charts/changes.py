"""Charts of what GFO, CFO and FEW changed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import Floats
from fairegm_core.common.memo import remembered
from fairegm_core.explain.changes.features import added_nodes, shift_of, summarise_shift
from fairegm_core.explain.changes.links import most_turned, summarise_weights, weights_of
from fairegm_core.explain.nodes import largest
from fairegm_core.report.charts.ring import Lines, ring_figure
from fairegm_core.report.charts.style import Chart, group_colours, label, layout
from fairegm_core.values.result import Audit

UP_COLOUR, DOWN_COLOUR = "#542788", "#B35806"
"""Purple and brown: safe for colour-blind readers, and no common group's colour."""
DRAWN_EACH_WAY = 15
DRAWN_ROWS = 12
MOST_NUMBERED_COLUMNS = 8


@remembered
def link_picture(audit: Audit, *, across_only: bool) -> Chart | None:
    """None if no such link changed."""
    change, network = weights_of(audit), audit.network
    lines = []
    for up, name, colour in ((True, "Turned up", UP_COLOUR), (False, "Turned down", DOWN_COLOUR)):
        entries = most_turned(audit, DRAWN_EACH_WAY, up=up, across_only=across_only)
        pairs = np.column_stack([change.sources[entries], change.targets[entries]])
        dash = "solid" if up else "dot"
        lines.append(Lines(name=name, pairs=pairs, colour=colour, dash=dash, arrows=True))
    nodes = np.unique(np.concatenate([each.pairs for each in lines]))
    if not len(nodes):
        return None
    ring = nodes[np.argsort(network.groups[nodes], kind="stable")]
    return Chart(
        ring_figure("The links that changed most", network, ring, lines),
        f"The {len(lines[0].pairs)} turned furthest up and the {len(lines[1].pairs)} furthest "
        "down. An arrow runs from the node that passes its features on to the one that receives "
        "them. Each group sits together on the ring.",
    )


@remembered
def group_weight_chart(audit: Audit) -> Chart:
    summary, names = summarise_weights(audit), audit.network.group_names
    titles = ("Average link weight between groups", "From group", "To group")
    figure = _grid(titles, summary.group_weights, names, names, neutral=1)
    figure.update_traces(
        customdata=summary.group_counts,
        hovertemplate="%{text}: %{z:.3g}, over %{customdata:,} weights<extra></extra>",
    )
    return Chart(
        figure,
        "Purple is turned up and brown down; 1 is no change. The diagonal is within a group, "
        "and a blank cell has no links.",
    )


@remembered
def shift_chart(audit: Audit) -> Chart:
    """By feature and group, or by group alone where there are no features to name."""
    summary, names = summarise_shift(audit), shift_of(audit).feature_names
    if not names:
        return _group_shift_chart(audit)
    features = largest(summary.by_feature, DRAWN_ROWS)
    figure = _grid(
        ("The features that moved most", "Group", "Feature, most moved first"),
        summary.group_shifts[:, features].T,
        audit.network.group_names,
        [names[feature] for feature in features],
        neutral=0,
    )
    return Chart(
        figure,
        "Each cell is a group's average shift: purple is raised and brown lowered. A pale row "
        "moved in different directions within each group.",
    )


def _group_shift_chart(audit: Audit) -> Chart:
    names = audit.network.group_names
    settings = layout("Average size of the shift", "Group", "Size of shift")
    settings["xaxis"] |= _ticks(names)
    bars = go.Bar(y=summarise_shift(audit).by_group, marker_color=group_colours(names))
    return Chart(
        go.Figure(bars, settings), "The taller the bar, the further that group's members moved."
    )


@remembered
def added_node_chart(audit: Audit) -> Chart:
    added = added_nodes(audit, DRAWN_ROWS)
    figure = _grid(
        ("How each group links to the added nodes", "Group", "Added node, strongest first"),
        added.group_links.T,
        audit.network.group_names,
        added.table["Added node"].tolist(),
        neutral=0,
    )
    return Chart(
        figure,
        "Each cell is an average link weight. Purple takes on the added node's features and "
        "brown their opposite, so a row in both colours treats groups differently.",
    )


def _grid(
    titles: tuple[str, str, str],
    values: Floats,
    columns: Sequence[str],
    rows: Sequence[str],
    *,
    neutral: float,
) -> go.Figure:
    settings = layout(*titles, height=min(max(190 + 26 * len(rows), 300), 800))
    for axis, names in (("xaxis", columns), ("yaxis", rows)):
        settings[axis] |= _ticks(names) | {"showgrid": False, "zeroline": False, "fixedrange": True}
    settings["yaxis"]["autorange"] = "reversed"
    span = float(np.abs(np.nan_to_num(values - neutral)).max()) or 1.0
    decimals = int(np.clip(1 - np.floor(np.log10(span)), 2, 5))
    cells = go.Heatmap(
        z=values,
        zmin=neutral - span,
        zmax=neutral + span,
        colorscale=[[0, DOWN_COLOUR], [0.5, "#F2F2F2"], [1, UP_COLOUR]],
        colorbar={"thickness": 10},
        text=[[f"{label(column, 40)} → {label(row, 40)}" for column in columns] for row in rows],
        texttemplate=f"%{{z:.{decimals}f}}" if len(columns) <= MOST_NUMBERED_COLUMNS else None,
        hovertemplate="%{text}: %{z:.3g}<extra></extra>",
        hoverongaps=False,
        xgap=2,
        ygap=2,
    )
    return go.Figure(cells, settings)


def _ticks(names: Sequence[str]) -> dict[str, Any]:
    """Places go by number, as names that are cut short may be equal."""
    return {"tickvals": list(range(len(names))), "ticktext": [label(name, 22) for name in names]}
