"""The charts of the findings. Stages differ by shape or by shade, and groups by colour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairegm_core.common.rounding import percent
from fairegm_core.measure.frame import ByGroup, Figures
from fairegm_core.measure.gather import Evidence
from fairegm_core.report.charts.style import (
    BAND_COLOUR,
    BASELINE_COLOUR,
    FAINT_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    group_colours,
    label,
    layout,
)
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

STAGE_COLOURS = (BASELINE_COLOUR, OUTCOME_COLOUR)
NAME_WIDTH = 22
MOST_NUMBERED_GROUPS = 10
CURVE_POINTS = 200
LARGEST_LOG_RATIO = 2


def same_group_chart(audit: Audit, evidence: Evidence) -> Chart:
    rows = [("Existing links", evidence.links_same_group, FAINT_COLOUR)]
    rows += zip(
        stage_names(audit),
        (each.same_group for each in evidence.stages),
        STAGE_COLOURS,
        strict=False,
    )
    bars = [(name, each.value, percent(each.value), colour) for name, each, colour in rows if each]
    expected = evidence.before.expected_same_group
    if evidence.before.same_group:
        bars.append(("Random lists", expected, percent(expected), FAINT_COLOUR))
    names, values, texts, colours = zip(*bars, strict=True)
    bar = go.Bar(y=names, x=values, text=texts, marker={"color": colours}, orientation="h")
    frame = layout(
        "How much stays inside the own group", "Share inside the own group", "", height=320
    )
    chart = go.Figure(bar.update(textposition="outside", hoverinfo="skip"), frame)
    chart.update_yaxes(autorange="reversed")
    chart.update_xaxes(tickformat=".0%", range=[0, 1.15], tickvals=[0, 0.25, 0.5, 0.75, 1])
    return Chart(
        chart, "The longer a bar is than that of random lists, the more groups stay apart."
    )


def mixing_chart(network: Network, stage: Figures, stage_name: str) -> Chart:
    with np.errstate(divide="ignore"):
        lean = np.log2(stage.mixing / network.shares).clip(-LARGEST_LOG_RATIO, LARGEST_LOG_RATIO)
    names = [label(name, 2 * NAME_WIDTH) for name in network.group_names]
    texts = [["" if np.isnan(cell) else percent(cell) for cell in row] for row in stage.mixing]
    hover = [
        [
            f"{text} of what {row} is shown<br>is {name}"
            for text, name in zip(cells, names, strict=True)
        ]
        for row, cells in zip(names, texts, strict=True)
    ]
    heatmap = go.Heatmap(
        z=lean.round(1).tolist(),
        text=texts,
        texttemplate="%{text}" if len(names) <= MOST_NUMBERED_GROUPS else "",
        hovertext=hover,
        hoverinfo="text",
        hoverongaps=False,
        zmin=-LARGEST_LOG_RATIO,
        zmax=LARGEST_LOG_RATIO,
        colorscale=[[0, "#9FC5E8"], [0.5, "#FFFFFF"], [1, "#E08A2E"]],
        colorbar={"tickvals": [-2, 0, 2], "ticktext": ["≤ ¼", "1", "≥ 4"], "thickness": 10},
        xgap=2,
        ygap=2,
    )
    frame = layout(
        f"Who is suggested to whom<br><sub>{stage_name}</sub>",
        "Group that is suggested",
        "Group that receives the list",
        height=320 + 16 * len(names),
    )
    frame["margin"]["t"] = 70
    frame["xaxis"] |= _group_axis(network)
    frame["yaxis"] |= _group_axis(network) | {"autorange": "reversed"}
    return Chart(
        go.Figure(heatmap, frame),
        "Each row adds up to 100%. Orange is more than the suggested group’s size would give, and "
        "blue is less. An orange diagonal means that groups are kept apart.",
    )


def exposure_chart(audit: Audit, evidence: Evidence, *, ranked: bool) -> Chart:
    title = "The same, weighted by rank" if ranked else "How often each group is suggested"
    exposures = [stage.by_group["ranked_" * ranked + "exposure"] for stage in evidence.stages]
    chart = _dots(audit, title, "Exposure (1 = in line with size)", exposures, 2)
    line = {"type": "line", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    shapes = [line | {"line": {"color": REFERENCE_COLOUR, "width": 1, "dash": "dot"}}]
    how_to_read = "The lines are 95% intervals."
    if not ranked:
        band = {"type": "rect", "fillcolor": BAND_COLOUR, "line": {"width": 0}, "layer": "below"}
        for group, check in evidence.judged[0].verdict.of("exposure", evidence.k).items():
            reach, row = evidence.standard.tolerance * check.scale, group or 0
            low, high = (round(check.expected + side * reach, 2) for side in (-1, 1))
            shapes.insert(0, band | {"x0": low, "x1": high, "y0": row - 0.5, "y1": row + 0.5})
        how_to_read = f"The grey band is your tolerance around the aim. {how_to_read}"
    chart.layout.shapes = shapes
    return Chart(chart, how_to_read)


def recall_chart(audit: Audit, evidence: Evidence) -> Chart:
    recalls = [stage.by_group["group_recall"] for stage in evidence.stages]
    axis = f"{audit.network.test_name.capitalize()}s found (recall@{evidence.k})"
    chart = _dots(audit, "How well each group is served", axis, recalls, 3)
    chart.update_xaxes(tickformat=".0%", hoverformat=".1%")
    return Chart(
        chart,
        "Further right, a group’s lists find more of its real links. The lines are 95% intervals.",
    )


def concentration_chart(audit: Audit, evidence: Evidence) -> Chart:
    size, noun = audit.network.size, audit.network.noun
    # The curve bends most at its start, so the points are densest there.
    counts = np.unique(np.append(0, np.geomspace(1, size, CURVE_POINTS).round().astype(int)))
    even = {"color": REFERENCE_COLOUR, "dash": "dot", "width": 1}
    traces = [go.Scatter(x=[0, 1], y=[0, 1], mode="lines", line=even, name="All equally often")]
    for name, stage, colour in zip(
        stage_names(audit), evidence.stages, STAGE_COLOURS, strict=False
    ):
        running = np.append(0, np.cumsum(np.sort(stage.times_suggested)[::-1]))
        x, y = (counts / size).tolist(), (running[counts] / max(running[-1], 1)).tolist()
        traces.append(go.Scatter(x=x, y=y, mode="lines", line={"color": colour}, name=name))
    frame = layout(
        "How few get all the exposure",
        f"Share of {noun}, most suggested first",
        "Share of all suggestions",
    )
    for axis in ("xaxis", "yaxis"):
        frame[axis] |= {"tickformat": ".0%"}
    return Chart(
        go.Figure(traces, frame),
        f"The higher a curve bends above the dotted line, the more a few {noun} fill the lists.",
    )


def _dots(
    audit: Audit, title: str, axis: str, stages: Sequence[ByGroup], decimals: int
) -> go.Figure:
    network = audit.network
    colours = group_colours(network.group_names)
    offsets, symbols = (
        ((0.0,), ("circle",)) if len(stages) == 1 else ((-0.17, 0.17), ("circle-open", "diamond"))
    )
    traces = []
    for name, stage, offset, symbol in zip(
        stage_names(audit), stages, offsets, symbols, strict=True
    ):
        shown = {group: each for group, each in enumerate(stage) if each}
        # The key is a trace of its own, so that it does not take the first group's colour.
        key = {"symbol": symbol, "color": REFERENCE_COLOUR, "size": 10}
        traces.append(
            go.Scatter(x=[None], y=[None], mode="markers", marker=key, name=name, legendgroup=name)
        )
        traces.append(
            go.Scatter(
                x=[round(each.value, decimals) for each in shown.values()],
                y=[group + offset for group in shown],
                error_x={
                    "array": [round(each.high - each.value, decimals) for each in shown.values()],
                    "arrayminus": [
                        round(each.value - each.low, decimals) for each in shown.values()
                    ],
                    "color": BASELINE_COLOUR,
                    "thickness": 1,
                    "width": 0,
                },
                mode="markers",
                marker=key
                | {
                    "color": [colours[group] for group in shown],
                    "line": {"width": 2 if symbol.endswith("open") else 0},
                },
                hovertext=[label(network.group_names[group], 2 * NAME_WIDTH) for group in shown],
                hoverinfo="x+text+name",
                name=name,
                legendgroup=name,
                showlegend=False,
            )
        )
    count = len(network.group_names)
    frame = layout(title, axis, "Group", height=min(180 + 36 * count, 900))
    frame["showlegend"] = len(stages) > 1
    frame["xaxis"] |= {"rangemode": "tozero", "hoverformat": ".2f"}
    frame["yaxis"] |= _group_axis(network) | {"range": [count - 0.5, -0.5]}
    return go.Figure(traces, frame)


def _group_axis(network: Network) -> dict[str, Any]:
    """By position, so that names which look like numbers or dates stay as they are."""
    return {
        "tickvals": list(range(len(network.group_names))),
        "ticktext": [label(name, NAME_WIDTH) for name in network.group_names],
        "zeroline": False,
        "showgrid": False,
    }
