"""What every chart shares: colours, layout, and safe labels."""

import colorsys
import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

# Okabe and Ito's palette, then Paul Tol's muted one. Both are made for colour-blind readers.
# Yellow comes last, as it is faint on white.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#332288"),
    *("#882255", "#999933", "#117733", "#44AA99", "#AA4499", "#DDCC77", "#F0E442"),
)
SHAPES = {
    "circle": "●",
    "square": "■",
    "diamond": "◆",
    "triangle-up": "▲",
    "triangle-down": "▼",
    "cross": "✚",
    "star": "★",
    "x": "✖",
    "hourglass": "⧗",
}
"""Plotly's name for each, and its character. With these, no group is told by colour alone."""
NO_GROUP_SHAPE, NO_GROUP_GLYPH = "circle-open", "○"
NO_GROUP_COLOUR = "#BBBBBB"
BASELINE_COLOUR = "#8A94A0"
OUTCOME_COLOUR = "#1F3A5F"
REFERENCE_COLOUR = "#444444"
"""For lines that mark parity, chance or the best possible."""
FAINT_COLOUR = "#D5DAE0"
"""For what stands behind the subject, such as a network's links."""
BAND_COLOUR = "#E8EDF2"
UP_COLOUR, DOWN_COLOUR = "#7A2FBF", "#30353D"
"""Purple and charcoal, which are no common group's colour."""
ACROSS_COLOUR = "#B5123E"
INK, PAPER_COLOUR = "#1B2430", "#FFFFFF"
GOLDEN_TURN = 0.381966
PLOTLY_CONFIG = {"displaylogo": False, "showSendToCloud": False, "responsive": True}
"""Without the buttons that lead to Plotly's own site."""

_AXIS = {"gridcolor": BAND_COLOUR, "zerolinecolor": FAINT_COLOUR, "title": {"standoff": 12}}
TEMPLATE = {"layout": {"font": {"color": INK}, "xaxis": _AXIS, "yaxis": _AXIS}}
"""Plotly's own templates are large, and checking one takes longer than the rest of a chart."""


@dataclass(frozen=True)
class Chart:
    figure: go.Figure
    how_to_read: str
    """One line of plain text. Whatever shows it must escape it."""


def group_colours(group_names: Sequence[str]) -> list[str]:
    """One colour for each group, by position.

    Past the palette the colours still differ, but not safely for every reader, so a chart must
    also name its groups.
    """
    return [
        PALETTE[position] if position < len(PALETTE) else _spare_colour(position)
        for position in range(len(group_names))
    ]


def group_shape(group: int) -> str:
    return list(SHAPES)[group % len(SHAPES)]


def group_glyph(group: int) -> str:
    return SHAPES[group_shape(group)]


def text_colour_on(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 105 else "#FFFFFF"


def _spare_colour(position: int) -> str:
    channels = colorsys.hls_to_rgb(position * GOLDEN_TURN % 1, 0.3 + 0.17 * (position % 3), 0.6)
    return "#" + "".join(f"{round(255 * channel):02X}" for channel in channels)


def shortened(text: str, width: int) -> str:
    """Cut in the middle, as long names tend to differ at their ends."""
    if len(text) <= width:
        return text
    return f"{text[: width // 2]}…{text[len(text) - (width - 1) // 2 :]}"


def label(text: str, width: int | None = None) -> str:
    """Users' text as Plotly must get it, which reads tags, $math$ and %{templates}."""
    text = text if width is None else shortened(text, width)
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def layout(title: str, x: str, y: str, *, height: int = 380) -> dict[str, Any]:
    """For `go.Figure(layout=...)`. Pass any users' text in the titles through `label` first.

    Plotly does not wrap a title, so keep it to about 45 characters for a phone's screen.
    """
    return {
        "template": TEMPLATE,
        "height": height,
        "title": {"text": title, "x": 0, "xref": "container", "font": {"size": 16}},
        "xaxis": {"title": {"text": x}, "automargin": True},
        "yaxis": {"title": {"text": y}, "automargin": True},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "margin": {"l": 10, "r": 10, "t": 50, "b": 10},
    }
