"""Nodes as points that have their group's colour and shape, and can be clicked."""

from typing import Any

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.wording import NO_GROUP_NAME
from fairegm_core.explain.nodes import full_name
from fairegm_core.report.charts.style import (
    NO_GROUP_COLOUR,
    NO_GROUP_SHAPE,
    group_colours,
    group_shape,
    label,
)
from fairegm_core.values.problem import Network

SQUARE = 0.86
"""At the size of a circle, a square covers more, and its group would look larger."""


def node_traces(
    network: Network, nodes: Ints, points: Floats, *, size: float, opacity: float = 1
) -> list[dict[str, Any]]:
    """One trace for each group. A point's `customdata` is its node."""
    # MISSING, as an index, is the last of each.
    names = [*network.group_names, NO_GROUP_NAME]
    colours = [*group_colours(network.group_names), NO_GROUP_COLOUR]
    groups = network.groups[nodes]
    present, sizes = np.unique(groups, return_counts=True)
    traces = []
    for group in present[np.argsort(-sizes, kind="stable")]:  # Small groups are drawn on top.
        members = nodes[groups == group].tolist()
        shape = NO_GROUP_SHAPE if group == MISSING else group_shape(group)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": label(names[group], 30),
                "legendrank": 1001 + int(group) % len(names),
                "x": points[groups == group, 0],
                "y": points[groups == group, 1],
                "customdata": members,
                "text": np.array([label(full_name(network, node), 60) for node in members]),
                "hovertemplate": f"%{{text}}<br>{label(names[group], 60)}<extra></extra>",
                "marker": {
                    "color": colours[group],
                    "symbol": shape,
                    "size": size * (SQUARE if shape == "square" else 1),
                    "opacity": opacity,
                },
            }
        )
    return traces
