"""Charts of what GFO, CFO and FEW changed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import Floats
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.explain.changes.effects import mix_change, moves
from fairegm_core.explain.changes.features import added_nodes, shift_of, summarise_shift
from fairegm_core.explain.changes.links import summarise_weights, times
from fairegm_core.explain.nodes import largest
from fairegm_core.report.charts.style import (
    Chart,
    group_colours,
    label,
    layout,
)
from fairegm_core.values.result import Audit

SHADES = [[0, "#E0913F"], [0.5, "#F2F2F2"], [1, "#A78FD6"]]
"""Brown to purple, pale enough for black numbers."""
DRAWN_ROWS = 12
MOST_NUMBERED_COLUMNS = 8


@remembered
def move_chart(audit: Audit) -> Chart | None:
    """None if no group came nearer to another, or that cannot be told."""
    found, names = moves(audit), audit.network.group_names
    if not found:
        return None
    colours = group_colours(names)
    bars = go.Bar(
        x=[move.way for move in found],
        y=list(range(len(found))),
        orientation="h",
        width=0.6,
        marker_color=[colours[move.towards] for move in found],
        text=[f"{percent(move.way)} to “{label(names[move.towards], 20)}”" for move in found],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    axis = "Share of the way to the other group"
    settings = layout("Towards whom each group was moved", axis, "", height=_height(len(names)))
    settings["xaxis"] |= {"tickformat": ".0%", "range": [0, 2.2 * max(bars.x)]}
    settings["yaxis"] |= _ticks([names[move.group] for move in found])
    settings["yaxis"] |= {"autorange": "reversed", "showgrid": False, "zeroline": False}
    return Chart(
        go.Figure(bars, settings),
        "Each bar names the group that a group’s average embedding headed for most directly. At "
        "100% it would have come as far as that group stood before."
        + (" A group with no bar came no nearer to any." if len(found) < len(names) else ""),
    )


@remembered
def mix_change_chart(audit: Audit, k: int) -> Chart:
    names = audit.network.group_names
    titles = ("What each group is now shown", "Group that is suggested", "In the lists of")
    figure = _grid(
        titles,
        100 * mix_change(audit, k),
        names,
        names,
    )
    figure.update_traces(
        texttemplate="%{z:+.0f}" if len(names) <= MOST_NUMBERED_COLUMNS else None,
        hovertemplate="%{text}: %{z:+.1f} in 100<extra></extra>",
    )
    return Chart(
        figure,
        f"Of every 100 suggestions in a row’s top {k}, how many more (+) or fewer (−) go to each "
        "group than before.",
    )


@remembered
def group_weight_chart(audit: Audit) -> Chart:
    summary, names = summarise_weights(audit), audit.network.group_names
    titles = ("Median link weight between groups", "From group", "To group")
    logs = np.log2(summary.group_weights).round(2)
    figure, span = _grid(titles, logs, names, names), max(np.nanmax(np.abs(logs), initial=0), 1)
    ticks = np.arange(-1, 2) * np.floor(span)
    figure.update_traces(
        text=[
            ["" if np.isnan(each) else times(each) for each in row] for row in summary.group_weights
        ],
        hovertext=figure.data[0].text,
        customdata=summary.group_counts.tolist(),
        texttemplate="%{text}" if len(names) <= MOST_NUMBERED_COLUMNS else None,
        hovertemplate="%{hovertext}: %{text}, over %{customdata:,} weights<extra></extra>",
        colorbar={"tickvals": ticks.tolist(), "ticktext": [times(2.0**tick) for tick in ticks]},
        zmin=-float(span),
        zmax=float(span),
    )
    return Chart(
        figure,
        "Purple is turned up against the other links that reach a node, and brown down. The "
        "diagonal is within a group, and a blank cell has no links.",
    )


@remembered
def shift_chart(audit: Audit) -> Chart | None:
    """By feature and group. None where there are no features to name."""
    summary, names = summarise_shift(audit), shift_of(audit).feature_names
    if not names:
        return None
    features = largest(summary.by_feature, DRAWN_ROWS)
    figure = _grid(
        ("The features that moved most", "Group", "Feature, most moved first"),
        summary.group_shifts[:, features].T,
        audit.network.group_names,
        [names[feature] for feature in features],
    )
    return Chart(
        figure,
        "Each cell is a group's average shift: purple is raised and brown lowered. A pale row "
        "moved in different directions within each group.",
    )


@remembered
def added_node_chart(audit: Audit) -> Chart:
    added = added_nodes(audit, DRAWN_ROWS)
    figure = _grid(
        ("How each group links to the added nodes", "Group", "Added node, strongest first"),
        added.group_links.T,
        audit.network.group_names,
        added.table["Added node"].tolist(),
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
) -> go.Figure:
    settings = layout(*titles, height=_height(len(rows)))
    for axis, names in (("xaxis", columns), ("yaxis", rows)):
        settings[axis] |= _ticks(names) | {"showgrid": False, "zeroline": False, "fixedrange": True}
    settings["yaxis"]["autorange"] = "reversed"
    span = float(np.abs(np.nan_to_num(values)).max()) or 1.0
    decimals = 0 if span >= 100 else int(np.clip(1 - np.floor(np.log10(span)), 2, 5))
    cells = go.Heatmap(
        z=values.tolist(),
        zmin=-span,
        zmax=span,
        colorscale=SHADES,
        textfont={"color": "#000000"},
        colorbar={"thickness": 10},
        text=[[f"{label(column, 40)} → {label(row, 40)}" for column in columns] for row in rows],
        texttemplate=f"%{{z:.{decimals}f}}" if len(columns) <= MOST_NUMBERED_COLUMNS else None,
        hovertemplate="%{text}: %{z:.3g}<extra></extra>",
        hoverongaps=False,
        xgap=2,
        ygap=2,
    )
    return go.Figure(cells, settings)


def _height(rows: int) -> int:
    return min(max(190 + 26 * rows, 280), 800)


def _ticks(names: Sequence[str]) -> dict[str, Any]:
    """Places go by number, as names that are cut short may be equal."""
    return {"tickvals": list(range(len(names))), "ticktext": [label(name, 22) for name in names]}
