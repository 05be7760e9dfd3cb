"""The paper's experiments, and our figures beside its own."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fairegm_core.common.bundled_data import bundled_file
from fairegm_core.experiments.paper import PAPER_METRICS, PAPER_MODELS
from fairegm_core.experiments.tradeoff import Point, Spread
from fairegm_core.values.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Comparison:
    graph: str
    model: str
    metric: str
    paper: float
    paper_sd: float
    ours: Spread
    splits: int

    @property
    def difference(self) -> float:
        return self.ours.mean - self.paper

    @property
    def deviations(self) -> float:
        """The difference, in the paper's standard deviations."""
        return self.difference / self.paper_sd

    @property
    def agrees(self) -> bool:
        return abs(self.deviations) <= 2


def plan_reproduction(
    sensitive: str, models: Iterable[str], cs: Iterable[int], seeds: Iterable[int]
) -> list[Settings]:
    wanted = [PAPER_MODELS[model] for model in models]
    wanted += [replace(PAPER_MODELS["cfo10"], c=c) for c in cs]
    planned = (replace(each, sensitive=sensitive, seed=seed) for seed in seeds for each in wanted)
    return list(dict.fromkeys(planned))


def compare(graph: str, models: Iterable[str], points: Sequence[Point]) -> list[Comparison]:
    """One value for each metric of each of `models` that has finished on some split."""
    with bundled_file("paper_figures.csv").open(encoding="utf-8", newline="") as file:
        paper = {row["model"]: row for row in csv.DictReader(file) if row["graph"] == graph}
    ours = {replace(point.settings, sensitive="", seed=0): point for point in points}
    return [
        Comparison(
            graph=graph,
            model=model,
            metric=metric,
            paper=float(paper[model][metric]),
            paper_sd=float(paper[model][f"{metric} sd"]),
            ours=point.figures[metric],
            splits=len(point.seeds),
        )
        for model in models
        if (point := ours.get(PAPER_MODELS[model]))
        for metric in PAPER_METRICS
    ]
