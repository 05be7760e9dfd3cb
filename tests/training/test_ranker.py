"""The ranker's tuned path against its PyTorch Geometric module, and both against its formula."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from fairegm_core.common.seeds import generator
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.audit import audit_graph, audit_problem
from fairegm_core.training.recommenders import ranker
from fairegm_core.training.recommenders.validation import hold_out
from fairegm_core.training.top_lists import top_lists
from fairegm_core.values.settings import Settings
from tests.training import dense
from tests.training.dense import REPAIRS, assert_close, clustered_graph, double, make_run

GRAPH = clustered_graph(features=70)


def formula(weights, problem, linked, change=None):
    """Z on dense arrays. `change` takes Â and F, and gives what stands for Â F."""
    features = torch.tensor(problem.features.toarray()).double()
    features = features * (1 + len(features) / features.count_nonzero(dim=0)).log()
    features = features / features.norm(dim=1, keepdim=True)
    looped = linked + torch.eye(len(linked))
    degrees = looped.sum(dim=1)
    a = looped / (degrees[:, None] * degrees).sqrt()
    first, shift = change(a.clone()) if change else (a, 0)
    own = weights["log_own"].exp() * weights["vectors"]
    h1 = (first @ features + shift) @ weights["first"] + first @ own
    h = weights["hop_weights"][0] * h1 + weights["hop_weights"][1] * a @ h1 + weights["bias"]
    lengths = (degrees / degrees.log().mean().exp()) ** weights["popularity"]
    return h / h.norm(dim=1, keepdim=True) * lengths[:, None]


@pytest.mark.parametrize("geometric", [True, False])
def test_a_step_s_loss_and_gradients_match_the_formula(engine, geometric):
    problem, run = make_run(GRAPH, engine, recommender="ranker")
    task, rng = run.task, generator(0, "test")
    model = (ranker.Ranker if geometric else ranker.ranker_for)(task, rng)
    model.bias.data += 0.01
    model.hop_weights.data[1] = 0.7
    kept, pairs = ranker._hide(task, task.adjacency, rng)
    rivals = np.arange(0, 150, 3)
    loss = model.loss(model(task.adjacency, kept), pairs, engine.tensor(rivals))

    weights = {name: double(value) for name, value in model.named_parameters()}
    linked, (u, v) = dense.adjacency(problem.network), pairs.cpu()
    assert linked[u, v].all() and len(u) == np.ceil(0.3 * len(problem.network.train))
    linked[u, v] = linked[v, u] = 0  # So a target that the step could see would fail here.
    z = formula(weights, problem, linked)
    logits = z / z.norm(dim=1, keepdim=True) @ z.T * weights["log_sharpness"].exp()
    u, v = torch.cat([u, v]), torch.cat([v, u])
    right = logits[u, v].exp()
    expected = -(right / (right + 3 * logits[u][:, rivals].exp().sum(dim=1))).log().mean()

    assert_close(loss, expected)
    ours = torch.autograd.grad(loss, list(model.parameters()))
    for found, exact in zip(ours, torch.autograd.grad(expected, weights.values()), strict=True):
        assert_close(found, exact, 1e-3)


@pytest.mark.parametrize("method", REPAIRS)
def test_the_exported_w_f_and_the_frozen_ranker_give_the_repaired_embeddings(engine, method):
    problem, run = make_run(GRAPH, engine, recommender="ranker", method=method, epochs=12)
    weights = ranker.train(run)
    baseline = ranker.restore(run.task, weights)
    baseline = replace(baseline, lists=top_lists(run.task, baseline.z).lists)
    model = REPAIRS[method].fit(run, baseline)
    change = model.modification

    def modified(a):
        if method != "few":
            return a, torch.tensor(change.left @ change.right)
        a[change.targets, change.sources] *= torch.tensor(change.weights)
        return a, 0

    weights = {name: double(value) for name, value in weights.items()}
    linked = dense.adjacency(problem.network)
    assert_close(baseline.z, formula(weights, problem, linked), 1e-3)
    assert_close(model.z, formula(weights, problem, linked, modified), 1e-3)
    assert not torch.allclose(model.z, baseline.z, atol=0.01)


def test_validation_links_are_training_links_that_the_model_cannot_see(engine):
    problem, run = make_run(GRAPH, engine, recommender="ranker")
    validation = hold_out(run.task, generator(0, "test"))
    pattern, held = validation.rest.pattern, set(map(tuple, validation.pairs.tolist()))
    seen = set(zip(pattern.rows.tolist(), pattern.columns.tolist(), strict=True))
    links = {(u, v) for link in problem.network.train.tolist() for u, v in (link, link[::-1])}
    assert held and held == links - seen

    z = np.random.default_rng(0).normal(size=(150, 64))
    scores = z @ z.T
    scores[tuple(np.array(list(seen)).T)] = -np.inf
    places = np.array([(scores[u] >= scores[u, v]).sum() for u, v in held])
    expected = 1 - np.where(places <= 40, 1 / np.log2(places + 1), 0).mean()
    assert validation.miss(engine.tensor(z)) == pytest.approx(expected)


def test_training_stops_once_the_validation_links_stop_gaining():
    settings = Settings(sensitive="gender", method="base", recommender="ranker", epochs=1000)
    history = audit_graph(workplace(size=200), settings, device="cpu").history
    misses = {s.epoch: s.losses["validation_miss"] for s in history if len(s.losses) > 1}
    best = min(reversed(misses), key=misses.get)
    assert len(history) == history[-1].epochs == best + ranker.PATIENCE + ranker.LAST_STEPS


@pytest.mark.parametrize(("size", "features", "epochs"), [(30, 0, None), (30, 5, 1), (150, 0, 7)])
def test_small_graphs_and_short_runs_work_on_every_engine(engine, size, features, epochs):
    graph = clustered_graph(size, features, missing=2)
    problem, run = make_run(graph, engine, recommender="ranker", epochs=epochs)
    audit = audit_problem(problem, run.settings, engine)
    missing = {name.split("@")[0] for name, value in audit.metrics.items() if value is None}
    one, other = problem.network.groups[problem.network.test].T
    is_across = (one != other) & (one >= 0) & (other >= 0)
    assert missing == (set() if is_across.any() else {"recall_across"})
    assert np.isfinite([value for value in audit.metrics.values() if value is not None]).all()
    z, first = audit.outcome.embeddings, audit.outcome.lists[:, 0]
    np.testing.assert_allclose(audit.outcome.scores[:, 0], (z * z[first]).sum(axis=1), rtol=1e-4)


def test_the_paper_s_own_algorithms_keep_its_autoencoder():
    settings = Settings(sensitive="gender", recommender="ranker")
    for choice in ({"schedule": "joint"}, {"method": "aug"}, {"published": True}):
        assert replace(settings, **choice).recommender == "autoencoder"
    assert Settings(sensitive="gender").recommender == "autoencoder"
