"""FairAdj (Li et al., 2021): a variational autoencoder that also learns its link weights.

It alternates between the encoder's weights, on the usual variational loss, and the stored entries
of Â, on the gap between same-group and cross-group scores. Each row of Â stays on the simplex.
"""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.training.loop import Baseline, Model, Run, checked, report
from fairegm_core.training.losses import reconstruction_loss
from fairegm_core.training.optimiser import Adam, descend
from fairegm_core.training.recommenders.encoder import (
    DIMENSIONS,
    Weights,
    encode,
    frozen,
    initial_weights,
)
from fairegm_core.training.task import Task

ROUNDS = 4
WEIGHT_STEPS = 50
LINK_STEPS = 10
LINK_RATE = 0.2


def fit(run: Run, baseline: Baseline) -> Model:
    weights, entries = train(run)
    return Model(z=_distribution(run.task, weights, entries)[0])


def train(run: Run) -> tuple[Weights, Tensor]:
    """The encoder's weights, and the values of Â's stored entries."""
    task = run.task
    rng = generator(run.settings.seed, "fairadj")
    weights = initial_weights(task, rng, outputs=2 * DIMENSIONS)
    optimiser = Adam(weights, run.rates.fairadj_rate)
    rows = task.adjacency.pattern.rows.cpu().numpy()
    entries = task.engine.tensor(1 / np.bincount(rows)[rows])

    steps = ROUNDS * (WEIGHT_STEPS + LINK_STEPS)
    for step in range(steps):
        if step % (WEIGHT_STEPS + LINK_STEPS) < WEIGHT_STEPS:
            mean, log_spread = _distribution(task, weights, entries)
            noise = task.engine.tensor(rng.standard_normal(mean.shape, dtype=np.float32))
            drawn = checked(mean + noise * log_spread.exp())
            to_prior = ((2 * log_spread).exp() + mean**2 - 1 - 2 * log_spread).sum(dim=1).mean() / 2
            # Kipf and Welling's balance, L_R / 2 + KL / n, summed over the nodes.
            descend(reconstruction_loss(task, drawn, rng) * task.size / 2 + to_prior, optimiser)
            gap = score_gap(task, mean.detach())
        else:
            mean, _ = _distribution(task, frozen(weights), entries.requires_grad_())
            gap = score_gap(task, mean)
            stepped = entries - LINK_RATE * torch.autograd.grad(gap, entries)[0]
            entries = task.engine.tensor(onto_simplex(to_numpy(stepped), rows))
        report(run, "method", step + 1, steps, mean.detach(), score_gap=gap)
    return frozen(weights), entries


def score_gap(task: Task, z: Tensor) -> Tensor:
    """(Mean same-group score − mean cross-group score)², over all pairs of nodes with a group."""
    sizes = task.network.group_sizes.astype(np.float64)
    blocks = task.engine.tensor(task.blocks)
    sums = z.new_zeros(task.block_count, z.shape[1]).index_add(0, blocks, z)[:-1]
    with_self = z[blocks < len(sizes)].square().sum()
    within, overall = sums.square().sum(), sums.sum(dim=0).square().sum()
    same = (within - with_self) / max(float(sizes @ (sizes - 1)), 1)
    cross = (overall - within) / float(sizes.sum() ** 2 - sizes @ sizes)
    return (same - cross) ** 2


def onto_simplex(values: Floats, rows: Ints) -> Floats:
    """The nearest values that are non-negative and sum to 1 in each row. `rows` is sorted."""
    falling = values[np.lexsort((-values, rows))].astype(np.float64)
    first = np.searchsorted(rows, rows)
    running = np.cumsum(falling)
    cuts = (running - (running - falling)[first] - 1) / (np.arange(len(rows)) - first + 1)
    # The right cut is the largest of those that the row's prefixes give.
    return np.asarray(np.maximum(values - np.maximum.reduceat(cuts, np.unique(first))[rows], 0))


def _distribution(task: Task, weights: Weights, entries: Tensor) -> tuple[Tensor, Tensor]:
    """Each embedding's mean, and the logarithm of its standard deviation."""
    # Never the published 2F − 1: its large shared offset would blow the spreads up.
    output = checked(encode(replace(task, signed_features=False), weights, entries))
    return output[:, :DIMENSIONS].contiguous(), output[:, DIMENSIONS:].clamp(max=5)
