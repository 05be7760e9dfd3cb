"""One audit from end to end: Graph → Problem → Model → Audit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

from fairegm_core.common.version import library_versions
from fairegm_core.kernels.device import choose_device, device_label, memory_errors
from fairegm_core.kernels.engine import Engine, engine_for
from fairegm_core.kernels.threads import single_threaded_torch
from fairegm_core.prepare.split import make_problem
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.baseline import (
    Baseline,
    BaselineCache,
    baseline_from_arrays,
    baseline_key,
    baseline_to_arrays,
)
from fairegm_core.training.evaluation import evaluate
from fairegm_core.training.loop import Model, ReadyLists, Run
from fairegm_core.training.losses import is_sampled
from fairegm_core.training.notes import run_caveats
from fairegm_core.training.recommenders.autoencoder import train_autoencoder
from fairegm_core.training.recommenders.encoder import Weights, encode
from fairegm_core.training.task import make_task
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Problem
from fairegm_core.values.progress import OnStep, Step
from fairegm_core.values.rates import rates_for
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings


def audit_graph(
    graph: Graph,
    settings: Settings,
    *,
    device: str = "auto",
    on_step: OnStep | None = None,
    cache: BaselineCache | None = None,
) -> Audit:
    """Train the baseline, or take it from `cache`; train the method; and measure both."""
    engine = engine_for(choose_device(device))
    problem = make_problem(graph, settings)
    warm_up(settings.method, settings.schedule, engine.device.type)
    with memory_errors(engine.device):
        return audit_problem(problem, settings, engine, on_step, cache)


def audit_problem(
    problem: Problem,
    settings: Settings,
    engine: Engine,
    on_step: OnStep | None = None,
    cache: BaselineCache | None = None,
) -> Audit:
    history: list[Step] = []
    seconds: list[float] = []

    def record(step: Step) -> None:
        history.append(step)
        if on_step is not None:
            on_step(step)

    with single_threaded_torch():
        with _timed(seconds):
            task = make_task(problem, settings, engine)
        rates = rates_for(settings, problem.network.sample)
        run = Run(task=task, settings=settings, rates=rates, on_step=record)

        if cache is not None and (stored := cache.get(key := baseline_key(problem, run))):
            baseline = baseline_from_arrays(stored, engine)
            for step in baseline.history:
                record(step)
        else:
            with _timed(seconds):
                weights = train_autoencoder(run, "baseline")
            outcome = evaluate(task, Model(z=encode(task, weights)))
            baseline = Baseline(weights, outcome, tuple(history))
            if cache is not None:
                cache[key] = baseline_to_arrays(baseline)

        fitted, outcome = None, baseline.outcome
        if (fit := _fit_function(settings.method)) is not None:
            with _timed(seconds):
                fitted = fit(run, baseline.weights)
            outcome = evaluate(task, fitted)

    return Audit(
        settings=settings,
        network=problem.network,
        baseline=baseline.outcome,
        outcome=outcome,
        modification=fitted.modification if isinstance(fitted, Model) else None,
        history=tuple(history),
        train_seconds=sum(seconds),
        device=device_label(engine.device),
        versions=library_versions(),
        notes=(
            *run_caveats(problem, settings, sampled=is_sampled(task)),
            *(fitted.notes if isinstance(fitted, ReadyLists) else ()),
        ),
    )


@cache
def warm_up(method: str, schedule: str, device: str) -> None:
    """A tiny run, so that imports and compilation are over before any clock starts."""
    # Published, the tiny graph trains on its features, as a larger one would on any joint run.
    # Eleven epochs refresh the candidates twice, and the second time takes another path.
    settings = Settings(sensitive="gender", method=method, published=schedule == "joint", epochs=11)
    audit_problem(_tiny_problem(), settings, engine_for(choose_device(device)))


@cache
def _tiny_problem() -> Problem:
    return make_problem(workplace(size=60), Settings(sensitive="gender"))


def _fit_function(method: str) -> Callable[[Run, Weights], Model | ReadyLists] | None:
    module = METHODS[method].module
    return None if module is None else import_module(f"{__package__}.{module}").fit


@contextmanager
def _timed(seconds: list[float]) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds.append(time.perf_counter() - started)
