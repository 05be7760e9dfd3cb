"""Imbalance against accuracy, for every setting of a sweep."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, cycle, groupby
from typing import Any

import plotly.graph_objects as go

from fairegm_core.common.rounding import figure, percent
from fairegm_core.experiments.tradeoff import Point, Spread, frontier, having, lower_is_better
from fairegm_core.explain.terms import term
from fairegm_core.measure.measures import full_yardsticks
from fairegm_core.report.charts.style import (
    BASELINE_COLOUR,
    PALETTE,
    REFERENCE_COLOUR,
    Chart,
    layout,
)
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x")
_LEGIBLE = [colour for colour in PALETTE if colour != "#F0E442"]  # Thin yellow lines vanish.
METHOD_COLOURS = dict(zip(METHODS, chain([BASELINE_COLOUR], cycle(_LEGIBLE)), strict=False))
_ASIDE = Spread(0, None, 0, 0)
"""Re-ranking has no AUROC. At the baseline's, it would seem to cost nothing."""
LOG_SCALE_FLOOR = 1e-4
"""A logarithmic axis cannot show 0, and would spend most of its length on getting near it."""


def levels_of(network: Network, imbalance: str, tolerance: float) -> dict[str, float]:
    """The one or two named lines against which a figure of evenness is read."""
    name, _, k = imbalance.partition("@")
    if name == "gap":
        return {f"Your tolerance ({100 * tolerance:g}%)": tolerance}
    words = percent if name == "same_group" else figure
    marks = zip(
        ("Random lists", "Best possible"), full_yardsticks(network, [int(k)]).values(), strict=True
    )
    return {
        f"{label} ({words(value)})": value
        for label, each in marks
        if (value := each.get(imbalance)) is not None
    }


def tradeoff_chart(
    points: Sequence[Point],
    accuracy: str,
    imbalance: str,
    levels: Mapping[str, float],
    tolerated: Sequence[Point] = (),
    chosen: Point | None = None,
) -> Chart:
    """Each marker's customdata starts with its point's label. Some point must have both keys."""
    every = [point for point in points if imbalance in point.figures]
    points, is_dp = having(points, accuracy, imbalance), imbalance.startswith("dp")
    has_frontier = lower_is_better(imbalance)
    lowest = min(point.figures[imbalance].lowest for point in every)
    highest = max(*levels.values(), *(point.figures[imbalance].highest for point in every))
    logarithmic = is_dp and lowest >= LOG_SCALE_FLOOR
    sign = "+" if "_change" in accuracy else ""
    x_format = sign + (".3f" if accuracy.startswith("auroc") else ".1%")
    y_format = ".3f" if is_dp else ".0%"
    left = min(point.figures[accuracy].lowest for point in points)
    right = max(point.figures[accuracy].highest for point in points)
    margin = max((right - left) * 0.08, 0.005)
    across = [left - margin, right + margin]

    def means(some: Sequence[Point]) -> dict[str, list[float]]:
        return {
            "x": [point.figures.get(accuracy, _ASIDE).mean for point in some],
            "y": [point.figures[imbalance].mean for point in some],
        }

    traces = [
        _level(name, value, across, dash)
        for (name, value), dash in zip(levels.items(), ("dash", "dot"), strict=False)
    ]
    if has_frontier:
        band = {"color": "rgba(120, 145, 185, 0.25)", "width": 10}
        best = means(frontier(points, accuracy, imbalance))
        traces.append(
            go.Scatter(**best, name="Frontier", mode="lines", line=band, hoverinfo="skip")
        )
    if chosen is not None and chosen in points:
        ring = {"symbol": "circle-open", "size": 24, "color": REFERENCE_COLOUR}
        name = "Most accurate within your tolerance"
        traces.append(
            go.Scatter(**means([chosen]), name=name, mode="markers", marker=ring, hoverinfo="skip")
        )
    by_series = groupby(every, key=_line_of)
    for symbol, (series, members) in zip(cycle(SYMBOLS), by_series):
        some = list(members)
        symbols = [symbol if point in tolerated else f"{symbol}-open" for point in some]
        colour, is_aside = METHOD_COLOURS[some[0].settings.method], some[0] not in points
        value = "none" if is_aside else f"%{{x:{x_format}}}"
        traces.append(
            go.Scatter(
                **means(some),
                name=series,
                xaxis="x2" if is_aside else "x",
                mode="lines+markers" if len(some) > 1 else "markers",
                line={"color": colour, "width": 1},
                marker={
                    "color": colour,
                    "size": 11,
                    "symbol": symbols,
                    "line": {"width": 1.5, "color": colour},
                },
                error_x=error_bars([point.figures.get(accuracy, _ASIDE) for point in some]),
                error_y=error_bars([point.figures[imbalance] for point in some]),
                customdata=[[point.label, len(point.seeds)] for point in some],
                hovertemplate=f"%{{customdata[0]}}<br>{term(accuracy).label}: {value}<br>"
                f"{term(imbalance).label}: %{{y:{y_format}}}<br>"
                "Seeds: %{customdata[1]}<extra></extra>",
            )
        )

    scale = ", log scale" if logarithmic else ""
    frame = layout(
        "What even lists cost in accuracy",
        term(accuracy).label,
        term(imbalance).label + scale,
        height=450,
    )
    frame["xaxis"] |= {"range": across, "tickformat": x_format}
    if aside := len(every) > len(points):
        frame["xaxis"]["domain"] = [0, 0.86]
        frame["xaxis2"] = {"domain": [0.9, 1], "tickvals": [0], "ticktext": ["No<br>AUROC"]}
    if not is_dp:
        frame["yaxis"] |= {"tickformat": y_format, "rangemode": "tozero"}
    frame["hovermode"] = "closest"
    if logarithmic:
        bottom = min(lowest, max(min(levels.values()), LOG_SCALE_FLOOR))
        span = [math.log10(bottom) - 0.15, math.log10(highest) + 0.15]
        frame["yaxis"] |= {"type": "log", "range": span, "minorloglabels": "complete"}
        frame["yaxis"]["exponentformat"] = "none"
    return Chart(
        go.Figure(traces, frame),
        f"{'Lower' if has_frontier else 'Nearer the dashed line'} is more even, and further right "
        "is more accurate. Each marker is one setting's mean over its seeds, and is filled if that "
        "is within your tolerance. Its bars reach from the lowest seed to the highest."
        + " Those set aside give lists and no scores: “Real links found” has their price."
        * aside,
    )


def _line_of(point: Point) -> str:
    """A search has no place on the line that runs from one given λ_f to the next."""
    settings = point.settings
    apart = settings.searches and METHODS[settings.method].uses_lambda
    return point.series + ", to a tolerance" * apart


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
