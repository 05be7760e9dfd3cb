"""The kernels in plain PyTorch, for GPUs. `engine.Kernels` says what each one returns."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import torch
from scipy.sparse import csr_array
from torch import Tensor
from torch.nn.functional import logsigmoid, one_hot, pad, softplus

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.seeds import tie_order
from fairegm_core.kernels.adam import BETAS, EPSILON, corrections
from fairegm_core.kernels.list_terms import Candidates, ListGoal, ListTerms
from fairegm_core.kernels.sparse import Pattern
from fairegm_core.measure.parity import SMOOTHING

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
    size = len(blocks)
    asked = np.arange(size) if receivers is None else receivers
    best = torch.full((len(asked), int(depths.sum())), MISSING, dtype=torch.int32, device=z.device)
    order = np.argsort(tie_order(size))
    members = [torch.tensor(order[blocks[order] == b], device=z.device) for b in range(len(depths))]
    columns, starts = banned.columns.cpu().numpy(), banned.starts.cpu().numpy()
    bans = csr_array((np.ones(len(columns), dtype=bool), columns, starts), shape=(size, size))
    for rows in _slices(len(asked), size):
        scores = z[torch.tensor(asked[rows], device=z.device)] @ z[-size:].T
        row, column = torch.tensor(np.array(bans[asked[rows]].nonzero()), device=z.device)
        scores[row, column] = -torch.inf
        for nodes, depth, end in zip(members, depths.tolist(), depths.cumsum(), strict=True):
            top, places = scores[:, nodes].topk(min(depth, len(nodes)))
            chosen = torch.where(top > -torch.inf, nodes[places], MISSING)
            best[rows, end - depth : end - depth + chosen.shape[1]] = chosen
    return best


@torch.enable_grad()
def list_terms(z: Tensor, candidates: Candidates, goal: ListGoal, softness: float) -> ListTerms:
    z, (best, blocks, depths, worth, _) = z.detach().requires_grad_(), candidates
    totals, flows, gradient = np.zeros(3), np.zeros(goal.prices.shape), torch.zeros_like(z)

    def by_group(values: Tensor, reduce: Callable[..., Tensor]) -> Tensor:
        return torch.stack(
            [reduce(b, dim=1) for b in torch.split(values, depths.tolist(), 1)[:-1]], 1
        )

    for rows in _slices(len(best), best.shape[1] * z.shape[1], MOST_VALUES):
        mix, *prices = (z.new_tensor(each[blocks[rows]]) for each in (goal.mix, *goal.prices))
        listed = best[rows] != MISSING
        scores = (z[rows, None] * z[-len(best) :][best[rows]]).sum(dim=2)
        scores = scores.masked_fill(~listed, _NEVER)
        wanted = mix * by_group(listed, torch.any)
        wanted = wanted / wanted.sum(dim=1, keepdim=True).clamp_min(1e-30)
        ranked = pad(scores.sort(dim=1, descending=True).values, (0, goal.ks[-1]), value=_NEVER)
        loss, entropy = scores.new_zeros(()) * scores[0, 0], torch.xlogy(wanted, wanted)
        for at, k in enumerate(goal.ks):
            above, full = scores - ranked[:, k - 1 : k], listed.sum(dim=1) >= k
            log_q = by_group(logsigmoid(above / softness), torch.logsumexp).log_softmax(dim=1)
            divergence = (entropy - wanted * log_q)[full].sum()
            loss = loss + goal.weights[at] * divergence + (prices[at] * log_q.exp())[full].sum()
            held = by_group(((above >= 0) & listed).float(), torch.sum)
            np.add.at(flows[at], blocks[rows], held.cpu().numpy())
            totals[1] += divergence.item() * bool(goal.weights[at])
            if k == goal.shown:
                hard = (held + SMOOTHING) / (held.sum(dim=1, keepdim=True) + SMOOTHING)
                totals[2] += (entropy - wanted * hard.log())[full].sum().item()
                if worth is not None:
                    lost = worth[rows] * (listed & full[:, None]) * (-above / softness).sigmoid()
                    loss = loss + lost.sum()
        gradient += torch.autograd.grad(loss, z)[0]
        totals[0] += loss.item()
    return ListTerms(float(totals[0]), gradient, float(totals[1]), float(totals[2]), flows)
