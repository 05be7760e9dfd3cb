"""A recommender that lives through many rounds, and carries on from what it last learned."""

from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.common.status import announce
from fairegm_core.kernels.engine import Engine
from fairegm_core.kernels.sparse import sparse_matrix
from fairegm_core.prepare.pairs import adjacency, link_matrix
from fairegm_core.rerank.even import even_places, take_places
from fairegm_core.training.comparison import friends, rerank
from fairegm_core.training.loop import Baseline, Run
from fairegm_core.training.recommenders import ranker
from fairegm_core.training.repairs.modifications import Reweighting
from fairegm_core.training.repairs.pulls import Multipliers, strength_for
from fairegm_core.training.repairs.targeted import Repair
from fairegm_core.training.task import Task, make_task
from fairegm_core.training.top_lists import top_lists
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Problem
from fairegm_core.values.rates import rates_for
from fairegm_core.values.scenario import Scenario
from fairegm_core.values.standard import Standard

WARM_STEPS = 10
"""A repair that carries on takes this end of its schedule, and more if it is not yet within."""
FRIENDS_DEPTH = 200
"""Candidates for each list, among which re-ranking looks for other groups."""


@dataclass(frozen=True, eq=False)
class Mended:
    """Where a repair left off."""

    parameters: list[Tensor]
    entries: Ints
    """Those of Â, for which FEW's parameters stand."""
    multipliers: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Learned:
    weights: dict[str, Tensor]
    repair: Mended | None = None


@dataclass(frozen=True, eq=False)
class Future:
    links: Ints
    refused: tuple[Ints, ...] = ()
    """For each of the last rounds: who refused whom."""
    learned: Learned | None = None


@dataclass(frozen=True, eq=False)
class Recommender:
    problem: Problem
    scenario: Scenario
    seed: int
    engine: Engine

    def first_training(self) -> Learned | None:
        if self.scenario.recommender == "friends":
            return None
        return Learned(ranker.train(self.run_on(Future(self.problem.network.train))))

    def suggest(
        self, now: Future, number: int, *, repairs: bool
    ) -> tuple[Ints, bool, Learned | None]:
        """The lists to show, whether they are within the tolerance, and what was learned."""
        announce(f"Round {number}")
        run, learned = self.run_on(now), now.learned
        if learned is None:
            lists = _friends(run, repairs=repairs)
        else:
            weights, mended = learned.weights, None
            if number > 1:
                weights = ranker.carry_on(run.task, weights, generator(self.seed, f"{number}"))
            baseline = ranker.restore(run.task, weights)
            lists = top_lists(run.task, baseline.z).lists
            if repairs:
                lists, mended = _repaired(run, replace(baseline, lists=lists), learned.repair)
            learned = Learned(weights, mended)
        return lists[:, : self.scenario.shown], run.verdict(lists).within, learned

    def run_on(self, now: Future) -> Run:
        settings = replace(self.scenario.settings, seed=self.seed)
        network = replace(self.problem.network, train=now.links)
        task = make_task(replace(self.problem, network=network), settings, self.engine)
        if now.refused:
            linked = adjacency(now.links, network.size, self_loops=True)
            unwanted = linked + link_matrix(np.concatenate(now.refused), network.size)
            task = replace(task, unwanted=sparse_matrix(unwanted, self.engine.device).pattern)
        assert settings.top is not None
        return Run(
            task=task,
            settings=settings,
            rates=rates_for(settings, None),
            on_step=lambda step: announce("Training"),  # which lets a worker be stopped
            standard=Standard(
                tolerance=self.scenario.tolerance, top=settings.top, aim=settings.aim
            ),
        )


def _friends(run: Run, *, repairs: bool) -> Ints:
    task = run.task
    ranked = friends.suggest(task, np.arange(task.size), FRIENDS_DEPTH).lists
    if not repairs:
        return ranked
    return take_places(ranked, even_places(ranked, task.network, run.aim, run.standard))


def _repaired(run: Run, baseline: Baseline, last: Mended | None) -> tuple[Ints, Mended | None]:
    verdict, method = run.verdict(baseline.lists), METHODS[run.settings.method]
    if verdict.within or verdict.gap is None:
        return baseline.lists, None
    if method.reranks:
        return rerank.fit(run, baseline).lists, None
    lambda_f = strength_for(run.standard.tolerance, verdict.gap)
    run = replace(run, settings=replace(run.settings, lambda_f=lambda_f))
    change = import_module(f"fairegm_core.training.{method.module}").no_change(run)
    repair, steps, entries = (
        Repair(run, baseline, change),
        run.rates.repair_steps,
        _entries(run.task),
    )
    pull, skipped = repair.pull, 0 if last is None else steps - WARM_STEPS
    assert isinstance(pull, Multipliers)
    if last is not None:
        repair.candidates()  # Before the change is back, as the first are taken for the baseline's.
        # FEW's new links start at no change.
        kept = run.task.engine.tensor(np.searchsorted(entries, last.entries))
        with torch.no_grad():
            for parameter, value in zip(change.parameters, last.parameters, strict=True):
                parameter[kept if isinstance(change, Reweighting) else ...] = value
        pull.multipliers[:] = last.multipliers
        pull.goal = pull.goal._replace(weights=last.weights)
        for step in range(skipped):
            repair.optimiser.decay(step + 1, steps, repair.last_rate)
    repair.train(range(skipped, steps), steps)
    model = repair.settle(steps)
    lists = (model.lists or top_lists(run.task, model.z, model.search)).lists
    parameters = [each.detach() for each in change.parameters]
    return lists, Mended(parameters, entries, pull.multipliers, pull.goal.weights)


def _entries(task: Task) -> Ints:
    """Sorted."""
    pattern = task.adjacency.pattern
    return np.asarray((pattern.rows.long() * task.size + pattern.columns).cpu().numpy())
