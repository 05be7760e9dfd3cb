"""A graph before any training: its size, its first rows, its groups and how they mix."""

import pandas as pd
import plotly.graph_objects as go

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.wording import NO_GROUP_NAME, counted
from fairegm_core.prepare.attributes import Crossing
from fairegm_core.prepare.membership import Membership
from fairegm_core.readers.parsed import distinct_headings
from fairegm_core.report.charts.style import (
    NO_GROUP_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    group_colours,
    label,
    layout,
)
from fairegm_core.values.graph import Graph

_LABEL_WIDTH = 26
_MOST_COLUMNS = 60


def size_sentence(graph: Graph) -> str:
    return f"{graph.name}: {len(graph.ids):,} {graph.noun}, {counted(len(graph.links), 'link')}"


def crossing_sentence(found: Crossing | None) -> str:
    if found is None:
        return "No link has a known group at both of its ends."
    return (
        f"{found.share:.0%} of the existing links between known groups cross from one group to "
        f"another, against about {found.by_chance:.0%} if groups played no part."
    )


def node_rows(graph: Graph, count: int | None = None) -> pd.DataFrame:
    own = {"id": graph.ids[:count], **({"name": graph.names[:count]} if graph.names else {})}
    rows = pd.concat([pd.DataFrame(own), graph.columns.iloc[:count, :_MOST_COLUMNS]], axis=1)
    return rows.set_axis(distinct_headings(rows.columns), axis=1)


def link_rows(graph: Graph, count: int | None = None) -> pd.DataFrame:
    ends = [(graph.ids[source], graph.ids[target]) for source, target in graph.links[:count]]
    return pd.DataFrame(ends, columns=["source", "target"])


def size_chart(graph: Graph, groups: Membership) -> Chart:
    names, sizes, colours = [*groups.names], groups.sizes.tolist(), group_colours(groups.names)
    if without := int((groups.groups == MISSING).sum()):
        names, sizes = [*names, NO_GROUP_NAME], [*sizes, without]
        colours.append(NO_GROUP_COLOUR)
    figure = _bars("Size of each group", f"Number of {graph.noun}", names, sizes, colours, "%{x:,}")
    return Chart(figure, "A longer bar is a larger group. Figures for small groups are less sure.")


def crossing_chart(groups: Membership, found: Crossing) -> Chart:
    figure = _bars(
        "How often existing links leave the group",
        "Share of the group's links",
        list(groups.names),
        list(found.group_shares),
        group_colours(groups.names),
        "%{x:.0%}",
    )
    figure.add_scatter(
        x=found.group_chances,
        y=list(range(len(groups.names))),
        mode="markers",
        marker={"symbol": "diamond", "size": 11, "color": REFERENCE_COLOUR},
        hovertemplate="If groups played no part: %{x:.0%}<extra></extra>",
    )
    figure.update_xaxes(range=[0, 1.03], tickformat=".0%")
    return Chart(
        figure,
        "The diamond marks the share if groups played no part. "
        "A bar that stops short of it is a group that keeps to itself.",
    )


def _bars(
    title: str,
    axis: str,
    names: list[str],
    values: list[float | None],
    colours: list[str],
    template: str,
) -> go.Figure:
    # By position, since two long names may shorten to the same label.
    places = list(range(len(names)))
    figure = go.Figure(layout=layout(title, axis, "Group", height=125 + 28 * len(names)))
    figure.add_bar(
        x=values,
        y=places,
        orientation="h",
        marker_color=colours,
        texttemplate=template,
        insidetextanchor="start",
        customdata=[label(name) for name in names],
        hovertemplate=f"%{{customdata}}: {template}<extra></extra>",
    )
    ticks = [label(name, _LABEL_WIDTH) for name in names]
    figure.update_yaxes(
        tickvals=places,
        ticktext=ticks,
        range=[len(names) - 0.5, -0.5],
        zeroline=False,
        showgrid=False,
    )
    return figure.update_layout(showlegend=False)
