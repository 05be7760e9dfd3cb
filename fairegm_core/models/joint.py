"""The joint schedule: the paper's Algorithm 1."""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.models.encoder import (
    HIDDEN,
    Weights,
    finish,
    frozen,
    initial_weights,
    project,
)
from fairegm_core.models.losses import link_divergence, reconstruction_loss
from fairegm_core.models.modifications import Modification, Reweighting, Shift
from fairegm_core.models.task import Task
from fairegm_core.models.training import Model, Run, adam, checked, descend, report
from fairegm_core.seeds import generator


def train_joint(run: Run) -> Model:
    """Each epoch, one Adam steps W on L_R, and then another steps W_f on L_D."""
    task, epochs = run.task, run.recipe.epochs
    rng = generator(run.settings.seed, "autoencoder")  # W starts where the baseline's did
    weights = initial_weights(task, rng)
    modification = initial_modification(run)
    for_accuracy = adam(weights, run.recipe.rate)
    # The paper multiplies the gradient by λ_f, which Adam would cancel. The step it cannot.
    for_parity = adam(modification.parameters, run.recipe.rate * run.settings.lambda_f)

    for epoch in range(1, epochs + 1):
        _set_trainable(modification, False)
        reconstruction = reconstruction_loss(task, _encode(task, weights, modification), rng)
        descend(for_accuracy, reconstruction * task.size)

        _set_trainable(modification, True)
        divergence = link_divergence(task, _encode(task, frozen(weights), modification))
        # The sum over nodes and not the mean, whose gradient sinks below Adam's ε.
        descend(for_parity, divergence * task.size)
        losses = {"reconstruction_loss": reconstruction, "link_divergence": divergence}
        report(run, "method", epoch, epochs, None, **losses)

    z = _encode(task, weights, modification).detach()
    return Model(z=z, modification=modification.export(task))


def initial_modification(run: Run) -> Modification:
    task, c = run.task, run.settings.c
    rng = generator(run.settings.seed, "modification")
    width = len(task.feature_names) or HIDDEN

    def glorot_normal(rows: int, columns: int) -> Tensor:
        normal = rng.standard_normal((rows, columns), dtype=np.float32)
        return task.engine.tensor(normal * math.sqrt(2 / (rows + columns)))

    if run.settings.method == "gfo":
        return Shift(glorot_normal(task.size, width))
    if run.settings.method == "cfo":
        return Shift(glorot_normal(task.size, c), glorot_normal(c, width))
    return Reweighting(torch.ones_like(task.adjacency.values))


def _encode(task: Task, weights: Weights, modification: Modification) -> Tensor:
    first = None if task.has_vectors else weights.first
    return checked(finish(task, weights, modification.mix(task, project(task, weights), first)))


def _set_trainable(modification: Modification, trainable: bool) -> None:
    for parameter in modification.parameters:
        parameter.requires_grad_(trainable)
