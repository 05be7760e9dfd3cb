"""The joint schedule: the paper's Algorithm 1."""

import math
from itertools import count

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Floats
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.autograd import known_product
from fairegm_core.training.loop import Model, Run, checked, report
from fairegm_core.training.losses import link_divergence, reconstruction_loss
from fairegm_core.training.optimiser import Adam, descend
from fairegm_core.training.recommenders.encoder import (
    Weights,
    convolve,
    finish,
    frozen,
    initial_weights,
    project,
)
from fairegm_core.training.repairs.modifications import Modification, Shift
from fairegm_core.training.task import Task


def train_joint(run: Run, modification: Modification) -> Model:
    """Each epoch, one Adam steps W on L_R, and then another steps W_f on L_D."""
    task, epochs = run.task, run.rates.epochs
    rng = generator(run.settings.seed, "autoencoder")  # W starts where the baseline's did
    weights = initial_weights(task, rng)
    for_accuracy = Adam(weights, run.rates.rate)
    # The paper multiplies the gradient by λ_f, which Adam would cancel. The step it cannot.
    rate = run.rates.rate * run.settings.lambda_f
    if isinstance(modification, Shift) and modification.right is None and not task.has_vectors:
        model: _Modified | _WideGFO = _WideGFO(task, weights, modification.parameters[0], rate)
    else:
        model = _Modified(task, weights, modification, rate)

    for epoch in range(1, epochs + 1):
        reconstruction = reconstruction_loss(task, model.embed(), rng)
        descend(reconstruction * task.size, for_accuracy)
        divergence = model.step_on_parity(run.aim.mix)
        losses = {"reconstruction_loss": reconstruction, "link_divergence": divergence}
        report(run, "method", epoch, epochs, None, **losses)
    return Model(z=model.embed().detach(), modification=modification.export(task))


def glorot_normal(task: Task, rows: int, columns: int, rng: np.random.Generator) -> Tensor:
    normal = rng.standard_normal((rows, columns), dtype=np.float32)
    return task.engine.tensor(normal * math.sqrt(2 / (rows + columns)))


class _Modified:
    """The encoder with any modification, and the Adam that trains the modification."""

    def __init__(self, task: Task, weights: Weights, change: Modification, rate: float) -> None:
        self.task, self.weights, self.change = task, weights, change
        self.optimiser = Adam(change.parameters, rate)

    def embed(self) -> Tensor:
        """Z as a function of W."""
        return self._encode(self.weights, trains_change=False)

    def step_on_parity(self, mix: Floats) -> Tensor:
        """One step on L_D. Gives its value before the step."""
        divergence = link_divergence(
            self.task, self._encode(frozen(self.weights), trains_change=True), mix
        )
        # The sum over nodes and not the mean, whose gradient sinks below Adam's ε.
        descend(divergence * self.task.size, self.optimiser)
        return divergence

    def _encode(self, weights: Weights, *, trains_change: bool) -> Tensor:
        for parameter in self.change.parameters:
            parameter.requires_grad_(trains_change)
        task, first = self.task, None if self.task.has_vectors else weights.first
        return checked(finish(task, weights, self.change.mix(task, project(task, weights), first)))


class _WideGFO:
    """The same for GFO's (nodes, features) W_f, which is so large that each pass over it counts.

    Its gradient is never stored, and its step also gives the W_f W1 that the next epoch needs.
    """

    def __init__(self, task: Task, weights: Weights, w_f: Tensor, rate: float) -> None:
        self.task, self.weights, self.w_f, self.rate = task, weights, w_f, rate
        self.moments, self.steps = w_f.new_zeros(2, *w_f.shape), count(1)
        self.shift = task.engine.kernels.dense_product(w_f, weights.first.detach())  # (nodes, 32)
        self.unshifted = convolve(task, project(task, weights))  # Â F W1

    def embed(self) -> Tensor:
        shift = known_product(self.task.engine, self.w_f, self.weights.first, self.shift)
        return checked(finish(self.task, self.weights, self.unshifted + shift))

    def step_on_parity(self, mix: Floats) -> Tensor:
        task, kernels, weights = self.task, self.task.engine.kernels, frozen(self.weights)
        self.unshifted = convolve(task, project(task, self.weights))
        shift = kernels.dense_product(self.w_f, weights.first).requires_grad_()
        z = checked(finish(task, weights, self.unshifted.detach() + shift))
        divergence = link_divergence(task, z, mix)
        (slope,) = torch.autograd.grad(divergence * task.size, shift)
        self.shift = kernels.adam_step(
            self.w_f, self.moments, slope, weights.first, self.rate, next(self.steps)
        )
        return divergence
