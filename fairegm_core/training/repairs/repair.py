"""The method behind the rows for GFO, CFO and FEW."""

from fairegm_core.training.loop import Model, Run
from fairegm_core.training.recommenders.encoder import Weights
from fairegm_core.training.repairs.joint import train_joint
from fairegm_core.training.repairs.targeted import train_targeted


def fit(run: Run, baseline: Weights) -> Model:
    # At λ_f = 0 the joint schedule would keep W_f's random start, which is noise and no repair.
    if run.settings.schedule == "joint" and run.settings.lambda_f > 0:
        return train_joint(run)
    return train_targeted(run, baseline)
