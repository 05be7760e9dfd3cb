import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import torch

from fairegm_core.kernels.autograd import with_gradient
from fairegm_core.kernels.list_terms import Candidates, ListGoal
from fairegm_core.kernels.tuned import mass
from fairegm_core.training import losses
from fairegm_core.training.repairs import targeted
from fairegm_core.training.repairs.pulls import FixedPull, block_shares
from tests.training import dense
from tests.training.dense import assert_close, clustered_graph, double, make_run


def embeddings(task, scale, seed=0, width=16):
    values = np.random.default_rng(seed).normal(scale=scale, size=(task.size, width))
    return task.engine.tensor(values).requires_grad_()


def assert_same_function(ours, reference, z, tolerance=1e-4):
    exact = double(z)
    actual, expected = ours(z), reference(exact)
    assert_close(actual, expected, tolerance)
    assert_close(*torch.autograd.grad(actual, z), *torch.autograd.grad(expected, exact), tolerance)


@pytest.mark.parametrize(("size", "scale"), [(30, 0.5), (128, 0.05), (601, 0.5), (150, 2)])
@pytest.mark.parametrize("name", ["reconstruction_loss", "link_divergence"])
def test_value_and_gradient_match_the_dense_formula(engine, name, size, scale):
    problem, run = make_run(clustered_graph(size), engine)
    assert_same_function(
        lambda z: getattr(losses, name)(run.task, z),
        lambda z: getattr(dense, name)(problem.network, z),
        embeddings(run.task, scale),
        tolerance=1e-3 if scale < 0.1 else 1e-4,
    )


@pytest.mark.parametrize("most_kept", [0, 1000])
def test_group_masses_with_blocks_of_every_awkward_size(engine, most_kept, monkeypatch):
    monkeypatch.setattr(mass, "MOST_KEPT_TILES", most_kept)
    rng, sizes = np.random.default_rng(0), [1, 0, 3, 15, 16, 17, 63, 64, 65, 129, 2, 0]
    blocks = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    z = engine.tensor(rng.normal(scale=0.7, size=(len(blocks), 16))).requires_grad_()
    weights, exact = torch.tensor(rng.normal(size=(len(blocks), len(sizes)))), double(z)
    chances = (exact @ exact.T).sigmoid() * (1 - torch.eye(len(blocks)))
    expected = chances @ torch.eye(len(sizes), dtype=torch.float64)[blocks]
    with torch.no_grad():
        masses, gradient = engine.kernels.group_mass(z, blocks, len(sizes))
    assert_close(masses, expected)
    assert_close(gradient(weights), *torch.autograd.grad((expected * weights).sum(), exact))


def test_zero_embeddings_cost_log_two_for_each_half_of_the_loss(engine):
    problem, run = make_run(clustered_graph(), engine)
    non_link_share = 1 - 2 * len(problem.network.train) / 150**2
    loss = losses.reconstruction_loss(run.task, embeddings(run.task, 0))
    assert loss.item() == pytest.approx(2 * non_link_share * math.log(2))


def test_a_divergence_near_one_in_a_million_keeps_its_digits(engine):
    problem, run = make_run(clustered_graph(1200, missing=0), engine)
    z = embeddings(run.task, 0.02)
    expected = dense.link_divergence(problem.network, double(z)).item()
    assert expected < 2e-6
    assert losses.link_divergence(run.task, z).item() == pytest.approx(expected, rel=1e-3)


def test_a_group_of_one_does_not_make_the_divergence_blow_up(engine):
    _, run = make_run(clustered_graph(missing=0), engine)
    groups = np.zeros(150, dtype=int)
    groups[0] = 1
    network = replace(run.task.network, groups=groups, group_names=("many", "one"))
    task = replace(run.task, network=network, blocks=groups)
    assert losses.link_divergence(task, embeddings(task, 0)) < 1e-6


def test_the_divergence_of_all_receivers_is_the_exact_one(engine):
    problem, run = make_run(clustered_graph(), engine)
    z = embeddings(run.task, 0.5).detach()
    estimate = losses.link_divergence_of(run.task, z, np.arange(150)[::-1].copy())
    assert_close(estimate, dense.link_divergence(problem.network, double(z)))


def test_sampled_reconstruction_loss_is_unbiased(engine, monkeypatch):
    monkeypatch.setattr(losses, "EXACT_UP_TO", 0)
    monkeypatch.setattr(losses, "BATCH", 64)
    problem, run = make_run(clustered_graph(), engine)
    rng = np.random.default_rng(0)
    z = embeddings(run.task, 0.5)
    assert len({losses.reconstruction_loss(run.task, z, rng).item() for _ in range(3)}) == 3
    assert_same_function(
        lambda z: sum(losses.reconstruction_loss(run.task, z, rng) for _ in range(300)) / 300,
        lambda z: dense.reconstruction_loss(problem.network, z),
        z,
        tolerance=0.02,
    )


@pytest.mark.parametrize("name", ["reconstruction_loss", "link_divergence"])
def test_the_losses_take_the_ranker_s_width(engine, name):
    problem, run = make_run(clustered_graph(), engine)
    ours, reference = partial(getattr(losses, name), run.task), getattr(dense, name)
    assert_same_function(
        ours, partial(reference, problem.network), embeddings(run.task, 0.2, 0, 64)
    )


@pytest.mark.parametrize(
    ("size", "scale", "width"), [(25, 0.3, 16), (150, 0.3, 16), (150, 1.5, 16), (150, 0.2, 64)]
)
def test_the_loss_on_the_lists_matches_the_dense_formula(engine, size, scale, width):
    problem, run = make_run(clustered_graph(size), engine)
    task, z, network = run.task, embeddings(run.task, scale, 0, width), problem.network
    depths = targeted.candidate_depths(network, 2 * block_shares(network), 40)
    found = engine.kernels.best_by_block(
        z.detach(), task.blocks, depths, task.adjacency.pattern, None
    )
    rows, random = found.cpu().numpy(), np.random.default_rng(1)
    plain = FixedPull(network, run.aim, 1, 20).goal
    mix, prices = random.dirichlet([1] * 3, 4), random.normal(size=(3, 4, 3))
    priced = ListGoal((1, 7, 20), mix, np.array([0, 0.5, 2]), prices, 20)
    for goal, worth in ((plain, None), (priced, random.random(rows.shape))):
        worths = None if worth is None else engine.tensor(worth)
        terms = engine.kernels.list_terms(
            z.detach(), Candidates(found, task.blocks, depths, worths), goal, 0.1
        )
        reference = partial(dense.list_terms, network, candidates=rows, goal=goal, worth=worth)
        assert_same_function(
            lambda z, terms=terms: with_gradient(z, terms.loss, terms.gradient),
            lambda z, reference=reference: reference(z)[0],
            z,
        )
        _, hard, flows = reference(double(z))
        assert terms.flows.tolist() == flows.tolist()
        assert terms.hard_divergence == pytest.approx(hard, rel=1e-4, abs=1e-3)


def test_the_published_divergence_counts_each_node_with_itself(engine):
    problem, run = make_run(clustered_graph(), engine, published=True)
    z = embeddings(run.task, 0.5)
    reference = partial(dense.link_divergence, problem.network, with_self=True)
    assert_same_function(partial(losses.link_divergence, run.task), reference, z)
    everyone = np.arange(run.task.size)
    assert_close(losses.link_divergence_of(run.task, z.detach(), everyone), reference(double(z)))
