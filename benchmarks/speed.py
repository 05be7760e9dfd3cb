"""Training time against plain PyTorch and PyTorch Geometric, as ratios measured in one run.

python -m benchmarks.speed
"""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, one_hot
from torch_geometric.nn import GAE, GCNConv, Sequential

from fairegm_core.measure.utility import both_directions
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.prepare.split import make_problem
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.problem import Problem
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import DEFAULT_TOP

EPOCHS = 100
REPEATS = 3
DEFAULT = Settings(sensitive="topic")
RANKER = Settings(sensitive="topic", recommender="ranker", tolerance=0.2, top=DEFAULT_TOP)


def dense_features(problem: Problem) -> Tensor:
    assert problem.features is not None
    return torch.tensor(problem.features.toarray())


def dense_joint_gfo(problem: Problem) -> float:
    """Algorithm 1 on n × n tensors, with all that never changes worked out beforehand."""
    network, size = problem.network, problem.network.size
    linked = torch.tensor(adjacency(network.train, size).toarray())
    scale = (linked.sum(dim=1) + 1) ** -0.5
    normalised = scale[:, None] * (linked + torch.eye(size)) * scale
    convolved = normalised @ dense_features(problem)
    member = one_hot(torch.tensor(network.groups).long()).float()
    shares, link_weight = member.double().mean(dim=0), size**2 / linked.sum() - 1
    first, second = torch.nn.Linear(convolved.shape[1], 32), torch.nn.Linear(32, 16)
    weights = [*first.parameters(), *second.parameters()]
    w_f = torch.nn.init.xavier_normal_(torch.empty_like(convolved)).requires_grad_()

    def embed() -> Tensor:
        z: Tensor = normalised @ (first(convolved + w_f).relu() @ second.weight.T) + second.bias
        return z

    def reconstruction(z: Tensor) -> Tensor:
        return binary_cross_entropy_with_logits(z @ z.T, linked, pos_weight=link_weight)

    def divergence(z: Tensor) -> Tensor:
        own = z.square().sum(dim=1, keepdim=True).sigmoid() * member
        mass = ((z @ z.T).sigmoid() @ member - own).double()
        return (shares * (shares * mass.sum(dim=1, keepdim=True) / mass).log()).sum()

    steps = [
        (loss, parameters, torch.optim.Adam(parameters, lr=0.01, eps=1e-7))
        for loss, parameters in ((reconstruction, weights), (divergence, [w_f]))
    ]
    started = time.perf_counter()
    for _ in range(EPOCHS):
        for loss, parameters, optimiser in steps:
            optimiser.zero_grad()
            torch.autograd.backward(loss(embed()), inputs=parameters)
            optimiser.step()
    return time.perf_counter() - started


def geometric_gae(problem: Problem) -> float:
    """PyTorch Geometric's autoencoder of the same size, with no fairness at all."""
    features = dense_features(problem)
    pairs = torch.tensor(both_directions(problem.network.train).T).long().contiguous()
    layers = [
        (GCNConv(features.shape[1], 32, cached=True), "x, pairs -> x"),
        torch.nn.ReLU(),
        (GCNConv(32, 16, cached=True), "x, pairs -> x"),
    ]
    model = GAE(Sequential("x, pairs", layers))
    optimiser = torch.optim.Adam(model.parameters(), lr=0.01)
    started = time.perf_counter()
    for _ in range(EPOCHS):
        optimiser.zero_grad()
        model.recon_loss(model.encode(features, pairs), pairs).backward()
        optimiser.step()
    return time.perf_counter() - started


def our_training(sample: str, settings: Settings, cache: dict[str, Any] | None = None) -> float:
    return audit_graph(load_sample(sample), settings, device="cpu", cache=cache).train_seconds


def compare(work: str, other: Callable[[], float], **ours: Callable[[], float]) -> None:
    """The sides take turns, so that a slow spell of the machine falls on all of them."""
    times = [[side() for side in (other, *ours.values())] for _ in range(REPEATS)]
    theirs, *own = map(statistics.median, zip(*times, strict=True))
    print(f"{work}: {theirs:.2f} s", flush=True)
    for name, seconds in zip(ours, own, strict=True):
        ratios = f"{seconds / theirs:.2f}× its time, {theirs / seconds:.1f}× as fast"
        print(f"    {name.replace('_', ' ')}: {seconds:.2f} s, {ratios}", flush=True)


def main() -> None:
    for sample in ("cora", "pubmed"):
        compare(
            f"PyTorch Geometric's GAE on {sample}",
            partial(geometric_gae, make_problem(load_sample(sample), DEFAULT)),
            ranker_and_GFO=partial(our_training, sample, RANKER),
            autoencoder_and_GFO=partial(our_training, sample, DEFAULT),
        )
    cache: dict[str, Any] = {}
    our_training("cora", DEFAULT, cache)
    compare(
        "A first run on cora",
        partial(our_training, "cora", DEFAULT),
        another_strength=partial(
            our_training, "cora", Settings(sensitive="topic", lambda_f=3), cache
        ),
    )
    joint = Settings(sensitive="topic", schedule="joint", epochs=EPOCHS)
    compare(
        "Joint GFO on cora in dense PyTorch",
        partial(dense_joint_gfo, make_problem(load_sample("cora"), DEFAULT)),
        ours=partial(our_training, "cora", joint, cache),
        ours_with_its_baseline=partial(our_training, "cora", joint),
    )


if __name__ == "__main__":
    main()
