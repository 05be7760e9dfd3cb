"""Repairing to a tolerance: the method is tried at one λ_f after another."""

import math
from collections.abc import Callable
from dataclasses import replace

from fairegm_core.common.arrays import Ints
from fairegm_core.common.search import Try, weakest
from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.top_lists import top_lists
from fairegm_core.values.progress import Step

MOST_TRIES = 6
NEAR = 0.1


def fit_within(
    run: Run, fit: Callable[[Run, Baseline], Model], baseline: Baseline, baseline_lists: Ints
) -> Try[Model]:

    def gap_of(lists: Ints) -> float:
        gap = run.verdict(lists).gap
        return math.inf if gap is None else gap

    resume: Callable[[Run], Model] | None = None
    done = 0

    def attempt(lambda_f: float) -> tuple[float, Model]:
        nonlocal resume
        before = done

        def on_step(step: Step) -> None:
            """The tries make one curve."""
            nonlocal done
            done = before + step.epoch
            run.on_step(replace(step, epoch=done, epochs=before + step.epochs))

        this = replace(run, settings=replace(run.settings, lambda_f=lambda_f), on_step=on_step)
        model = resume(this) if resume else fit(this, baseline)
        resume, lists = model.resume, top_lists(run.task, model.z, model.search)
        gap = gap_of(lists.lists)
        return gap, replace(model, lists=lists, search=None, resume=None)

    first_gap = gap_of(baseline_lists)
    return weakest(attempt, first_gap, run.standard.tolerance, tries=MOST_TRIES, near=NEAR)
