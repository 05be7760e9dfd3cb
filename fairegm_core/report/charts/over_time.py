"""A simulation's curves, and its network round by round."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.common.seeds import generator
from fairegm_core.explain.over_time import assumption_names
from fairegm_core.pictures.drawing.part import Drawing
from fairegm_core.report.charts.network import (
    MARGIN,
    SCALE,
    Strokes,
    link_strokes,
    network_figure,
    strokes_shape,
)
from fairegm_core.report.charts.style import (
    ACROSS_COLOUR,
    BASELINE_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    TEMPLATE,
    Chart,
    label,
    layout,
)
from fairegm_core.simulation.curves import OF_GROUPS, curves_of
from fairegm_core.values.simulation import ARMS, PLAIN, REPAIRED, Simulation

FIGURES = {
    "across": (
        *("Links across groups", ".1%"),
        "The share of links that join two groups. A line is the mean over the seeds, and its "
        "band their range.",
    ),
    "links_per_person": (
        "Links per person",
        ".1f",
        "The mean number of links of the group’s members.",
    ),
    "links_against_others": (
        *("Links, against the others", ".2f"),
        "The group’s links each, over everyone else’s. At 1 they have as many.",
    ),
    "top_tenth": (
        *("Share of the best-linked tenth", ".0%"),
        "The group’s part of the tenth with the most links.",
    ),
    "gini": (
        *("Inequality between individuals", ".2f"),
        "The Gini coefficient of links: 0 if all have as many, and 1 if one has them all.",
    ),
}
"""Each one's title, format and meaning."""
LINES = ((REFERENCE_COLOUR, "dot"), (BASELINE_COLOUR, "dash"), (OUTCOME_COLOUR, "solid"))
MOST_FRAMES, MOST_NEW_DRAWN = 20, 250
_APART = 1.08
"""From one network to the next, in widths."""


@remembered
def curve_chart(simulation: Simulation, figure: str, group: int) -> Chart:
    """A panel for each assumption, on one scale. Its axis has room for the rounds to come."""
    (title, numbers, meaning), network = FIGURES[figure], simulation.network
    curves, names = curves_of(simulation)[figure], assumption_names(simulation.scenario)
    if figure in OF_GROUPS:
        curves, title = curves[..., group], f"{title}: “{label(network.group_names[group], 20)}”"
    frame, traces = layout(title, "Round", "", height=340), []
    frame |= {"annotations": [], "shapes": [], "hovermode": "x unified"}
    frame["margin"] |= {"t": 64}
    # A tick keeps all its digits, or one at 6.5% would read as 7%.
    ticks, hover = (".3~%", ".1%") if "%" in numbers else (".4~f", numbers)
    frame["yaxis"] |= {"tickformat": ticks, "hoverformat": hover}
    across = frame["xaxis"] | TEMPLATE["layout"]["xaxis"] | {"title": frame["xaxis"]["title"]}
    across |= {"range": [0, simulation.scenario.rounds], "tickformat": "d", "anchor": "y"}
    if simulation.scenario.rounds < 6:
        across["dtick"] = 1
    for panel, name in enumerate(names):
        axis, left = f"x{panel + 1}" if panel else "x", 0.53 * panel
        right = left + 0.47 if len(names) > 1 else 1
        frame[axis.replace("x", "xaxis")] = across | {"domain": [left, right]}
        frame["annotations"].append(_heading(name, (left + right) / 2))
        for arm, seeds in enumerate(curves[panel]):
            drawn = np.array([seeds.mean(axis=0), seeds.min(axis=0), seeds.max(axis=0)])
            if network.hides_groups:  # A finer mean of whole numbers would give the group's size.
                drawn = drawn.round(int(numbers[1]) + 2 * numbers.endswith("%"))
            traces += _line_and_band(drawn, arm, axis, in_legend=not panel)
        if figure == "top_tenth":
            share = round(float(network.shares[group]), 2 if network.hides_groups else 6)
            line = {"color": REFERENCE_COLOUR, "width": 0.7}
            level = {"type": "line", "xref": "paper", "x0": left, "x1": right, "line": line}
            named = {"text": "Its part of everyone", "yanchor": "top", "font": {"size": 10}}
            frame["shapes"].append(level | {"y0": share, "y1": share, "label": named})
    return Chart(go.Figure(traces, frame), meaning)


def _heading(text: str, x: float) -> dict[str, Any]:
    place = {"x": x, "y": 1, "xref": "paper", "yref": "paper", "xanchor": "center"}
    return place | {"text": text, "yanchor": "bottom", "showarrow": False}


def _line_and_band(drawn: Floats, arm: int, axis: str, *, in_legend: bool) -> list[dict[str, Any]]:
    # Lists, as Plotly packs an array into bytes, which a report could not round.
    mean, low, high = drawn.tolist()
    (colour, dash), rounds = LINES[arm], list(range(len(mean)))
    common = {"type": "scatter", "mode": "lines", "xaxis": axis, "legendgroup": str(arm)}
    band = {
        "x": rounds + rounds[::-1],
        "y": high + low[::-1],
        **{"fill": "toself", "fillcolor": colour, "opacity": 0.2, "line": {"width": 0}},
        **{"hoverinfo": "skip", "showlegend": False},
    }
    line = {"x": rounds, "y": mean, "line": {"color": colour, "dash": dash}}
    return [common | band, common | line | {"name": [*ARMS.values()][arm], "showlegend": in_legend}]


@remembered
def film(simulation: Simulation, drawing: Drawing, assumption: int) -> Chart:
    """The first seed's plain and repaired futures, side by side. Every step's links are there
    from the start, and a frame says only how strongly each is drawn."""
    network, added = simulation.network, simulation.rounds.added
    added = added[(added[:, 0] == assumption) & (added[:, 2] == 0)]
    stops = np.unique(np.linspace(0, simulation.done, MOST_FRAMES + 1).round().astype(int))
    steps, old = np.searchsorted(stops, added[:, 3]), link_strokes(drawing, opacity=0.4)
    keys = _new_strokes(simulation, drawing, drawing.part.nodes[drawing.part.links])
    first = network_figure("", network, drawing, [old, *keys], height=520)
    nodes = [go.Scatter(trace) for trace in first.data if trace.mode == "markers"]
    first.add_traces([each.update(x=each.x + SCALE * _APART, showlegend=False) for each in nodes])
    figure = first.to_dict()

    shapes, born = [], []
    for side, arm in enumerate((PLAIN, REPAIRED)):
        for step in range(len(stops)):
            pairs = added[(added[:, 1] == arm) & (steps == step), 4:]
            for each in _new_strokes(simulation, drawing, pairs, MOST_NEW_DRAWN) if step else [old]:
                shapes.append(
                    strokes_shape(replace(each, ends=each.ends + np.array([side * _APART, 0])))
                )
                born.append(step)
    across = curves_of(simulation)["across"][assumption, :, 0]

    def at(step: int) -> dict[str, Any]:
        strengths = [0.4 if not b else 0.9 if b == step else 0.16 * (b < step) for b in born]
        headings = []
        for side, arm in enumerate((PLAIN, REPAIRED)):
            share, name = across[arm, stops[step]], [*ARMS.values()][arm]
            text = f"{name}: {percent(share, 1)} across" if share >= 0 else name
            headings.append(_heading(text, 0.25 + side / 2))
        return {"shapes": [{"opacity": each} for each in strengths], "annotations": headings}

    last, frame = at(len(stops) - 1), figure["layout"]
    frame |= last | {"shapes": [a | b for a, b in zip(shapes, last["shapes"], strict=True)]}
    frame["xaxis"]["range"] = [-SCALE * MARGIN, SCALE * (1 + _APART + MARGIN)]
    frame["margin"] |= {"b": 110}
    frame |= _player([str(stop) for stop in stops])
    frames = [{"name": str(stop), "layout": at(step)} for step, stop in enumerate(stops)]
    how_to_read = (
        "The first seed, on the layout of the starting network. The newest links are drawn "
        f"strongly, and earlier new ones faintly, up to {MOST_NEW_DRAWN} for each step. "
    )
    return Chart(
        go.Figure(figure | {"frames": frames}), f"{how_to_read}{drawing.part.note}".strip()
    )


def _new_strokes(
    simulation: Simulation, drawing: Drawing, pairs: Ints, most: int | None = None
) -> list[Strokes]:
    places, groups = drawing.places_of(pairs), simulation.network.groups[pairs]
    drawn = np.flatnonzero((places != MISSING).all(axis=1) & (groups != MISSING).all(axis=1))
    drawn = generator(0, "drawn links").permutation(drawn)[:most]
    ends, crosses = drawing.points[places[drawn]], groups[drawn, 0] != groups[drawn, 1]
    return [
        Strokes(
            name="New, within a group", ends=ends[~crosses], colour=BASELINE_COLOUR, dash="dot"
        ),
        Strokes(name="New, across groups", ends=ends[crosses], colour=ACROSS_COLOUR, width=1.4),
    ]


def _player(names: list[str]) -> dict[str, Any]:
    def show(frames: list[Any], milliseconds: int) -> dict[str, Any]:
        timing = {"frame": {"duration": milliseconds}, "transition": {"duration": 0}}
        return {"method": "animate", "args": [frames, timing | {"mode": "immediate"}]}

    buttons = [show(names, 500) | {"label": "▶ Play"}, show([None], 0) | {"label": "Pause"}]
    place = {"y": 0, "yanchor": "top", "xanchor": "left"}
    menu = {"type": "buttons", "direction": "right", "showactive": False, "pad": {"t": 25}}
    slider = {"active": len(names) - 1, "currentvalue": {"visible": False}, "pad": {"t": 25}}
    steps = [show([name], 0) | {"label": name} for name in names]
    return {
        "updatemenus": [place | menu | {"x": 0, "buttons": buttons}],
        "sliders": [place | slider | {"x": 0.18, "len": 0.8, "steps": steps}],
    }
