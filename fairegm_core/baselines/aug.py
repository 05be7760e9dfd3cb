"""AUG: the plain autoencoder, trained on L_R + λ_f · L_D."""

from fairegm_core.models.autoencoder import train_autoencoder
from fairegm_core.models.encoder import Weights, encode
from fairegm_core.models.training import Model, Run


def fit(run: Run, baseline: Weights) -> Model:
    return Model(z=encode(run.task, train_autoencoder(run, "method", run.settings.lambda_f)))
