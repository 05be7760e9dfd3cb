"""Who fills each group's lists, beside the network's own mix: the picture that opens an audit."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.rounding import percent
from fairegm_core.explain.nodes import largest
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.measures import aim_for
from fairegm_core.report.charts.style import (
    REFERENCE_COLOUR,
    Chart,
    group_colours,
    group_glyph,
    label,
    layout,
    text_colour_on,
)
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names
from fairegm_core.values.standard import LINKS, NETWORK

MOST_ROWS = 12
NAME_WIDTH, SHORT_NAME = 18, 10
MOST_NAMED_IN_BARS = 3


def typical_list_charts(audit: Audit, evidence: Evidence) -> tuple[Chart, ...]:
    """Before and, where there is a method, after. They share one line on how to read them."""
    network, names = audit.network, stage_names(audit)
    rows = np.sort(largest(network.shares, MOST_ROWS))
    titles = list(names)
    if len(names) > 1:
        first = "your lists" if audit.uploaded else "no repair"
        titles = [f"Before: {first}", f"After: with {audit.settings.method_label}"]
    how_to_read = (
        f"Each bar shows who fills a group’s top {evidence.k}, on average, and its outlined part "
        f"is the group itself. {top_bar(audit, evidence)[2]}"
    )
    if len(rows) < len(network.group_names):
        how_to_read += f" Only the {len(rows)} largest groups have a bar."
    return tuple(
        Chart(_figure(network, title, top_bar(audit, evidence), stage.mixing, rows), how_to_read)
        for title, stage in zip(titles, evidence.stages, strict=True)
    )


def top_bar(audit: Audit, evidence: Evidence) -> tuple[str, Floats, str]:
    """The name and the shares of the bar that the others are held against, and what it means."""
    aim = evidence.standard.aim
    if aim not in (NETWORK, LINKS):
        return (
            "Your aim",
            aim_for(audit, aim).mix[-1],
            "Your aim is that every bar be like the top one.",
        )
    meaning = "If groups played no part, every bar would look like the top one."
    if aim == LINKS:
        meaning += " Your aim asks less: no more of the own group than its links have."
    return "Whole network", audit.network.shares, meaning


def _figure(
    network: Network, title: str, top: tuple[str, Floats, str], mixing: Floats, rows: Ints
) -> go.Figure:
    names = network.group_names
    shares = np.vstack([top[1], np.nan_to_num(mixing[rows])])
    drawn = as_drawn(shares)
    # By position, so that names which look like numbers, or are cut alike, stay apart.
    places = [-0.4, *range(1, len(rows) + 1)]
    owners = [f"the lists of {label(names[row], 40)}" for row in rows]
    bars: list[dict[str, Any]] = []
    for group, colour in enumerate(group_colours(names)):
        glyph, texts = group_glyph(group), [percent(share) for share in shares[:, group]]
        name = label(names[group], NAME_WIDTH)
        is_named = len(names) <= MOST_NAMED_IN_BARS and len(name) <= SHORT_NAME
        in_bar = f"{_set_apart(name)}:" if is_named else glyph
        bars.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": f"{glyph} {name}",
                "x": drawn[:, group].tolist(),
                "y": places,
                "width": 0.8,
                "text": [
                    _fitted(in_bar, glyph, text, share)
                    for text, share in zip(texts, shares[:, group], strict=True)
                ],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": text_colour_on(colour), "size": 13},
                "hovertext": [
                    f"{label(names[group], 40)}: {text}<br>of {whole}"
                    for text, whole in zip(texts, [top[0].lower(), *owners], strict=True)
                ],
                "hoverinfo": "text",
                "marker": {
                    "color": colour,
                    "line": {"color": REFERENCE_COLOUR, "width": [0, *(3 * (rows == group))]},
                },
            }
        )
    legend_lines = min(len(names), MOST_ROWS) // 3
    height = 135 + (44 if len(rows) <= 3 else 28) * len(places) + 20 * legend_lines
    frame = layout(title, "Share of the suggestions", "", height=height)
    frame["xaxis"] |= {"showticklabels": False, "showgrid": False, "zeroline": False}
    frame["xaxis"] |= {"range": [-0.01, 1.01], "fixedrange": True}
    frame["xaxis"]["title"]["standoff"] = 2
    to = "Shown to" if max(map(len, names)) <= SHORT_NAME else "To"  # A phone has little room.
    frame["yaxis"] |= {
        "tickvals": places,
        "ticktext": [
            top[0],
            *(f"{to} {_set_apart(label(names[row], NAME_WIDTH))}" for row in rows),
        ],
        "range": [len(rows) + 0.55, -0.9],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
    # A hidden group would leave bars that no longer add up.
    frame["legend"] |= {"traceorder": "normal", "itemclick": False, "itemdoubleclick": False}
    frame["legend"]["xref"] = "container"
    frame["margin"]["t"] = 36
    return go.Figure(bars, frame | {"barmode": "stack"})


def as_drawn(shares: Floats) -> Floats:
    """In whole percents that still add up. Exact widths would give a hidden group's counts away."""
    return np.asarray(np.diff(np.round(100 * shares.cumsum(axis=-1)), prepend=0) / 100)


def _set_apart(name: str) -> str:
    """A group called 1, with 44%, must not read as 144%."""
    return f"“{name}”" if name[-1:].isdigit() else name


def _fitted(name: str, glyph: str, share_text: str, share: float) -> str:
    """As much as a part of this width has room for."""
    if share >= 0.35:
        return f"{name} {share_text}"
    return f"{glyph} {share_text}" if share >= 0.13 else glyph if share >= 0.035 else ""
