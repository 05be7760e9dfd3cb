"""Which schedule trains a modification."""

from collections.abc import Callable
from typing import TypeAlias

from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.repairs.joint import train_joint
from fairegm_core.training.repairs.modifications import Modification
from fairegm_core.training.repairs.targeted import train_targeted

Start: TypeAlias = Callable[[Run], Modification]


def repair(run: Run, baseline: Baseline, no_change: Start, random_start: Start) -> Model:
    # At λ_f = 0 the joint schedule would keep W_f's random start, which is noise and no repair.
    if run.settings.schedule == "joint" and run.settings.lambda_f > 0:
        return train_joint(run, random_start(run))
    return train_targeted(run, baseline, no_change(run))
