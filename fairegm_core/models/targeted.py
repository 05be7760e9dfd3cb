"""The targeted schedule: freeze the baseline, and train W_f alone on the top of the lists.

The loss is STRENGTH · λ_f · L_K + drift. W_f starts as no change, so the result differs from
the baseline by the modification and nothing else.
"""

import math

import numpy as np
import torch
from torch import Tensor

from fairegm_core.arrays import Ints
from fairegm_core.models.autograd import with_gradient
from fairegm_core.models.encoder import HIDDEN, Weights, encode, finish, project
from fairegm_core.models.modifications import Modification, Reweighting, Shift
from fairegm_core.models.task import Task
from fairegm_core.models.training import Model, Run, adam, checked, descend, report
from fairegm_core.problem import Network
from fairegm_core.result import KS, LIST_LENGTH
from fairegm_core.seeds import generator

STRENGTH = 0.3
SOFTNESS = 0.1
RATES = {"gfo": 0.03, "cfo": 0.03, "few": 0.1}
REFRESH_EVERY = 10
SPARE = 1.5
EXTRA = 6
CFO_SCALE = 1.0


def train_targeted(run: Run, weights: Weights) -> Model:
    task, settings = run.task, run.settings
    steps = run.recipe.repair_steps if settings.lambda_f else 0
    modification = _no_change(run)
    optimiser = adam(modification.parameters, RATES[settings.method])
    decay = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, max(steps, 1))

    projected, start = project(task, weights), encode(task, weights)
    variance = start.var(dim=0, correction=0).sum().clamp_min(1e-12)
    # With W1 frozen, W_f acts only through W_f W1, which is (nodes, 32). That is what we train.
    # With under 32 independent features, `reachable` keeps it to what some W_f could give.
    inverse = _pseudo_inverse(weights.first) if task.feature_names else None
    reachable = None if inverse is None else inverse @ weights.first
    depths, candidates = candidate_depths(task.network), None

    def embed() -> Tensor:
        return checked(finish(task, weights, modification.mix(task, projected, reachable)))

    for step in range(1, steps + 1):
        z = embed()
        if candidates is None or (step - 1) % REFRESH_EVERY == 0:
            candidates = task.engine.kernels.best_by_block(
                z.detach(), task.blocks, depths, task.adjacency.pattern, candidates
            )
        divergence = list_divergence(task, z, candidates, depths)
        drift = (z - start).square().sum(dim=1).mean() / variance
        report(run, "method", step, steps, z, list_divergence=divergence, drift=drift)
        descend(optimiser, (STRENGTH * settings.lambda_f * divergence + drift) * task.size)
        decay.step()

    z = embed().detach()
    if isinstance(modification, Shift) and inverse is not None:
        # The W_f of least norm that has the trained effect.
        right = inverse if modification.right is None else modification.right @ inverse
        modification = Shift(modification.left, right)
    return Model(z=z, modification=modification.export(task))


def candidate_depths(network: Network) -> Ints:
    """How many candidates each node keeps from each group, and from the nodes with none."""
    sizes = np.append(network.group_sizes, network.size - network.group_sizes.sum())
    depths = np.ceil(SPARE * LIST_LENGTH * sizes / network.size).astype(np.int64) + EXTRA
    return np.minimum(depths, sizes)


def list_divergence(task: Task, z: Tensor, candidates: Tensor, depths: Ints) -> Tensor:
    """L_K: a smooth DP@k, averaged over the nodes and the three list lengths."""
    total, gradient = task.engine.kernels.list_divergence(
        z.detach(), candidates, depths, task.network.shares, KS, SOFTNESS
    )
    return with_gradient(z, total, gradient) / (task.size * len(KS))


def _no_change(run: Run) -> Modification:
    task, c = run.task, run.settings.c

    def trainable(array: np.ndarray) -> Tensor:
        return task.engine.tensor(array).requires_grad_()

    if run.settings.method == "gfo":
        return Shift(trainable(np.zeros((task.size, HIDDEN))))
    if run.settings.method == "cfo":
        # Only one factor is zero: were both, neither would get a gradient.
        added = generator(run.settings.seed, "modification").normal(size=(c, HIDDEN))
        return Shift(
            trainable(np.zeros((task.size, c))), trainable(added * CFO_SCALE / math.sqrt(c))
        )
    return Reweighting(trainable(np.zeros(len(task.adjacency.values))), logarithmic=True)


def _pseudo_inverse(matrix: Tensor) -> Tensor:
    return torch.linalg.pinv(matrix.cpu().double(), rtol=1e-5).float().to(matrix.device)  # type: ignore[no-any-return]
