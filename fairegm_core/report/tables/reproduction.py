"""What `fairegm reproduce` prints, and its chart of CFO's c."""

import json
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fairegm_core.experiments.paper import PAPER_METRICS
from fairegm_core.experiments.reproduction import Comparison
from fairegm_core.experiments.tradeoff import Point, Spread
from fairegm_core.report.charts.style import OUTCOME_COLOUR, TEMPLATE
from fairegm_core.report.charts.tradeoff import error_bars

_CHARTED = ("reconstruction_loss", "link_divergence", "auroc_concat", "dp@40")
_FALL_STEEPLY = ("link_divergence", "dp@40")


def as_text(comparisons: Sequence[Comparison], c_sweep: Sequence[Point]) -> str:
    rows = [
        {
            "Graph": each.graph,
            "Model": each.model,
            "Figure": PAPER_METRICS[each.metric],
            "Paper": f"{each.paper:.3g} ± {each.paper_sd:.2g}",
            "Ours": _spread(each.ours),
            "Splits": each.splits,
            "Difference": f"{each.difference:+.2g}",
            "In paper's sd": f"{each.deviations:+.1f}",
            "": "" if each.agrees else "miss",
        }
        for each in comparisons
    ]
    parts = [
        pd.DataFrame(rows).to_string(index=False),
        f"{sum(each.agrees for each in comparisons)} of {len(comparisons)} means lie within two "
        "of the paper's standard deviations (Current et al. 2022, over 20 splits).",
    ]
    if c_sweep:
        by_c = [
            {"c": point.settings.c}
            | {PAPER_METRICS[m]: _spread(point.figures[m]) for m in _CHARTED}
            for point in c_sweep
        ]
        parts += ["CFO on Cora, by added nodes:", pd.DataFrame(by_c).to_string(index=False)]
    return "\n\n".join(parts)


def as_json(comparisons: Sequence[Comparison], c_sweep: Sequence[Point]) -> str:
    figures = [
        {
            "graph": each.graph,
            "model": each.model,
            "metric": each.metric,
            "paper": each.paper,
            "paper_sd": each.paper_sd,
            "ours": each.ours.mean,
            "ours_sd": each.ours.sd,
            "splits": each.splits,
            "difference": each.difference,
            "within_two_sd": each.agrees,
        }
        for each in comparisons
    ]
    by_c = [
        {"c": point.settings.c, **{metric: point.figures[metric].mean for metric in PAPER_METRICS}}
        for point in c_sweep
    ]
    return json.dumps({"figures": figures, "c_sweep": by_c})


def c_sweep_figure(c_sweep: Sequence[Point]) -> go.Figure:
    figure = make_subplots(rows=2, cols=2, horizontal_spacing=0.14, vertical_spacing=0.16)
    cs = [point.settings.c for point in c_sweep]
    for place, metric in enumerate(_CHARTED):
        cell = {"row": place // 2 + 1, "col": place % 2 + 1}
        spreads = [point.figures[metric] for point in c_sweep]
        bars = error_bars(spreads)
        means = [spread.mean for spread in spreads]
        figure.add_scatter(x=cs, y=means, error_y=bars, line_color=OUTCOME_COLOUR, name="", **cell)
        figure.update_xaxes(title_text="Added nodes (c)", type="log", tickvals=cs, **cell)
        scale = "log" if metric in _FALL_STEEPLY else "linear"
        figure.update_yaxes(
            title_text=PAPER_METRICS[metric], type=scale, exponentformat="e", **cell
        )
    reading = (
        "Points are means over splits, and bars run from the lowest to the highest. "
        "Lower is better, except for AUROC."
    )
    title = {"text": "CFO on Cora with the published settings", "subtitle": {"text": reading}}
    return figure.update_layout(template=TEMPLATE, title=title, showlegend=False, height=640)


def _spread(spread: Spread) -> str:
    return f"{spread.mean:.3g}" + ("" if spread.sd is None else f" ± {spread.sd:.2g}")
