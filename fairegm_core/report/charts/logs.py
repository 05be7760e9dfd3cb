"""A log's pictures: each variant or period against the tolerance, and uptake place by place."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import plotly.graph_objects as go

from fairegm_core.explain.findings.verdict import part_noun
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.intervals import Estimate
from fairegm_core.measure.parts import parts_of
from fairegm_core.measure.uptake import outcomes_of
from fairegm_core.report.charts.places import place_ticks
from fairegm_core.report.charts.style import (
    ACROSS_COLOUR,
    FAINT_COLOUR,
    OUTCOME_COLOUR,
    REFERENCE_COLOUR,
    Chart,
    label,
    layout,
)
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import LINKS, LIST_LENGTH


@dataclass(frozen=True)
class Point:
    name: str
    x: int
    """Days from the first period, or the variant's number."""
    same_group: Estimate
    aim: float
    band: tuple[float, float]
    within: bool


def part_points(audit: Audit, evidence: Evidence) -> list[Point]:
    """The band is where the share of all lists together is within the tolerance."""
    standard, k, found = evidence.standard, evidence.k, []
    is_timed = bool(audit.split and audit.split.period)
    for number, part in enumerate(parts_of(audit, standard)):
        check, same = part.verdict.of("same_group", k).get(None), part.same_group(k)
        try:
            x = date.fromisoformat(part.name).toordinal() if is_timed else number
        except ValueError:  # The rows that have no time.
            continue
        if check and same:
            room = standard.tolerance * check.scale
            band = max(check.expected - room, 0) * (standard.aim != LINKS), check.expected + room
            found.append(Point(part.name, x, same, check.expected, band, part.verdict.within))
    return found


def parts_title(audit: Audit, evidence: Evidence) -> str:
    return f"Inside the own group, by {part_noun(audit)} (top {evidence.k})"


def how_to_read_parts(audit: Audit) -> str:
    return (
        f"The band is your tolerance round the aim, and the bars are 95% intervals. A red cross is "
        f"a {part_noun(audit)} that fails some check, which may be one group’s, or at another "
        "length."
    )


def parts_chart(audit: Audit, evidence: Evidence) -> Chart | None:
    if not (found := part_points(audit, evidence)):
        return None
    is_timed = bool(audit.split and audit.split.period) and len(found) > 1
    x = [each.name for each in found] if is_timed else list(range(len(found)))
    # A variant's band is a step of its own.
    edges = x if is_timed else [n + side for n in range(len(found)) for side in (-0.5, 0.5)]
    steps = found if is_timed else [each for each in found for _ in range(2)]
    band = {"x": edges, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    shares = [each.same_group for each in found]
    traces = [
        go.Scatter(y=[each.band[0] for each in steps], showlegend=False, **band),
        go.Scatter(
            y=[each.band[1] for each in steps],
            name=f"Tolerance of {evidence.standard.limit}",
            fill="tonexty",
            fillcolor=FAINT_COLOUR,
            **band,
        ),
        go.Scatter(
            y=[each.aim for each in steps],
            name="The aim",
            **band | {"line": {"color": REFERENCE_COLOUR, "dash": "dot", "width": 1.5}},
        ),
        go.Scatter(
            x=x,
            y=[each.value for each in shares],
            showlegend=False,
            mode="lines+markers" if is_timed else "markers",
            line={"color": OUTCOME_COLOUR},
            marker={
                "size": 14 if len(found) < 40 else 5,
                "color": [OUTCOME_COLOUR if each.within else ACROSS_COLOUR for each in found],
                "symbol": ["circle" if each.within else "x" for each in found],
            },
            error_y={
                "array": [each.high - each.value for each in shares],
                "arrayminus": [each.value - each.low for each in shares],
                "thickness": 1,
            },
            text=[label(each.name, 40) for each in found],
            hovertemplate="%{text}: %{y:.1%}<extra></extra>",
            cliponaxis=False,
        ),
    ]
    frame = layout(parts_title(audit, evidence), "", "Share inside the own group", height=290)
    frame["yaxis"] |= {"tickformat": ".0%", "range": [0, 1.02], "dtick": 0.25}
    frame["xaxis"] |= {"showgrid": False, "zeroline": False}
    if is_timed:
        ticks = x[:: -(-len(x) // 7)]
        frame["xaxis"] |= {"type": "date", "tickvals": ticks, "tickformat": "%Y-%m-%d"}
    else:
        frame["xaxis"] |= {"tickvals": x, "ticktext": [label(each.name, 22) for each in found]}
    return Chart(go.Figure(traces, frame), how_to_read_parts(audit))


def uptake_chart(audit: Audit) -> Chart | None:
    if (found := outcomes_of(audit)) is None:
        return None
    shown, taken, traces = found.overall.shown[:LIST_LENGTH], found.overall.taken, []
    kinds = (
        ("Inside the group", OUTCOME_COLOUR, "circle"),
        ("Across groups", ACROSS_COLOUR, "diamond"),
    )
    for kind, (name, colour, symbol) in enumerate(kinds):
        places = np.flatnonzero(shown[:, kind])
        traces.append(
            go.Scatter(
                x=(places + 1).tolist(),
                y=(taken[places, kind] / shown[places, kind]).tolist(),
                name=name,
                mode="lines+markers",
                line={"color": colour},
                marker={"symbol": symbol, "size": 7},
                hovertemplate="Place %{x}: %{y:.1%}",
                cliponaxis=False,
            )
        )
    frame = layout("Taken up, place by place", "Place in the list", "Share taken up", height=340)
    frame["xaxis"] |= {"tickvals": place_ticks(len(shown)), "showgrid": False}
    frame["yaxis"] |= {"tickformat": ".1~%", "rangemode": "tozero"}
    return Chart(
        go.Figure(traces, frame),
        "Where the two lines lie together, a suggestion does as well across groups as inside one.",
    )
