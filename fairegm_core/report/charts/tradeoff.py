"""Imbalance against accuracy, for every setting of a sweep."""

import math
from collections.abc import Sequence
from itertools import chain, cycle, groupby
from typing import Any

import plotly.graph_objects as go

from fairegm_core.experiments.tradeoff import Point, Spread, frontier, having
from fairegm_core.explain.terms import term
from fairegm_core.metrics.summary import Yardsticks
from fairegm_core.report.charts.style import (
    BASELINE_COLOUR,
    PALETTE,
    REFERENCE_COLOUR,
    Chart,
    layout,
)
from fairegm_core.values.methods import METHODS

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x")
_LEGIBLE = [colour for colour in PALETTE if colour != "#F0E442"]  # Thin yellow lines vanish.
METHOD_COLOURS = dict(zip(METHODS, chain([BASELINE_COLOUR], cycle(_LEGIBLE)), strict=False))
LOG_SCALE_FLOOR = 1e-4
"""A logarithmic axis cannot show 0, and would spend most of its length on getting near it."""


def tradeoff_chart(
    points: Sequence[Point],
    accuracy: str,
    imbalance: str,
    yardsticks: Yardsticks,
    chosen: Point | None = None,
) -> Chart:
    """Each marker's customdata starts with its point's label. Some point must have both keys."""
    points = having(points, accuracy, imbalance)
    lowest = min(point.figures[imbalance].lowest for point in points)
    highest = max(yardsticks.random, *(point.figures[imbalance].highest for point in points))
    logarithmic = lowest >= LOG_SCALE_FLOOR
    left = min(point.figures[accuracy].lowest for point in points)
    right = max(point.figures[accuracy].highest for point in points)
    margin = max((right - left) * 0.08, 0.005)
    across = [left - margin, right + margin]

    def means(some: Sequence[Point]) -> dict[str, list[float]]:
        return {
            "x": [point.figures[accuracy].mean for point in some],
            "y": [point.figures[imbalance].mean for point in some],
        }

    traces = [
        go.Scatter(
            **means(frontier(points, accuracy, imbalance)),
            name="Frontier",
            mode="lines",
            line={"color": "rgba(31, 58, 95, 0.15)", "width": 10},
            hoverinfo="skip",
        ),
        _level(f"Random lists ({yardsticks.random:.3f})", yardsticks.random, across, "dash"),
        _level(f"Best possible ({yardsticks.best:.3f})", yardsticks.best, across, "dot"),
    ]
    if chosen is not None:
        ring = {"symbol": "circle-open", "size": 24, "color": REFERENCE_COLOUR}
        name = "Most accurate within your limit"
        traces.append(
            go.Scatter(**means([chosen]), name=name, mode="markers", marker=ring, hoverinfo="skip")
        )
    by_series = groupby(points, key=lambda point: point.series)
    for symbol, (series, members) in zip(cycle(SYMBOLS), by_series):
        some = list(members)
        colour = METHOD_COLOURS[some[0].settings.method]
        traces.append(
            go.Scatter(
                **means(some),
                name=series,
                mode="lines+markers" if len(some) > 1 else "markers",
                line={"color": colour, "width": 1},
                marker={"color": colour, "size": 11, "symbol": symbol},
                error_x=error_bars([point.figures[accuracy] for point in some]),
                error_y=error_bars([point.figures[imbalance] for point in some]),
                customdata=[[point.label, len(point.seeds)] for point in some],
                hovertemplate=f"%{{customdata[0]}}<br>{term(accuracy).label}: %{{x:.3f}}<br>"
                f"{term(imbalance).label}: %{{y:.3f}}<br>Seeds: %{{customdata[1]}}<extra></extra>",
            )
        )

    scale = ", log scale" if logarithmic else ""
    frame = layout(
        "What even lists cost in accuracy",
        term(accuracy).label,
        term(imbalance).label + scale,
        height=480,
    )
    frame["xaxis"]["range"] = across
    frame["hovermode"] = "closest"
    if logarithmic:
        bottom = min(lowest, max(yardsticks.best, LOG_SCALE_FLOOR))
        span = [math.log10(bottom) - 0.15, math.log10(highest) + 0.15]
        frame["yaxis"] |= {"type": "log", "range": span, "minorloglabels": "complete"}
    return Chart(
        go.Figure(traces, frame),
        "Lower is more even, and further right is more accurate. Each marker is one setting's "
        "mean over its seeds, and its bars reach from the lowest seed to the highest.",
    )


def _level(name: str, value: float, across: list[float], dash: str) -> go.Scatter:
    line = {"color": REFERENCE_COLOUR, "dash": dash, "width": 1.5}
    return go.Scatter(x=across, y=[value] * 2, name=name, mode="lines", line=line, hoverinfo="skip")


def error_bars(spreads: Sequence[Spread]) -> dict[str, Any]:
    return {
        "array": [spread.highest - spread.mean for spread in spreads],
        "arrayminus": [spread.mean - spread.lowest for spread in spreads],
        "thickness": 1,
        "width": 0,
    }
