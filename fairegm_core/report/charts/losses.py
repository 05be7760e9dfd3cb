"""The curves of a run's losses."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from fairegm_core.explain.terms import term
from fairegm_core.report.charts.style import (
    ACROSS_COLOUR,
    BASELINE_COLOUR,
    OUTCOME_COLOUR,
    Chart,
    layout,
)
from fairegm_core.values.progress import LOSS_LABELS, Step

MAX_POINTS = 500
TITLE_WIDTH = 38
LOG_SCALE_RATIO = 100
"""A loss that falls further than this is drawn on a logarithmic scale."""

LENGTH_STYLES = (
    {"color": ACROSS_COLOUR, "dash": "solid"},
    {"color": OUTCOME_COLOUR, "dash": "dash"},
    {"color": BASELINE_COLOUR, "dash": "dot"},
)
MAIN_LOSSES = (
    ("skip_gram_loss", "reconstruction_loss", "ranking_loss"),
    ("gap", "score_gap", "link_divergence", "list_divergence"),
)
"""Of accuracy, and of evenness. The first that a run has stands for each."""


def small_loss_charts(steps: Sequence[Step], method_label: str) -> dict[str, Chart]:
    """The two main losses, to stand beside a larger picture."""
    firsts = (next((key for key in keys if key in _seen(steps)), None) for keys in MAIN_LOSSES)
    return {key: _chart(steps, key, method_label, small=True) for key in firsts if key}


def loss_charts(steps: Sequence[Step], method_label: str) -> dict[str, Chart]:
    """One chart for each loss that the steps hold, under its key."""
    return {key: _chart(steps, key, method_label) for key in LOSS_LABELS if key in _seen(steps)}


def _seen(steps: Sequence[Step]) -> set[str]:
    return {key.partition("@")[0] for step in steps for key in step.losses}


def _lines(
    steps: Sequence[Step], key: str, method_label: str
) -> Iterator[tuple[str, dict[str, str], list[tuple[int, float]]]]:
    """Each one's name, style and points: one for each phase, or for each list length."""
    phases = {
        "baseline": ("Baseline", BASELINE_COLOUR, "dot"),
        "method": (method_label, OUTCOME_COLOUR, "solid"),
    }
    for phase, (name, colour, dash) in phases.items():
        own = [step for step in steps if step.phase == phase]
        keys = dict.fromkeys(k for step in own for k in step.losses if k.partition("@")[0] == key)
        for each, style in zip(keys, cycle(LENGTH_STYLES), strict=False):
            points = [(step.epoch, step.losses[each]) for step in own if each in step.losses]
            if length := each.partition("@")[2]:
                yield f"Top {length}", style, points
            else:
                yield name, {"color": colour, "dash": dash}, points


def _chart(steps: Sequence[Step], key: str, method_label: str, *, small: bool = False) -> Chart:
    ended = steps[-1].phase == "method" and steps[-1].epoch == steps[-1].epochs  # Some stop early.
    steps = [step for step in steps if key in _seen([step])]
    traces, values = [], list[float]()
    for name, line, points in _lines(steps, key, method_label):
        values += [value for _, value in points]
        # Counted from the end, so that the newest point is always drawn.
        x, y = zip(*points[:: -(len(points) // MAX_POINTS + 1)][::-1], strict=True)
        mode = "lines" if len(x) > 1 else "markers"
        traces.append(go.Scatter(x=x, y=y, name=name, mode=mode, line=line, showlegend=True))
    logarithmic = min(values) > 0 and max(values) > LOG_SCALE_RATIO * min(values)
    title = "<br>".join(textwrap.wrap(LOSS_LABELS[key], TITLE_WIDTH))
    frame = layout(title, "Epoch", "Loss (log scale)" if logarithmic else "Loss", height=250)
    frame["title"]["font"] = {"size": 14}
    frame["xaxis"]["range"] = [0, max(step.epoch if ended else step.epochs for step in steps)]
    frame["yaxis"]["exponentformat"] = "e"
    if logarithmic:
        frame["yaxis"] |= {"type": "log", "minorloglabels": "none"}
    if key == "gap":  # In the units of the tolerance.
        frame["yaxis"] |= {
            "tickformat": ",.0%",
            "title": {"text": "Least tolerance"},
            "rangemode": "tozero",
        }
    if small:
        _shrink(frame, LOSS_LABELS[key])
    how_to_read = term(key).definition
    if key == "gap":
        how_to_read += " Training counts it on a few candidates, which understates a wide one."
    if key in ("reconstruction_loss", "link_divergence") and any(s.estimated for s in steps):
        how_to_read += " Estimated from a sample of pairs."
    return Chart(go.Figure(traces, frame), how_to_read)


def _shrink(frame: dict[str, Any], title: str) -> None:
    frame |= {"height": 112, "margin": {"l": 0, "r": 10, "t": 22, "b": 0}}
    frame["title"] |= {"text": title, "font": {"size": 12}, "y": 0.97, "yanchor": "top"}
    frame["legend"] = {"x": 1, "xanchor": "right", "y": 1, "font": {"size": 10}}
    frame["legend"]["orientation"] = "h"
    frame["legend"]["bgcolor"] = "rgba(0, 0, 0, 0)"
    frame["xaxis"] |= {
        "title": None,
        "tickprefix": "epoch ",
        "showtickprefix": "first",
        "nticks": 5,
    }
    frame["yaxis"] |= {"title": None, "nticks": 4}
