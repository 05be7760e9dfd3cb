import numpy as np
import pytest
import torch

from fairegm_core.common.seeds import generator
from fairegm_core.training.audit import audit_problem
from fairegm_core.training.recommenders.autoencoder import restore, train_autoencoder
from fairegm_core.training.recommenders.encoder import encode, initial_weights
from fairegm_core.training.repairs import gfo
from fairegm_core.training.repairs.joint import train_joint
from tests.training import dense
from tests.training.dense import REPAIRS, assert_close, clustered_graph, double, make_run


def dense_start(problem, run):
    weights = [double(w) for w in initial_weights(run.task, generator(0, "autoencoder"))]
    return weights, dense.normalised(problem.network) @ torch.tensor(
        problem.features.toarray()
    ).double()


def step(optimiser, loss):
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()


def test_joint_follows_algorithm_one_written_densely(engine):
    problem, run = make_run(clustered_graph(), engine, schedule="joint", lambda_f=0.5, epochs=5)
    network, (weights, convolved) = problem.network, dense_start(problem, run)
    w_f = double(gfo.random_start(run).left)
    for_accuracy = torch.optim.Adam(weights, lr=0.01, eps=1e-7)
    for_parity = torch.optim.Adam([w_f], lr=0.005, eps=1e-7)

    def embed():
        return dense.second_layer(network, (convolved + w_f) @ weights[0], *weights[1:])

    for _ in range(5):
        step(for_accuracy, dense.reconstruction_loss(network, embed()) * network.size)
        step(for_parity, dense.link_divergence(network, embed()) * network.size)
    assert_close(train_joint(run, gfo.random_start(run)).z, embed(), 1e-3)


def test_aug_descends_the_sum_of_both_losses(engine):
    problem, run = make_run(clustered_graph(), engine, epochs=5)
    network, (weights, convolved) = problem.network, dense_start(problem, run)
    optimiser = torch.optim.Adam(weights, lr=0.01, eps=1e-7)

    def embed():
        return dense.second_layer(network, convolved @ weights[0], *weights[1:])

    for _ in range(5):
        loss = dense.reconstruction_loss(network, embed())
        step(optimiser, (loss + 300 * dense.link_divergence(network, embed())) * network.size)
    assert_close(encode(run.task, train_autoencoder(run, "method", 300)), embed(), 1e-3)


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
def test_the_exported_w_f_and_the_frozen_baseline_give_the_repaired_embeddings(engine, method):
    problem, run = make_run(clustered_graph(), engine, method=method, epochs=12)
    weights = train_autoencoder(run, "baseline")
    model = REPAIRS[run.settings.method].fit(run, restore(run.task, weights._asdict()))
    change, (first, *rest) = model.modification, map(double, weights)
    a, f = dense.normalised(problem.network), torch.tensor(problem.features.toarray()).double()
    if method == "few":
        assert change.weights.min() > 0
        a[change.targets, change.sources] *= torch.tensor(change.weights)
        inputs = a @ f
    else:
        inputs = a @ f + torch.tensor(change.left @ change.right)
    assert_close(model.z, dense.second_layer(problem.network, inputs @ first, *rest), 1e-3)
    assert not torch.allclose(model.z, encode(run.task, weights), atol=0.01)


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
def test_targeted_evens_the_lists_on_every_engine(engine, method):
    problem, run = make_run(clustered_graph(features=0), engine, method=method, epochs=40)
    audit = audit_problem(problem, run.settings, engine)
    assert audit.metrics["dp@20"] < 0.2 * audit.baseline.metrics["dp@20"]
    assert np.isfinite(list(audit.metrics.values())).all()
