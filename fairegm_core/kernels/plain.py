"""The kernels in plain PyTorch, for GPUs. `engine.Kernels` says what each one returns."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import torch
from scipy.sparse import csr_array
from torch import Tensor
from torch.nn.functional import logsigmoid, one_hot, pad, softplus

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.seeds import tie_order
from fairegm_core.kernels.adam import BETAS, EPSILON, corrections
from fairegm_core.kernels.list_terms import ListTerms
from fairegm_core.kernels.sparse import Pattern

MOST_VALUES = 2**24
MOST_ROWS = 512
_NEVER = -1e30  # finite, because the gradient of a sum of e^-inf is NaN


def _slices(count: int, values_each: int, most: int = MOST_ROWS) -> Iterator[slice]:
    step = max(1, min(most, MOST_VALUES // max(values_each, 1)))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def multiply(pattern: Pattern, values: Tensor, dense: Tensor) -> Tensor:
    product = dense.new_zeros(pattern.height, dense.shape[1])
    for part in _slices(len(values), dense.shape[1], MOST_VALUES):
        product.index_add_(0, pattern.rows[part], values[part, None] * dense[pattern.columns[part]])
    return product


def dense_product(w_f: Tensor, first: Tensor) -> Tensor:
    return w_f @ first


def transposed_product(w_f: Tensor, slope: Tensor) -> Tensor:
    return w_f.T @ slope


def adam_step(
    w_f: Tensor, moments: Tensor, slope: Tensor, first: Tensor, rate: float, step: int
) -> Tensor:
    gradient, (of_mean, of_square) = slope @ first.T, corrections(step)
    mean = moments[0].lerp_(gradient, 1 - BETAS[0])
    square = moments[1].lerp_(gradient.square_(), 1 - BETAS[1])
    w_f.addcdiv_(mean, (square / of_square).sqrt_().add_(EPSILON), value=-rate / of_mean)
    return w_f @ first


def entry_dots(pattern: Pattern, left: Tensor, right: Tensor) -> Tensor:
    dots = left.new_empty(len(pattern.rows))
    for part in _slices(len(dots), left.shape[1], MOST_VALUES):
        dots[part] = (left[pattern.rows[part]] * right[pattern.columns[part]]).sum(dim=1)
    return dots


def softplus_pairs(z: Tensor, batch: int, with_gradient: bool) -> tuple[float, Tensor]:
    nodes, width = z.shape
    batch = min(batch, nodes)
    batches = pad(z, (0, 0, 0, -nodes % batch)).view(-1, batch, width)
    real = pad(z.new_ones(nodes), (0, -nodes % batch)).view(-1, batch)
    gradient = torch.zeros_like(batches)
    total = 0.0
    for rows in _slices(batch, nodes):
        scores = batches[:, rows] @ batches.mT  # (batches, rows, batch)
        by_row = (softplus(scores) * real[:, None]).sum(dim=2) * real[:, rows]
        total += float(by_row.cpu().double().sum())
        if with_gradient:
            gradient[:, rows] = 2 * scores.sigmoid() @ batches
    return total, gradient.view(-1, width)[:nodes]


def _chances(z: Tensor, rows: slice) -> Tensor:
    """σ(s_vu) for some v and every u, with 0 where u = v."""
    chances = (z[rows] @ z.T).sigmoid()
    chances.diagonal(rows.start).zero_()
    return chances


def group_mass(z: Tensor, blocks: Ints, count: int) -> tuple[Tensor, Callable[[Tensor], Tensor]]:
    z = z.detach()
    member = one_hot(torch.tensor(blocks, dtype=torch.int64), count).to(z)
    parts = [_chances(z, rows) @ member for rows in _slices(len(z), len(z))]
    return torch.cat(parts).cpu().double(), partial(_group_mass_gradient, z, blocks)


def _group_mass_gradient(z: Tensor, blocks: Ints, weights: Tensor) -> Tensor:
    block = torch.tensor(blocks, device=z.device)
    weights = weights.float().to(z.device)
    gradient = torch.empty_like(z)
    for rows in _slices(len(z), len(z)):
        chances = _chances(z, rows)
        both_ways = weights[rows][:, block] + weights[:, block[rows]].T
        gradient[rows] = (chances * (1 - chances) * both_ways) @ z
    return gradient


def best_by_block(
    z: Tensor,
    blocks: Ints,
    depths: Ints,
    banned: Pattern,
    hint: Tensor | None,
    receivers: Ints | None = None,
) -> Tensor:
    asked = np.arange(len(z)) if receivers is None else receivers
    best = torch.full((len(asked), int(depths.sum())), MISSING, dtype=torch.int32, device=z.device)
    order = np.argsort(tie_order(len(z)))
    members = [torch.tensor(order[blocks[order] == b], device=z.device) for b in range(len(depths))]
    columns, starts = banned.columns.cpu().numpy(), banned.starts.cpu().numpy()
    bans = csr_array((np.ones(len(columns), dtype=bool), columns, starts), shape=(len(z), len(z)))
    for rows in _slices(len(asked), len(z)):
        scores = z[torch.tensor(asked[rows], device=z.device)] @ z.T
        row, column = torch.tensor(np.array(bans[asked[rows]].nonzero()), device=z.device)
        scores[row, column] = -torch.inf
        for nodes, depth, end in zip(members, depths.tolist(), depths.cumsum(), strict=True):
            top, places = scores[:, nodes].topk(min(depth, len(nodes)))
            chosen = torch.where(top > -torch.inf, nodes[places], MISSING)
            best[rows, end - depth : end - depth + chosen.shape[1]] = chosen
    return best


@torch.enable_grad()
def list_divergence(
    z: Tensor,
    candidates: Tensor,
    depths: Ints,
    shares: Floats,
    ks: tuple[int, ...],
    softness: float,
    shown: int,
    worth: Tensor | None,
    order: Ints | None = None,
) -> ListTerms:
    z = z.detach().requires_grad_()
    sizes = depths.tolist()
    population = torch.tensor(shares, dtype=torch.float32, device=z.device)
    total, all_lost, places, gradient = 0.0, 0.0, np.zeros(len(shares)), torch.zeros_like(z)
    for rows in _slices(len(z), candidates.shape[1] * z.shape[1], MOST_VALUES):
        listed = candidates[rows] != MISSING
        scores = (z[rows, None] * z[candidates[rows]]).sum(dim=2).masked_fill(~listed, _NEVER)
        present = torch.stack([b.any(dim=1) for b in torch.split(listed, sizes, 1)[:-1]], dim=1)
        wanted = population * present
        wanted = wanted / wanted.sum(dim=1, keepdim=True).clamp_min(1e-30)
        ranked = scores.sort(dim=1, descending=True).values
        loss = lost = scores.new_zeros(()) * scores[0, 0]
        for k in (k for k in ks if k <= ranked.shape[1]):
            inside = logsigmoid((scores - ranked[:, k - 1 : k]) / softness)
            mass = torch.stack(
                [b.logsumexp(dim=1) for b in torch.split(inside, sizes, 1)[:-1]], dim=1
            )
            terms = torch.xlogy(wanted, wanted) - wanted * mass.log_softmax(dim=1)
            full = listed.sum(dim=1) >= k
            loss = loss + terms[full].sum()
            if k == shown:
                above, counted = scores - ranked[:, k - 1 : k], listed & full[:, None]
                held = ((above >= 0) & counted).sum(dim=0)
                places += [int(part.sum()) for part in torch.split(held, sizes)[:-1]]
                if worth is not None:
                    lost = (worth[rows] * counted * (-above / softness).sigmoid()).sum()
        gradient += torch.autograd.grad(loss + lost, z)[0]
        total, all_lost = total + loss.item(), all_lost + lost.item()
    return ListTerms(total, all_lost, places, gradient)
