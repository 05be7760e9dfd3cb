"""A few steps of real training, to be compared between a GPU and the CPU."""

import numpy as np
import torch
from scipy.sparse import eye_array, random_array
from torch import Tensor
from torch.nn.functional import softplus

from fairegm_core.kernels import plain
from fairegm_core.kernels.autograd import entry_scores, group_mass, multiply, with_gradient
from fairegm_core.kernels.engine import Engine
from fairegm_core.kernels.sparse import sparse_matrix

NODES = 192
STEPS = 3
LONG_SUM = 40_001
TOLERANCE = 0.005
"""Of a result's largest entry. Rounding stays far below it."""


def disagreement(device: torch.device) -> str | None:
    """Names the first result in which the device differs from the CPU."""
    found, expected = _results(device), _results(torch.device("cpu"))
    for name, right in expected.items():
        error = (found[name].cpu() - right).abs().max()
        if not error <= TOLERANCE * right.abs().max():
            return name
    return None


@torch.enable_grad()
def _results(device: torch.device) -> dict[str, Tensor]:
    engine, rng = Engine(device, plain), np.random.default_rng(0)
    return _training_steps(engine, rng) | {"a long product": _long_product(engine, rng)}


def _training_steps(engine: Engine, rng: np.random.Generator) -> dict[str, Tensor]:
    """Of a two-layer graph autoencoder, with a loss for its links and one for its groups."""
    links = random_array((NODES, NODES), density=0.03, rng=rng) + eye_array(NODES)
    adjacency = sparse_matrix(links.tocsr(), engine.device)
    groups = rng.integers(3, size=NODES, dtype=np.int32)
    first, second = weights = [
        engine.tensor(rng.normal(0, 0.1, shape)).requires_grad_()
        for shape in ((NODES, 32), (32, 16))
    ]
    results = {}
    for step in range(1, STEPS + 1):
        # Not relu, whose kink would turn a difference of rounding into one of gradients.
        hidden = multiply(engine, adjacency, first).tanh()
        z = multiply(engine, adjacency, hidden @ second)
        all_pairs = with_gradient(z, *plain.softplus_pairs(z.detach(), NODES, True))
        linked = softplus(-entry_scores(engine, adjacency, z)).mean()
        mass = group_mass(engine, z, groups, 3).log().mean()
        loss = (all_pairs / NODES**2 + linked).cpu() + mass
        results[f"the embeddings of step {step}"] = z.detach()
        for weight, gradient in zip(weights, torch.autograd.grad(loss, weights), strict=True):
            results[f"a gradient of step {step}, {len(weight)} rows"] = gradient
            weight.detach().sub_(0.1 * gradient)
    return results


def _long_product(engine: Engine, rng: np.random.Generator) -> Tensor:
    """In a sum this long, Apple's M1 and M2 can add in whatever lies after the operands
    (pytorch/pytorch#193487). Fresh memory is zero and would hide that, so large numbers follow."""
    operands = rng.normal(size=(2, LONG_SUM + 512, 32))
    operands[:, LONG_SUM:] = 1000
    left, right = (engine.tensor(operand)[:LONG_SUM] for operand in operands)
    return plain.transposed_product(left, right)
