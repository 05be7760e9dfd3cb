"""The joint schedule: the paper's Algorithm 1."""

import math
from collections.abc import Callable
from itertools import count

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
    rate = run.recipe.rate * run.settings.lambda_f
    if isinstance(modification, Shift) and modification.right is None and not task.has_vectors:
        step_on_parity = _wide_stepper(task, modification.left, rate)
    else:
        step_on_parity = _stepper(task, modification, rate)

    for epoch in range(1, epochs + 1):
        reconstruction = reconstruction_loss(task, _encode(task, weights, modification), rng)
        descend(for_accuracy, reconstruction * task.size)
        divergence = step_on_parity(frozen(weights))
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


def _stepper(task: Task, modification: Modification, rate: float) -> Callable[[Weights], Tensor]:
    """A function that takes one step on L_D, and gives its value before the step."""
    optimiser = adam(modification.parameters, rate)

    def step(weights: Weights) -> Tensor:
        _set_trainable(modification, True)
        divergence = link_divergence(task, _encode(task, weights, modification))
        # The sum over nodes and not the mean, whose gradient sinks below Adam's ε.
        descend(optimiser, divergence * task.size)
        _set_trainable(modification, False)
        return divergence

    return step


def _wide_stepper(task: Task, w_f: Tensor, rate: float) -> Callable[[Weights], Tensor]:
    """The same for GFO's (nodes, features) W_f, without ever storing a gradient of that size."""
    kernels, moments, steps = task.engine.kernels, w_f.new_zeros(2, *w_f.shape), count(1)

    def step(weights: Weights) -> Tensor:
        shift = kernels.dense_product(w_f, weights.first).requires_grad_()  # (nodes, 32)
        mixed = Shift(shift).mix(task, project(task, weights), None)
        divergence = link_divergence(task, checked(finish(task, weights, mixed)))
        (slope,) = torch.autograd.grad(divergence * task.size, shift)
        kernels.adam_step(w_f, moments, slope, weights.first.T, rate, next(steps))
        return divergence

    return step


def _encode(task: Task, weights: Weights, modification: Modification) -> Tensor:
    first = None if task.has_vectors else weights.first
    return checked(finish(task, weights, modification.mix(task, project(task, weights), first)))


def _set_trainable(modification: Modification, trainable: bool) -> None:
    for parameter in modification.parameters:
        parameter.requires_grad_(trainable)
