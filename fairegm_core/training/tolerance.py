"""Repairing to a tolerance: which λ_f it takes."""

import math
from collections.abc import Callable
from dataclasses import replace

from fairegm_core.common.arrays import Ints
from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.repairs.pulls import strength_for
from fairegm_core.training.search import weakest
from fairegm_core.training.top_lists import top_lists
from fairegm_core.values.progress import Step

MOST_TRIES = 6
NEAR = 0.1


def fit_within(
    run: Run, fit: Callable[[Run, Baseline], Model], baseline: Baseline
) -> tuple[float, Model]:
    """The targeted schedule takes one run. The others are tried at one λ_f after another."""
    done, tolerance = 0, run.standard.tolerance

    def gap_of(lists: Ints) -> float:
        gap = run.verdict(lists).gap
        return math.inf if gap is None else gap

    def at(lambda_f: float) -> Model:
        before = done

        def on_step(step: Step) -> None:
            """The tries make one curve."""
            nonlocal done
            done = before + step.epoch
            run.on_step(replace(step, epoch=done, epochs=before + step.epochs))

        settings = replace(run.settings, lambda_f=lambda_f)
        return fit(replace(run, settings=settings, on_step=on_step), baseline)

    def attempt(lambda_f: float) -> tuple[float, Model]:
        model = at(lambda_f)
        lists = top_lists(run.task, model.z)
        return gap_of(lists.lists), replace(model, lists=lists)

    first_gap = gap_of(baseline.lists)
    if math.isinf(first_gap) or run.verdict(baseline.lists).within:
        return 0.0, at(0.0)
    if run.settings.schedule == "targeted":
        return (lambda_f := strength_for(tolerance, first_gap)), at(lambda_f)
    found = weakest(attempt, first_gap, tolerance, tries=MOST_TRIES, near=NEAR)
    return found.strength, found.result
