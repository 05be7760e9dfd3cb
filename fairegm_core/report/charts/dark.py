"""A chart's colours for a dark page."""

from typing import Any

import plotly.graph_objects as go

from fairegm_core.report.charts import style

ON_DARK = {
    style.INK: "#E6EAF0",
    style.PAPER_COLOUR: "#11161D",
    style.OUTCOME_COLOUR: "#A9C8F5",
    style.REFERENCE_COLOUR: "#D9DDE3",
    style.FAINT_COLOUR: "#3D4653",
    style.BAND_COLOUR: "#28303B",
    style.UP_COLOUR: "#B79CF0",
    style.DOWN_COLOUR: "#D0D5DC",
    style.ACROSS_COLOUR: "#FF7A9C",
    # The darkest of the groups' colours keep their hue.
    "#0072B2": "#1585CB",
    "#332288": "#7565DD",
    "#882255": "#B8437D",
    "#117733": "#238F49",
}


def for_dark_page(figure: go.Figure) -> go.Figure:
    return go.Figure(_recoloured(figure.to_dict(), is_colour=False))


def _recoloured(value: Any, *, is_colour: bool) -> Any:
    """Only under keys that name a colour, as a group's name may look like one."""
    if isinstance(value, dict):
        return {
            # The text inside a bar stands on the bar, and not on the page.
            key: each if key == "textfont" else _recoloured(each, is_colour=key.endswith("color"))
            for key, each in value.items()
        }
    if isinstance(value, list | tuple):
        return [_recoloured(each, is_colour=is_colour) for each in value]
    return ON_DARK.get(value, value) if is_colour and isinstance(value, str) else value
