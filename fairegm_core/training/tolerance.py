"""Repairing to a tolerance: the method is tried at one λ_f after another."""

from collections.abc import Callable
from dataclasses import replace

from fairegm_core.common.arrays import Ints
from fairegm_core.common.search import Try, weakest
from fairegm_core.measure.tolerance import gaps, usual_k
from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.top_lists import top_lists
from fairegm_core.values.progress import Step

MOST_TRIES = 6
NEAR = 0.1


def fit_within(
    run: Run, fit: Callable[[Run, Baseline], Model], baseline: Baseline, baseline_lists: Ints
) -> Try[Model]:
    network, tolerance, k = run.task.network, run.settings.tolerance, usual_k(baseline_lists)
    assert tolerance is not None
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
        gap = gaps(lists.lists, network, k).widest
        return gap, replace(model, lists=lists, search=None, resume=None)

    first_gap = gaps(baseline_lists, network, k).widest
    return weakest(attempt, first_gap, tolerance, tries=MOST_TRIES, near=NEAR)
