"""AUG: the plain autoencoder, trained on L_R + λ_f · L_D."""

from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.recommenders.autoencoder import train_autoencoder
from fairegm_core.training.recommenders.encoder import encode


def fit(run: Run, baseline: Baseline) -> Model:
    return Model(z=encode(run.task, train_autoencoder(run, "method", run.settings.lambda_f)))
