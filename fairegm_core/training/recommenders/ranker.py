"""The ranker: a graph autoencoder that is trained to rank.

    X  = F W + a E                       E is a learned vector for each node
    H1 = Â X                             GFO, CFO and FEW act here
    H2 = Â H1
    z  = r · unit(w1 H1 + w2 H2 + b)     r = (degree / typical degree)^γ

A pair's score is z_v · z_u: a cosine, times a learned regard for well-linked nodes. The constants
were chosen on links held out from the training links, and are the same for every graph.
"""

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import cast

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import normalize, softplus

from fairegm_core.common.arrays import Ints
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.autograd import multiply, onto_sphere, scaled, with_gradient
from fairegm_core.kernels.memory import reusing_memory
from fairegm_core.kernels.sparse import SparseMatrix
from fairegm_core.kernels.tuned.ranking import ranking_loss
from fairegm_core.training.loop import Baseline, Run, checked, report
from fairegm_core.training.optimiser import Adam, descend
from fairegm_core.training.recommenders.validation import hold_out
from fairegm_core.training.task import Task, normalised
from fairegm_core.values.recommenders import RECOMMENDERS

WIDTH = RECOMMENDERS["ranker"].width
HIDDEN_SHARE = 0.3
FEWEST_TARGETS = 2048
RIVALS = 256
CHECK_EVERY = 5
PATIENCE = 20
"""Steps with no gain of `LEAST_GAIN` on the validation links."""
LEAST_GAIN = 0.002
LAST_STEPS = 5
"""With the validation links back in."""


class Ranker(nn.Module):
    """On PyTorch Geometric's light graph convolution, for any device."""

    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        super().__init__()
        self.task = task

        def unit_rows(count: int) -> nn.Parameter:
            rows = rng.standard_normal((count, WIDTH), dtype=np.float32) / math.sqrt(WIDTH)
            return nn.Parameter(torch.from_numpy(rows))

        self.first = unit_rows(task.feature_count)  # W
        self.vectors = unit_rows(task.size)  # E
        self.bias = nn.Parameter(torch.zeros(WIDTH))  # b
        self.hop_weights = nn.Parameter(torch.ones(2))  # w1, w2
        self.log_own = nn.Parameter(torch.tensor(math.log(0.3)))  # log a
        self.popularity = nn.Parameter(torch.tensor(0.015))  # γ
        self.log_sharpness = nn.Parameter(torch.tensor(math.log(1 / 0.15)))
        self.to(task.engine.device)

    def project(self) -> Tensor:
        """X: (nodes, 64)."""
        x, features = scaled(self.vectors, self.log_own.exp()), self.task.features
        return x if features is None else x + multiply(self.task.engine, features, self.first)

    @cached_property
    def layer(self) -> nn.Module:
        from torch_geometric.nn import LGConv  # Slow to import, and the CPU has its own kernels.

        return cast(nn.Module, LGConv(normalize=False))

    def convolve(self, adjacency: SparseMatrix, x: Tensor) -> Tensor:
        """Â · x."""
        links = torch.stack([adjacency.pattern.columns, adjacency.pattern.rows]).long()
        return cast(Tensor, self.layer(x, links, adjacency.values))

    def finish(self, adjacency: SparseMatrix, degrees: Tensor, h1: Tensor) -> Tensor:
        """Z, from H1 or a modification of it."""
        h = self.hop_weights[0] * h1 + self.hop_weights[1] * self.convolve(adjacency, h1)
        return normalize(h + self.bias) * self.log_lengths(degrees).exp()[:, None]

    def log_lengths(self, degrees: Tensor) -> Tensor:
        """log r: (nodes,)."""
        return self.popularity * (degrees.log() - degrees.log().mean())

    def forward(self, links: SparseMatrix, kept: Tensor) -> Tensor:
        """Z, from the entries of `links` where `kept` is 1."""
        adjacency, degrees = normalised(links, kept)
        return self.finish(adjacency, degrees, self.convolve(adjacency, self.project()))

    def loss(self, z: Tensor, pairs: Tensor, rivals: Tensor) -> Tensor:
        """For each pair (v, u) in both directions, the softmax loss of u against the rivals,
        whose sum is scaled up to all the nodes."""
        ends = z.index_select(0, pairs.flatten()).view(2, -1, WIDTH)
        queries = normalize(ends, dim=2) * self.log_sharpness.exp()
        right = (queries * ends.flip(0)).sum(dim=2).flatten()  # (2 · pairs,)
        others = (queries.view(-1, WIDTH) @ z.index_select(0, rivals).T).logsumexp(dim=1)
        return softplus(others + math.log(len(z) / len(rivals)) - right).mean()

    def optimisers(self) -> list[Adam]:
        unit = 1 / math.sqrt(WIDTH)
        rates = [
            ([self.first], 0.2 * unit),
            ([self.vectors], 0.1 * unit),
            ([self.bias], 0.02 * unit),
            ([self.hop_weights, self.log_own, self.log_sharpness], 0.015),
            ([self.popularity], 0.005),
        ]
        return [Adam(parameters, rate, (0.9, 0.99)) for parameters, rate in rates]


class TunedRanker(Ranker):
    """The same model on the CPU's compiled kernels."""

    def convolve(self, adjacency: SparseMatrix, x: Tensor) -> Tensor:
        return multiply(self.task.engine, adjacency, x)

    def finish(self, adjacency: SparseMatrix, degrees: Tensor, h1: Tensor) -> Tensor:
        return onto_sphere(adjacency, h1, self.hop_weights, self.bias, self.log_lengths(degrees))

    def loss(self, z: Tensor, pairs: Tensor, rivals: Tensor) -> Tensor:
        sharpness = self.log_sharpness.exp().item()
        value, of_z, of_sharpness = ranking_loss(z.detach(), sharpness, pairs, rivals)
        through_sharpness = with_gradient(self.log_sharpness, 0, torch.tensor(of_sharpness))
        return with_gradient(z, value, of_z) + through_sharpness


def ranker_for(task: Task, rng: np.random.Generator) -> Ranker:
    return (TunedRanker if task.engine.is_tuned else Ranker)(task, rng)


def train(run: Run) -> dict[str, Tensor]:
    with reusing_memory(run.task.approximate):
        return _train(run)


def _train(run: Run) -> dict[str, Tensor]:
    """Until the validation links stop gaining. Then from the best step on, with those links too."""
    task, most = run.task, run.rates.epochs
    rng = generator(run.settings.seed, "ranker")
    model = ranker_for(task, rng)
    optimisers, validation = model.optimisers(), hold_out(task, rng)
    step = partial(_step, model, optimisers, rng)

    last_steps = min(LAST_STEPS, most)
    best, best_miss, to_beat, last_gain, done = _copy(model), math.inf, math.inf, 0, 0
    while done < most - last_steps and done < last_gain + PATIENCE:
        done += 1
        losses: dict[str, Tensor | float] = {"ranking_loss": step(validation.rest)}
        if done % CHECK_EVERY == 0 or done == most - last_steps:
            with torch.no_grad():
                z = model(validation.rest, torch.ones_like(validation.rest.values))
            losses["validation_miss"] = miss = validation.miss(z)
            if miss <= best_miss:
                best, best_miss = _copy(model), miss
            if miss <= to_beat or miss == 1:  # With no link found yet, nothing can be told.
                to_beat, last_gain = miss - LEAST_GAIN, done
        report(run, "baseline", done, most, None, **losses)

    model.load_state_dict(best)
    for epoch in range(done + 1, done + last_steps + 1):
        report(run, "baseline", epoch, done + last_steps, None, ranking_loss=step(task.adjacency))
        for optimiser in optimisers:
            optimiser.decay(epoch - done, last_steps)
    return _copy(model)


def carry_on(
    task: Task, trained: Mapping[str, Tensor], rng: np.random.Generator
) -> dict[str, Tensor]:
    """The last steps of training again, on a network that has gained links."""
    model = ranker_for(task, rng)
    model.load_state_dict(trained)
    optimisers = model.optimisers()
    for done in range(1, LAST_STEPS + 1):
        _step(model, optimisers, rng, task.adjacency)
        for optimiser in optimisers:
            optimiser.decay(done, LAST_STEPS)
    return _copy(model)


def restore(task: Task, trained: Mapping[str, Tensor]) -> Baseline:
    model = ranker_for(task, generator(0, "ranker")).requires_grad_(False)
    model.load_state_dict(trained, assign=True)
    projected, degrees = model.project(), task.adjacency.pattern.starts.diff().float()
    mixed = model.convolve(task.adjacency, projected)
    return Baseline(
        projected=projected,
        mixed=mixed,
        unit=mixed.norm(dim=1, keepdim=True) / math.sqrt(WIDTH),
        finish=partial(model.finish, task.adjacency, degrees),
        first=None if task.has_vectors else model.first,
        sharpness=float(model.log_sharpness.exp()),
    )


def _step(
    model: Ranker, optimisers: list[Adam], rng: np.random.Generator, links: SparseMatrix
) -> Tensor:
    task = model.task
    kept, pairs = _hide(task, links, rng)
    rivals = task.engine.tensor(rng.choice(task.size, min(RIVALS, task.size), replace=False))
    loss = model.loss(checked(model(links, kept)), pairs, rivals)
    descend(loss * task.size, *optimisers)  # a sum, or Adam's ε would swallow it
    return loss.detach()


def _hide(task: Task, links: SparseMatrix, rng: np.random.Generator) -> tuple[Tensor, Tensor]:
    """Which entries this step may see, and (2, targets): hidden links for it to predict.

    A model that could see its targets would learn to copy its input.
    """
    rows, columns = links.pattern.rows, links.pattern.columns
    once = (rows < columns).nonzero()[:, 0]
    drawn: Ints = rng.choice(len(once), math.ceil(HIDDEN_SHARE * len(once)), replace=False)
    hidden = once[task.engine.tensor(drawn)]
    kept = torch.ones_like(links.values)
    kept[hidden] = kept[links.transposed_order[hidden]] = 0
    targets = hidden[: max(FEWEST_TARGETS, task.size // 4)]
    return kept, torch.stack([rows[targets], columns[targets]]).long()


def _copy(model: Ranker) -> dict[str, Tensor]:
    return {name: value.clone() for name, value in model.state_dict().items()}
