"""A sweep's results as text."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace

from fairegm_core.experiments.sweep import RunFigures
from fairegm_core.experiments.tradeoff import Point, accuracy_keys, frontier, uneven_seeds
from fairegm_core.measure.measures import full_yardsticks, lengths_with
from fairegm_core.values.problem import Network
from fairegm_core.values.settings import Settings, settings_to_dict


def as_json(runs: Sequence[RunFigures], points: Sequence[Point], network: Network) -> str:
    first = points[0].settings
    document = {
        "runs": [
            {
                "settings": settings_to_dict(_as_trained(run)),
                "tolerance": run.reached and asdict(run.reached),
                "metrics": dict(run.metrics),
                "baseline": dict(run.baseline_metrics),
                "error": run.error,
            }
            for run in runs
        ],
        "summary": [{"label": point.label, **asdict(point)} for point in points],
        **full_yardsticks(network, lengths_with(first.top), first.aim),
    }
    return json.dumps(document, indent=2, allow_nan=False)


def as_table(points: Sequence[Point], network: Network, k: int) -> str:
    imbalance = f"dp@{k}"
    accuracies = {key: key.replace("auroc", "AUROC") for key in accuracy_keys(points, k)}
    frontiers = {key: frontier(points, key, imbalance) for key in accuracies}
    rows = [["Setting", "Seeds", f"DP@{k}", *accuracies.values()]]
    for point in points:
        cells = [
            str(point.figures.get(key, "–")) + " *" * (point in frontiers.get(key, []))
            for key in (imbalance, *accuracies)
        ]
        rows.append([point.label, str(len(point.seeds)), *cells])
    marks = full_yardsticks(network, [k]).values()
    for name, each in zip(("Random lists", "Best possible"), marks, strict=True):
        rows.append([name, "", f"{each[imbalance]:.3f}", *[""] * len(accuracies)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    key = (
        f"Mean ± standard deviation over seeds. Lower DP@{k} is more even.\n"
        f"* On the frontier: no other row has both a lower DP@{k} and a higher figure here."
    )
    return "\n".join([*lines, "", *filter(None, [key, uneven_seeds(points)])])


def _as_trained(run: RunFigures) -> Settings:
    if run.reached is None or run.reached.lambda_f is None:
        return run.settings
    return replace(run.settings, lambda_f=run.reached.lambda_f)
