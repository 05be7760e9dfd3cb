"""One audit from end to end: Graph → Problem → Model → Audit."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from importlib import import_module

from fairegm_core.common.status import announce, listening
from fairegm_core.common.version import library_versions
from fairegm_core.kernels.device import check_size, choose_device, device_label, memory_errors
from fairegm_core.kernels.engine import Engine, engine_for
from fairegm_core.kernels.threads import single_threaded_torch
from fairegm_core.measure.aim import aim_of
from fairegm_core.measure.measures import full_lists
from fairegm_core.measure.standing import measured, standard_for
from fairegm_core.prepare.split import make_problem
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.cache import (
    BaselineCache,
    Shared,
    baseline_key,
    shared_from_arrays,
    shared_to_arrays,
)
from fairegm_core.training.comparison import rerank
from fairegm_core.training.evaluation import evaluate
from fairegm_core.training.loop import Baseline, Model, ReadyLists, Run
from fairegm_core.training.losses import is_sampled
from fairegm_core.training.notes import run_caveats, search_notes
from fairegm_core.training.second_opinions import second_opinions
from fairegm_core.training.task import make_task
from fairegm_core.training.tolerance import fit_within
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Problem
from fairegm_core.values.progress import OnStep, Step
from fairegm_core.values.rates import rates_for
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import LIST_LENGTH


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
    announce("Holding links out for testing")
    problem = make_problem(graph, settings)
    aim_of(problem.network, settings.aim)  # A wrong one is refused before any training.
    check_size(engine.device, max(problem.network.size, len(problem.feature_names)))
    if problem.vectors is None:
        warm_up(settings.method, settings.schedule, engine.device.type, settings.recommender)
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
        standard = standard_for(settings, full_lists(task.network, LIST_LENGTH), task.size)
        run = Run(task=task, settings=settings, rates=rates, on_step=record, standard=standard)

        recommender = import_module(f"{__package__}.recommenders.{settings.recommender}")

        if cache is not None and (stored := cache.get(key := baseline_key(problem, run))):
            shared = shared_from_arrays(stored, engine)
            baseline = recommender.restore(task, shared.weights)
            for step in shared.history:
                record(step)
        else:
            with _timed(seconds):
                weights = recommender.train(run)
                baseline = recommender.restore(task, weights)
            outcome = evaluate(task, Model(z=baseline.z))
            # The published lists keep existing links, so no other recommender compares with them.
            # A user's own model stands in for none, and needs no second opinion.
            is_alone = settings.published or settings.on_vectors
            opinions = None if is_alone else second_opinions(task, settings.seed)
            shared = Shared(weights, outcome, opinions, tuple(history))
            if cache is not None:
                cache[key] = shared_to_arrays(shared)

        run = replace(run, standard=standard_for(settings, shared.outcome.shown, task.size))
        baseline = replace(baseline, lists=shared.outcome.lists)
        method, fitted, outcome = METHODS[settings.method], None, shared.outcome
        if method.module is not None:
            fit = import_module(f"{__package__}.{method.module}").fit
            with _timed(seconds):
                if settings.searches and method.uses_lambda:
                    lambda_f, fitted = fit_within(run, fit, baseline)
                    settings = replace(settings, lambda_f=lambda_f)
                else:
                    fitted = fit(run, baseline)
            outcome = evaluate(task, fitted)
        reranking_meets = _reranking_meets(run, baseline, outcome)

    announce("Measuring the lists")
    audit = Audit(
        settings=settings,
        network=problem.network,
        baseline=shared.outcome,
        second_opinions=shared.opinions,
        reranking_meets=reranking_meets,
        outcome=outcome,
        modification=fitted.modification if isinstance(fitted, Model) else None,
        history=tuple(history),
        uploaded=settings.on_vectors,
        vectors=problem.vectors,
        lists_origin=problem.vectors.origin if problem.vectors else None,
        train_seconds=sum(seconds),
        device=device_label(engine.device),
        versions=library_versions(),
        notes=(
            *run_caveats(problem, settings, sampled=is_sampled(task)),
            *search_notes(shared.outcome, outcome, settings),
            *(fitted.notes if isinstance(fitted, ReadyLists) else ()),
        ),
    )
    return measured(audit)


@cache
def warm_up(
    method: str, schedule: str, device: str, recommender: str = Settings.recommender
) -> None:
    """A tiny run, so that imports and compilation are over before any clock starts."""
    # Published, the tiny graph trains on its features, as a larger one would on any joint run.
    # Eleven epochs refresh the candidates twice, and the second time takes another path.
    settings = Settings(
        sensitive="gender",
        method=method,
        published=schedule == "joint",
        epochs=11,
        recommender=recommender,
    )
    with listening(None):
        audit_problem(_tiny_problem(), settings, engine_for(choose_device(device)))


@cache
def _tiny_problem() -> Problem:
    return make_problem(workplace(size=60), Settings(sensitive="gender"))


def _reranking_meets(run: Run, baseline: Baseline, after: Outcome) -> bool | None:
    """Tried, so that a method that falls short can name one that does not."""
    method = METHODS[run.settings.method]
    if run.settings.tolerance is None or not method.repairs or method.reranks:
        return None
    if run.verdict(after.lists).within:
        return None
    return run.verdict(rerank.fit(run, baseline).lists).within


@contextmanager
def _timed(seconds: list[float]) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds.append(time.perf_counter() - started)
