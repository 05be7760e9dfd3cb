"""The targeted schedule: freeze the baseline, and train W_f alone on the top of the lists.

The loss is strength · λ_f · L_K + drift. W_f starts as no change, so the result differs from
the baseline by the modification and nothing else. The constants were chosen on links held out
from the training links, and are the same for every graph.
"""

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels.autograd import with_gradient
from fairegm_core.training.loop import Model, Run, adam, checked, descend, report
from fairegm_core.training.recommenders.encoder import Weights, encode, finish, project
from fairegm_core.training.repairs.modifications import Modification, Shift
from fairegm_core.training.task import Task
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS, LIST_LENGTH

_BETAS = (0.7, 0.9)  # a short memory, because the loss sharpens as training goes on
# A soft cut lets distant candidates feel the pull. A sharp one gives no credit for a near miss.
_FIRST_SOFTNESS, _LAST_SOFTNESS = 0.1, 0.015
_REFRESH_EVERY = 10
_SPARE_CANDIDATES = 6


def train_targeted(run: Run, weights: Weights, modification: Modification) -> Model:
    task, settings = run.task, run.settings
    steps = run.rates.repair_steps if settings.lambda_f else 0
    push = METHODS[settings.method].push
    assert push is not None
    strength = push.strength * settings.lambda_f
    trained = [parameter.requires_grad_() for parameter in modification.parameters]
    optimiser = adam(trained, push.rate, _BETAS)
    decay = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, max(steps, 1))

    projected, start = project(task, weights), encode(task, weights)
    variance = start.var(dim=0, correction=0).sum().clamp_min(1e-12)
    depths, candidates = candidate_depths(task.network), None

    def embed() -> Tensor:
        # With W1 frozen, W_f acts only through W_f W1, which is (nodes, 32). That is what we train.
        return checked(finish(task, weights, modification.mix(task, projected, None)))

    for step in range(1, steps + 1):
        z = embed()  # (nodes, 16)
        if candidates is None or (step - 1) % _REFRESH_EVERY == 0:
            candidates = task.engine.kernels.best_by_block(
                z.detach(), task.blocks, depths, task.adjacency.pattern, candidates
            )  # (nodes, Σ depths)
        softness = _FIRST_SOFTNESS * (_LAST_SOFTNESS / _FIRST_SOFTNESS) ** (step / steps)
        divergence = list_divergence(task, z, candidates, depths, softness)
        drift = (z - start).square().sum() / (task.size * variance)
        report(run, "method", step, steps, z, list_divergence=divergence, drift=drift)
        descend(optimiser, (strength * divergence + drift) * task.size)
        decay.step()

    z = embed().detach()
    if isinstance(modification, Shift) and not task.has_vectors:
        modification = _in_feature_space(modification, weights.first)
    return Model(z=z, modification=modification.export(task))


def candidate_depths(network: Network) -> Ints:
    """How many candidates a node keeps from each group, and from the nodes that have none.

    Twice a group's share of a list is enough to tell that the group has too many places in it.
    """
    sizes = np.append(network.group_sizes, network.size - network.group_sizes.sum())
    places = np.ceil(LIST_LENGTH * np.minimum(2 * sizes / network.size, 1)).astype(np.int64)
    return np.asarray(np.minimum(places + _SPARE_CANDIDATES, sizes))


def list_divergence(
    task: Task, z: Tensor, candidates: Tensor, depths: Ints, softness: float
) -> Tensor:
    """L_K: a smooth DP@k, averaged over the nodes and the three list lengths."""
    total, gradient = task.engine.kernels.list_divergence(
        z.detach(), candidates, depths, task.network.shares, KS, softness
    )
    return with_gradient(z, total, gradient) / (task.size * len(KS))


def _in_feature_space(shift: Shift, first: Tensor) -> Shift:
    """The W_f of least norm whose product with W1 is the trained shift."""
    inverse = torch.linalg.pinv(first.cpu().double()).float().to(first.device)
    return Shift(shift.left, inverse if shift.right is None else shift.right @ inverse)
