"""The method behind the rows for GFO, CFO and FEW."""

from fairegm_core.models.encoder import Weights
from fairegm_core.models.joint import train_joint
from fairegm_core.models.targeted import train_targeted
from fairegm_core.models.training import Model, Run


def fit(run: Run, baseline: Weights) -> Model:
    # At λ_f = 0 the joint schedule would keep W_f's random start, which is noise and no repair.
    if run.settings.schedule == "joint" and run.settings.lambda_f > 0:
        return train_joint(run)
    return train_targeted(run, baseline)
