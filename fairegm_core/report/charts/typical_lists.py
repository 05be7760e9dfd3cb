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
        titles = [f"Before: {first}", f"After: with {audit.settings.method_phrase}"]
    top, caption = top_bar(audit, evidence), how_to_read(audit, evidence, MOST_ROWS)
    return tuple(
        Chart(_figure(network, title, top, stage.mixing, rows), caption)
        for title, stage in zip(titles, evidence.stages, strict=True)
    )


def how_to_read(audit: Audit, evidence: Evidence, most: int) -> str:
    return (
        f"Each bar shows who fills one group’s top {evidence.k}. The outlined part is that group "
        f"itself. {top_bar(audit, evidence)[2]}"
    ) + f" Only the {most} largest groups have a bar." * (len(audit.network.group_names) > most)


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
    owners = [f"the lists shown to the group “{label(names[row], 40)}”" for row in rows]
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
    has_legend = len(rows) < len(names)  # Otherwise the rows name every group and its shape.
    height = 76 + (40 if len(rows) <= 3 else 23) * len(places) + 110 * has_legend
    frame = layout(title, "Who is suggested", "Whose lists", height=height)
    frame["xaxis"] |= {"showticklabels": False, "showgrid": False, "zeroline": False}
    frame["xaxis"] |= {"range": [-0.01, 1.01], "fixedrange": True}
    frame["xaxis"]["title"]["standoff"] = 8
    frame["yaxis"] |= {
        "tickvals": places,
        "ticktext": [
            top[0],
            *(f"{label(names[row], NAME_WIDTH)} {group_glyph(row)}" for row in rows),
        ],
        "range": [len(rows) + 0.55, -0.9],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
    # A hidden group would leave bars that no longer add up.
    frame["legend"] |= {"traceorder": "normal", "itemclick": False, "itemdoubleclick": False}
    frame["legend"]["xref"] = "container"
    frame["margin"] |= {"t": 30, "b": 0}
    return go.Figure(bars, frame | {"barmode": "stack", "showlegend": has_legend})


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
