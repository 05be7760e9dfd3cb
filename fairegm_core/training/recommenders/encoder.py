"""The two-layer graph autoencoder: Z = Â · relu(Â F W1 + b1) · W2 + b2."""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Floats
from fairegm_core.kernels.autograd import multiply
from fairegm_core.training.task import Task

HIDDEN = 32
DIMENSIONS = 16


class Weights(NamedTuple):
    first: Tensor
    """W1: one row of 32 for each feature, and then each node's learned vector, if it has one."""
    first_bias: Tensor
    second: Tensor
    second_bias: Tensor


def initial_weights(task: Task, rng: np.random.Generator, outputs: int = DIMENSIONS) -> Weights:
    inputs = task.feature_count + (task.size if task.has_vectors else 0)
    arrays = (
        _glorot_uniform(inputs, HIDDEN, rng),
        np.zeros(HIDDEN),
        _glorot_uniform(HIDDEN, outputs, rng),
        np.zeros(outputs),
    )
    return Weights(*(task.engine.tensor(array).requires_grad_() for array in arrays))


def frozen(weights: Weights) -> Weights:
    return Weights(*(weight.detach() for weight in weights))


def project(task: Task, weights: Weights) -> Tensor:
    """F W1: (nodes, 32)."""
    if task.features is None:
        return weights.first
    if task.has_vectors:
        of_features, vectors = torch.split(weights.first, [task.feature_count, task.size])
        return multiply(task.engine, task.features, of_features) + vectors
    projected = multiply(task.engine, task.features, weights.first)
    # (2F − 1) W1, worked out so that F stays sparse.
    return 2 * projected - weights.first.sum(dim=0) if task.signed_features else projected


def convolve(task: Task, dense: Tensor, entries: Tensor | None = None) -> Tensor:
    """Â · dense, optionally with other values in Â's stored entries."""
    return multiply(task.engine, task.adjacency, dense, entries)


def finish(task: Task, weights: Weights, mixed: Tensor, entries: Tensor | None = None) -> Tensor:
    """Z, from the first layer's Â F W1 or a modification of it."""
    hidden = torch.relu(mixed + weights.first_bias)
    return convolve(task, hidden @ weights.second, entries) + weights.second_bias


def encode(task: Task, weights: Weights, entries: Tensor | None = None) -> Tensor:
    return finish(task, weights, convolve(task, project(task, weights), entries), entries)


def _glorot_uniform(rows: int, columns: int, rng: np.random.Generator) -> Floats:
    limit = math.sqrt(6 / (rows + columns))
    return rng.uniform(-limit, limit, (rows, columns))
