"""Every formula written plainly on dense float64 arrays, to check the product against."""

import numpy as np
import pandas as pd
import torch
from scipy.sparse import csr_array
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid

from fairegm_core.kernels import plain, tuned
from fairegm_core.kernels.engine import Engine
from fairegm_core.measure.measures import full_lists
from fairegm_core.measure.standing import standard_for
from fairegm_core.prepare.split import make_problem
from fairegm_core.training.loop import Run
from fairegm_core.training.repairs import cfo, few, gfo
from fairegm_core.training.task import make_task
from fairegm_core.values.graph import Graph
from fairegm_core.values.rates import rates_for
from fairegm_core.values.settings import Settings

CPU = torch.device("cpu")
ENGINES = {"tuned": Engine(CPU, tuned), "plain": Engine(CPU, plain)}
if torch.cuda.is_available():
    ENGINES["cuda"] = Engine(torch.device("cuda"), plain)
if torch.backends.mps.is_available():
    ENGINES["mps"] = Engine(torch.device("mps"), plain)

REPAIRS = {"gfo": gfo, "cfo": cfo, "few": few}


def clustered_graph(size=150, features=40, missing=6, seed=0):
    """Three unequal groups that mostly link within themselves, and a few nodes with no group."""
    rng = np.random.default_rng(seed)
    groups = rng.choice(["a", "b", "c"], size, p=[0.5, 0.3, 0.2]).astype(object)
    chance = np.where(groups[:, None] == groups, 14 / size, 1 / size)
    groups[:missing] = ""
    words = (rng.random((size, features)) < 0.2).astype(np.float32)
    return Graph(
        name="clusters",
        ids=tuple(map(str, range(size))),
        links=np.argwhere(np.triu(rng.random((size, size)) < chance, 1)),
        columns=pd.DataFrame({"group": groups}, dtype=str),
        features=csr_array(words) if features else None,
        feature_names=tuple(f"word {i}" for i in range(features)),
    )


def make_run(graph, engine=ENGINES["tuned"], **choices):
    settings = Settings(sensitive="group", **choices)
    problem = make_problem(graph, settings)
    task = make_task(problem, settings, engine)
    rates = rates_for(settings, None)
    standard = standard_for(settings, full_lists(task.network, 40), task.size)
    return problem, Run(
        task=task, settings=settings, rates=rates, standard=standard, on_step=lambda step: None
    )


def double(tensor):
    return tensor.detach().cpu().double().requires_grad_()


def adjacency(network):
    matrix = torch.zeros(network.size, network.size, dtype=torch.float64)
    matrix[network.train[:, 0], network.train[:, 1]] = 1
    return matrix + matrix.T


def normalised(network):
    looped = adjacency(network) + torch.eye(network.size)
    scale = looped.sum(dim=1) ** -0.5
    return scale[:, None] * looped * scale


def membership(network):
    return torch.tensor(network.groups[:, None] == np.arange(len(network.group_names))).double()


def second_layer(network, mixed, first_bias, second, second_bias):
    return normalised(network) @ torch.relu(mixed + first_bias) @ second + second_bias


def reconstruction_loss(network, z):
    linked = adjacency(network)
    weight = (linked.numel() - linked.sum()) / linked.sum()
    return binary_cross_entropy_with_logits(z @ z.T, linked, pos_weight=weight)


def link_divergence(network, z, with_self=False):
    member = membership(network)
    shares = member.sum(dim=0) / member.sum()
    mass = ((z @ z.T).sigmoid() * (1 if with_self else 1 - torch.eye(len(z)))) @ member
    return (shares * (shares / (mass / mass.sum(dim=1, keepdim=True))).log()).sum(dim=1).mean()


def list_terms(network, z, candidates, goal, worth, softness=0.1):
    """The loss, the divergence of whole places, and the flows."""
    loss, hard, flows = 0, 0, np.zeros(goal.prices.shape)
    for node, slots in enumerate(candidates):
        row, own = slots[slots >= 0], network.groups[node]
        scores, groups = z[row] @ z[node], network.groups[row]
        present = np.unique(groups[groups >= 0])
        shares = torch.tensor(goal.mix[own, present] / goal.mix[own, present].sum())
        for at, k in enumerate(goal.ks):
            top = scores.topk(min(k, len(row)))
            held = (groups[top.indices.numpy()][:, None] == range(flows.shape[2])).sum(axis=0)
            flows[at, own] += held
            if k > len(row):
                continue
            above = (scores - top.values[-1]) / softness
            inside = logsigmoid(above)
            mix = torch.stack([inside[groups == g].logsumexp(0) for g in present]).log_softmax(0)
            loss = loss + goal.weights[at] * (shares * (shares.log() - mix)).sum()
            loss = loss + mix.exp() @ torch.tensor(goal.prices[at, own, present])
            if k == goal.shown:
                whole = (held[present] + 1e-7) / (held.sum() + 1e-7)
                hard += float(shares.numpy() @ np.log(shares.numpy() / whole))
                if worth is not None:
                    loss = loss + (-above).sigmoid() @ torch.tensor(worth[node, slots >= 0])
    return loss, hard, flows


def assert_close(actual, expected, tolerance=1e-4):
    """Equal to within a share of the largest expected value."""
    actual, expected = (torch.as_tensor(x).detach().cpu().double() for x in (actual, expected))
    assert expected.abs().max() > 0
    torch.testing.assert_close(
        actual, expected, rtol=0, atol=tolerance * expected.abs().max().item()
    )
