"""Many runs on one graph: methods × λ_f × c × seeds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Protocol

from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Metrics, Reached
from fairegm_core.values.settings import DEFAULT_C, Settings

METHODS_TO_SWEEP = ("gfo", "cfo", "few")
LAMBDAS_TO_SWEEP = (0.01, 0.1, 1.0, 10.0)
AUG_LAMBDAS_TO_SWEEP = (1.0, 100.0, 10_000.0)
"""AUG adds λ_f L_D to L_R, and L_D is tiny, so its λ_f is on a scale of its own."""
RERANKING_CURVE = (0.2, 0.5, 1.0, 2.0)
"""Tolerances that lead from full quotas back towards the baseline."""
SEEDS_TO_SWEEP = 3
UNASKED_SECONDS = 60
"""The first seed of the usual sweep starts by itself, if it is forecast to take no longer."""


@dataclass(frozen=True)
class RunFigures:
    """A run that failed has its message in `error`, and no metrics."""

    settings: Settings
    metrics: Metrics
    baseline_metrics: Metrics
    error: str | None = None
    reached: Reached | None = None


class Executor(Protocol):
    """Somewhere to train: this machine's workers, or a cluster."""

    def run(self, graph: Graph, wanted: Sequence[Settings]) -> Iterator[RunFigures]:
        """One value for each of `wanted`, which are all different, as the runs finish."""
        ...


def plan_sweep(
    first: Settings,
    *,
    methods: Sequence[str] = METHODS_TO_SWEEP,
    lambdas: Sequence[float] = LAMBDAS_TO_SWEEP,
    aug_lambdas: Sequence[float] = AUG_LAMBDAS_TO_SWEEP,
    tolerances: Sequence[float] = (),
    rerank_tolerances: Sequence[float] = (),
    cs: Sequence[int] = (DEFAULT_C,),
    seeds: int = SEEDS_TO_SWEEP,
) -> list[Settings]:
    """Seed by seed from `first`'s, so that the whole picture shows early and then firms up."""

    def strengths(method: str) -> list[tuple[float, float | None]]:
        """Each λ_f with no tolerance, and each tolerance."""
        row = METHODS[method]
        if not row.has_strength:
            return [(Settings.lambda_f, None)]
        searched = [*tolerances, *(rerank_tolerances if row.reranks else ())]
        given = aug_lambdas if method == "aug" else lambdas
        return [*((each, None) for each in given), *((Settings.lambda_f, t) for t in searched)]

    planned = (
        replace(first, method=method, lambda_f=lambda_f, tolerance=tolerance, c=c, seed=seed)
        for seed, method in product(range(first.seed, first.seed + seeds), methods)
        for c, (lambda_f, tolerance) in product(cs, strengths(method))
    )
    return list(dict.fromkeys(planned))


def unasked_sweep(graph: Graph, first: Settings) -> list[Settings]:
    """Empty for a large graph."""
    methods = [*METHODS_TO_SWEEP, "rerank"]
    plan = plan_sweep(first, methods=methods, rerank_tolerances=RERANKING_CURVE, seeds=1)
    seconds = sum(estimate_cost(graph, settings).seconds for settings in plan)
    return plan if seconds <= UNASKED_SECONDS else []


def run_many(executor: Executor, graph: Graph, wanted: Iterable[Settings]) -> Iterator[RunFigures]:
    """As the runs finish. Equal settings are run, and reported, once."""
    return executor.run(graph, list(dict.fromkeys(wanted)))


def failed(settings: Settings, error: str) -> RunFigures:
    return RunFigures(settings, {}, {}, error)
