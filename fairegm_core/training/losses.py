"""The paper's two losses. Neither forms an n × n array."""

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import one_hot, softplus

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.kernels.autograd import entry_scores, group_mass, with_gradient
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.training.task import Task

EXACT_UP_TO = 4000
"""On a graph with more nodes, training samples L_R's non-links."""
BATCH = 256
"""Each epoch, a sampled L_R sets a node against this many others."""
_SUMMED_AT_ONCE = 1024
"""In float32, whose error over a million terms would be larger than a small L_D."""


def is_sampled(task: Task) -> bool:
    return task.size > EXACT_UP_TO


def reconstruction_loss(task: Task, z: Tensor, rng: np.random.Generator | None = None) -> Tensor:
    """L_R: the mean over all n² pairs of the cross-entropy, links weighted (n² − 2|E|) / 2|E|.

    Every pair is first charged as a non-link, and then the links are put right. Given `rng`, a
    large graph gets an unbiased estimate of the first part.
    """
    pairs, directed_links = task.size**2, 2 * len(task.network.train)
    link_weight = (pairs - directed_links) / directed_links
    scores = entry_scores(task.engine, task.links, z)
    correction = 2 * (link_weight * softplus(-scores) - softplus(scores)).sum()
    if rng is not None and is_sampled(task):
        return (_sampled_softplus(task, z, rng) + correction) / pairs
    return (_softplus_in_batches(task, z, task.size) + correction) / pairs


def link_divergence(task: Task, z: Tensor, mix: Floats | None = None) -> Tensor:
    """L_D: the mean over v of KL(P_S ‖ f(v)), where f(v) ∝ Σ_{u≠v} σ(z_v · z_u) S_u.

    The paper's program counts u = v too. L_D can fall below 1e-8, so it is finished in float64,
    on the CPU. An aim's `mix` takes the place of P_S.
    """
    mass = group_mass(task.engine, z, task.blocks, task.block_count)
    if task.published:
        own = z.square().sum(dim=1, keepdim=True).sigmoid().cpu().double()
        mass = mass.scatter_add(1, torch.tensor(task.blocks, dtype=torch.int64)[:, None], own)
    return _mean_divergence(task, mass[:, :-1], task.blocks, mix)


def link_divergence_of(task: Task, z: Tensor, receivers: Ints) -> Tensor:
    """L_D's mean over a few receivers only, with no gradient."""
    chosen, mass = z[task.engine.tensor(receivers)], np.zeros((len(receivers), task.block_count))
    members = one_hot(task.engine.tensor(task.blocks).long(), task.block_count)
    for start in range(0, len(z), _SUMMED_AT_ONCE):
        part = slice(start, start + _SUMMED_AT_ONCE)
        mass += to_numpy((chosen @ z[part].T).sigmoid_() @ members[part].float())
    if not task.published:
        own = to_numpy(chosen.square().sum(dim=1).sigmoid())
        mass[np.arange(len(receivers)), task.blocks[receivers]] -= own
    return _mean_divergence(task, torch.from_numpy(mass[:, :-1]), task.blocks[receivers])


def _mean_divergence(task: Task, mass: Tensor, blocks: Ints, aim: Floats | None = None) -> Tensor:
    sizes = task.network.group_sizes
    # The only member of a group can meet nobody from it. That term would be infinite.
    alone = (blocks[:, None] == np.arange(len(sizes))) & (sizes == 1) & (not task.published)
    wanted = np.where(alone, 0, task.network.shares if aim is None else aim[blocks])
    population = torch.from_numpy(wanted / wanted.sum(axis=1, keepdims=True))
    mass = mass.clamp_min(1e-30)
    mix = mass / mass.sum(dim=1, keepdim=True)
    return (torch.xlogy(population, population) - population * mix.log()).sum(dim=1).mean()


def _softplus_in_batches(task: Task, z: Tensor, batch: int) -> Tensor:
    wanted = z.requires_grad and torch.is_grad_enabled()
    return with_gradient(z, *task.engine.kernels.softplus_pairs(z.detach(), batch, wanted))


def _sampled_softplus(task: Task, z: Tensor, rng: np.random.Generator) -> Tensor:
    """Shuffle the nodes into batches, and scale up the pairs that fall inside one.

    Whole batches run at the speed of a matrix product, far above that of scattered pairs.
    """
    shuffled = z.index_select(0, task.engine.tensor(rng.permutation(task.size)))
    full, rest = divmod(task.size, BATCH)
    scale = task.size * (task.size - 1) / (full * BATCH * (BATCH - 1) + rest * (rest - 1))
    diagonal = softplus(z.square().sum(dim=1)).sum()
    return scale * (_softplus_in_batches(task, shuffled, BATCH) - diagonal) + diagonal
