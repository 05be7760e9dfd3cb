"""Training the autoencoder with its graph left as it is."""

from collections.abc import Mapping
from functools import partial

from torch import Tensor

from fairegm_core.common.seeds import generator
from fairegm_core.training.loop import Baseline, Run, checked, report
from fairegm_core.training.losses import link_divergence, reconstruction_loss
from fairegm_core.training.optimiser import Adam, descend
from fairegm_core.training.recommenders.encoder import (
    Weights,
    convolve,
    encode,
    finish,
    frozen,
    initial_weights,
    project,
)
from fairegm_core.training.task import Task
from fairegm_core.values.progress import Phase


def train(run: Run) -> dict[str, Tensor]:
    return train_autoencoder(run, "baseline")._asdict()


def restore(task: Task, trained: Mapping[str, Tensor]) -> Baseline:
    weights = Weights(**trained)
    projected = project(task, weights)
    return Baseline(
        projected=projected,
        mixed=convolve(task, projected),
        finish=partial(finish, task, weights),
        first=None if task.has_vectors else weights.first,
    )


def train_autoencoder(run: Run, phase: Phase, divergence_weight: float = 0) -> Weights:
    """Minimise L_R + divergence_weight · L_D."""
    task, epochs = run.task, run.rates.epochs
    rng = generator(run.settings.seed, "autoencoder")
    weights = initial_weights(task, rng)
    optimiser = Adam(weights, run.rates.rate)
    for epoch in range(1, epochs + 1):
        z = checked(encode(task, weights))
        loss = reconstruction_loss(task, z, rng)
        losses = {"reconstruction_loss": loss}
        if divergence_weight:
            losses["link_divergence"] = link_divergence(task, z, run.aim.mix)
            loss = loss.cpu() + divergence_weight * losses["link_divergence"]
        report(run, phase, epoch, epochs, z, **losses)
        # Summed over nodes, or on a large graph Adam's ε would swallow each node's gradient.
        descend(loss * task.size, optimiser)
    return frozen(weights)
