"""The ranker's loss and its gradient, a few pairs at a time, so that the work stays in the cache.

`Ranker.loss` is the same by PyTorch's own differentiation.
"""

import math

import torch
from torch import Tensor
from torch.nn.functional import softplus

from fairegm_core.kernels.threads import PARTS, run_parts

_PAIRS = 256


def ranking_loss(
    z: Tensor, sharpness: float, pairs: Tensor, rivals: Tensor
) -> tuple[float, Tensor, float]:
    """The mean loss, and its gradients in z and in the logarithm of the sharpness."""
    keys, count = z.index_select(0, rivals), pairs.numel()
    offset, by_pair = math.log(len(z) / len(rivals)), pairs.T.contiguous()
    of_ends, of_keys = z.new_empty(*by_pair.shape, z.shape[1]), z.new_zeros(PARTS, *keys.shape)
    losses, of_sharpness = [0.0] * PARTS, [0.0] * PARTS

    def work(part: int) -> None:
        for start in range(part * _PAIRS, len(by_pair), PARTS * _PAIRS):
            ends = z.index_select(0, by_pair[start : start + _PAIRS].flatten())
            partners = _swapped(ends)
            scales = sharpness / ends.norm(dim=1, keepdim=True).clamp_min(1e-12)
            queries = ends * scales
            weights = queries @ keys.T  # (2 · pairs, rivals)
            highest = weights.amax(dim=1, keepdim=True)
            sums = weights.sub_(highest).exp_().sum(dim=1, keepdim=True)
            excess = sums.log() + highest + offset - (queries * partners).sum(dim=1, keepdim=True)
            slopes = excess.sigmoid() / count
            of_queries = (weights @ keys).div_(sums).sub_(partners).mul_(slopes)
            of_keys[part].addmm_(weights.T, queries * (slopes / sums))
            # Only the part of the slope that is across a query can turn it.
            along = (of_queries * queries).sum(dim=1, keepdim=True)
            of_queries.addcmul_(queries, along, value=-(sharpness**-2)).mul_(scales)
            of_queries.sub_(_swapped(queries * slopes))
            of_ends[start : start + _PAIRS] = of_queries.view(-1, 2, z.shape[1])
            losses[part] += float(softplus(excess).sum())
            of_sharpness[part] += float(along.sum())

    run_parts(work)
    gradient = torch.zeros_like(z).index_add_(0, by_pair.flatten(), of_ends.flatten(0, 1))
    gradient.index_add_(0, rivals, of_keys.sum(dim=0))
    return sum(losses) / count, gradient, sum(of_sharpness)


def _swapped(ends: Tensor) -> Tensor:
    """The two rows of each pair change places."""
    return ends.view(-1, 2, ends.shape[1]).flip(1).view(ends.shape)
