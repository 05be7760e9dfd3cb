"""What a sweep shows: each setting's figures over its seeds, and which are worth having."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import SAME
from fairegm_core.experiments.sweep import RunFigures
from fairegm_core.measure.standing import k_for_size
from fairegm_core.prepare.split import make_problem, whole_network
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Metrics
from fairegm_core.values.settings import Settings


@dataclass(frozen=True)
class Spread:
    mean: float
    sd: float | None
    """The sample standard deviation. None for one seed."""
    lowest: float
    highest: float

    def __str__(self) -> str:
        return f"{self.mean:.3f}" + ("" if self.sd is None else f" ± {self.sd:.3f}")


@dataclass(frozen=True, eq=False)
class Point:
    """One choice of settings, over all the seeds on which it finished."""

    settings: Settings
    """With the first of its seeds."""
    seeds: tuple[int, ...]
    figures: dict[str, Spread]
    """Without the metrics that this method does not have."""
    baseline: dict[str, Spread]
    """On the same seeds, as seeds often differ more than methods do."""
    missed: int = 0
    """On how many of them it fell short of its tolerance."""

    @property
    def series(self) -> str:
        """What it shares with the points that differ from it in λ_f alone."""
        joint = self.settings.schedule == "joint" and METHODS[self.settings.method].uses_schedule
        # AUG always has the autoencoder, so one sweep can have two baselines.
        ranker = self.settings.method == "base" and self.settings.recommender == "ranker"
        return self.settings.method_label + ", joint" * joint + " (ranker)" * ranker

    @property
    def label(self) -> str:
        if self.settings.searches:
            missed = f" (missed on {self.missed} of {len(self.seeds)})" if self.missed else ""
            return f"{self.series}, {self.settings.tolerance_label}{missed}"
        uses_lambda = METHODS[self.settings.method].uses_lambda
        return self.series + (f", λ_f = {self.settings.lambda_f:g}" if uses_lambda else "")


def comparable(one: Settings, other: Settings) -> bool:
    """Whether two runs would share their baseline, given the same seed."""
    return replace(one.for_baseline(), seed=0) == replace(other.for_baseline(), seed=0)


def accuracy_keys(points: Sequence[Point], k: int) -> list[str]:
    """What these runs' cost can be told by. A user's vectors have no held-out links."""
    if not points[0].settings.on_vectors:
        return ["auroc", f"recall@{k}"]
    return [key for key in (f"recall@{k}", f"kept@{k}") if key in points[0].figures]


def best_by(accuracy: str) -> str:
    return "Least changed" if accuracy.startswith("kept") else "Most accurate"


def change_key(accuracy: str) -> str:
    """Such as "auroc_change" or "recall_change@20"."""
    name, at, k = accuracy.partition("@")
    return accuracy if name == "kept" else f"{name}_change{at}{k}"


def against_baseline(run: RunFigures) -> RunFigures:
    """Adds each accuracy less that of the run's own baseline, which takes out the luck of the
    split that the two share."""

    def with_changes(metrics: Metrics) -> Metrics:
        changes = {}
        for key in ("auroc", *(each for each in metrics if each.startswith("recall@"))):
            own, baseline = metrics.get(key), run.baseline_metrics.get(key)
            changes[change_key(key)] = None if own is None or baseline is None else own - baseline
        return {**metrics, **changes}

    return replace(
        run, metrics=with_changes(run.metrics), baseline_metrics=with_changes(run.baseline_metrics)
    )


def summarise(runs: Iterable[RunFigures]) -> list[Point]:
    """The baseline first, once for each seed, and then in the order of the table of methods."""
    by_seed: dict[Settings, dict[int, Metrics]] = defaultdict(dict)
    missed: Counter[Settings] = Counter()
    for run in runs:
        if run.error is None:
            unseeded = replace(run.settings, seed=0)
            by_seed[unseeded.for_baseline()][run.settings.seed] = run.baseline_metrics
            by_seed[unseeded][run.settings.seed] = run.metrics
            missed[unseeded] += run.reached is not None and not run.reached.met
    order = sorted(by_seed, key=_weakest_first)
    return [
        replace(_point(each, by_seed[each], by_seed[each.for_baseline()]), missed=missed[each])
        for each in order
    ]


def _weakest_first(settings: Settings) -> tuple[object, ...]:
    series = list(METHODS).index(settings.method), settings.schedule, settings.c
    return *series, -(settings.tolerance or 0), settings.lambda_f


def _point(settings: Settings, own: dict[int, Metrics], baseline: dict[int, Metrics]) -> Point:
    seeds = tuple(sorted(own))
    first = replace(settings, seed=seeds[0])
    return Point(first, seeds, _spreads(own, seeds), _spreads(baseline, seeds))


def _spreads(by_seed: dict[int, Metrics], seeds: tuple[int, ...]) -> dict[str, Spread]:
    figures = {}
    for key in by_seed[seeds[0]]:
        values = [value for seed in seeds if (value := by_seed[seed].get(key)) is not None]
        if len(values) == len(seeds):
            sd = statistics.stdev(values) if len(values) > 1 else None
            figures[key] = Spread(statistics.fmean(values), sd, min(values), max(values))
    return figures


def uneven_seeds(points: Sequence[Point]) -> str | None:
    if len({point.seeds for point in points}) < 2:
        return None
    return (
        "These settings have not all finished on the same seeds, so a gap between two of them "
        "may come from the seeds alone."
    )


def having(points: Sequence[Point], accuracy: str, imbalance: str) -> list[Point]:
    return [point for point in points if {accuracy, imbalance} <= point.figures.keys()]


def lower_is_better(imbalance: str) -> bool:
    """The own group's share can also be too low, so it has no frontier."""
    return not imbalance.startswith("same_group")


def frontier(points: Sequence[Point], accuracy: str, imbalance: str) -> list[Point]:
    """The points whose means no other beats on both counts, most even first."""
    kept: list[Point] = []
    for point in sorted(
        having(points, accuracy, imbalance),
        key=lambda point: (point.figures[imbalance].mean, -point.figures[accuracy].mean),
    ):
        if not kept or point.figures[accuracy].mean > kept[-1].figures[accuracy].mean:
            kept.append(point)
    return kept


def most_accurate_within(
    points: Sequence[Point], accuracy: str, imbalance: str, limit: float
) -> Point | None:
    best = within(frontier(points, accuracy, imbalance), imbalance, limit)
    return best[-1] if best else None


def within(points: Sequence[Point], imbalance: str, limit: float) -> list[Point]:
    """By their means."""
    return [
        p for p in points if imbalance in p.figures and p.figures[imbalance].mean <= limit + SAME
    ]


def usual_top(graph: Graph) -> tuple[int, ...]:
    """The one length that a model trained on this graph is judged at, unless some are chosen."""
    return (k_for_size(len(graph.ids)),)


@remembered
def population(graph: Graph, settings: Settings) -> Network:
    """Whom the yardsticks are for. Published settings drop some nodes, by that seed's split."""
    if settings.published:
        return make_problem(graph, settings).network
    return whole_network(graph, settings)
