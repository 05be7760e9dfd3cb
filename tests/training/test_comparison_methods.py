import itertools
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import torch
from scipy import sparse
from scipy.optimize import minimize

from fairegm_core.measure.parity import best_dp
from fairegm_core.rerank.quota import fill_by_quota
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.audit import audit_graph
from fairegm_core.training.comparison import fairadj, friends
from fairegm_core.training.comparison.fairwalk import fair_walks, skip_gram
from fairegm_core.values.settings import Settings
from tests.training.dense import clustered_graph, make_run


def test_fairwalk_steps_are_uniform_over_neighbouring_groups():
    # Node 0 has one neighbour in group 0, three in group 1 and two in group 2. Node 7 has none.
    links = np.array([[0, leaf] for leaf in range(1, 7)])
    walks = fair_walks(links, np.array([0, 0, 1, 1, 1, 2, 2, 0]), 6000, np.random.default_rng(0))
    steps = walks[:, 1:][walks[:, :-1] == 0]
    expected = [0, 1 / 3, 1 / 9, 1 / 9, 1 / 9, 1 / 6, 1 / 6]
    assert np.bincount(steps) / len(steps) == pytest.approx(expected, abs=0.01)
    assert (walks[:, 1:][walks[:, :-1] != 0] == 0).all()
    assert sorted(walks[:, 0]) == list(range(7))


def test_skip_gram_takes_a_gradient_step_on_its_loss():
    rng = np.random.default_rng(0)
    vectors, contexts = rng.normal(scale=0.5, size=(2, 7, 16)).astype(np.float32)
    v, c = (torch.tensor(x, dtype=torch.float64, requires_grad=True) for x in (vectors, contexts))
    log_sigmoid = torch.nn.functional.logsigmoid
    loss = sum(
        log_sigmoid(v[a] @ c[b]) + log_sigmoid(-c[2:] @ v[a]).sum() for a, b in ((0, 1), (1, 0))
    ).neg()
    loss.backward()
    walk, rate = np.array([[0, 1]]), 1e-3
    mean = skip_gram(walk, np.ones_like(walk), np.arange(2, 7), rate, rate, vectors, contexts)
    assert mean == pytest.approx(loss.item() / 2, rel=1e-3)
    assert vectors == pytest.approx((v - rate * v.grad).detach().numpy(), abs=1e-5)
    assert contexts == pytest.approx((c - rate * c.grad).detach().numpy(), abs=1e-5)


def test_fairwalk_learns_the_clusters():
    audit = audit_graph(clustered_graph(), Settings(sensitive="group", method="fairwalk", epochs=1))
    assert audit.metrics["auroc"] > 0.6


def test_simplex_projection_matches_a_general_solver():
    rows = np.array([0, 1, 1, 1, 1, 2, 2, 2])
    values = np.random.default_rng(0).normal(size=8)
    solved = minimize(
        lambda x: ((x - values) ** 2).sum(),
        np.ones(8),
        bounds=[(0, None)] * 8,
        constraints={"type": "eq", "fun": lambda x: np.bincount(rows, x) - 1},
    )
    assert fairadj.onto_simplex(values, rows) == pytest.approx(solved.x, abs=1e-5)


def test_fairadj_gap_is_that_of_the_mean_scores():
    problem, run = make_run(clustered_graph(40))
    z, groups = np.random.default_rng(0).normal(size=(40, 16)), problem.network.groups
    scores = {True: [], False: []}
    for u, v in itertools.combinations(np.flatnonzero(groups >= 0), 2):
        scores[groups[u] == groups[v]].append(z[u] @ z[v])
    expected = (np.mean(scores[True]) - np.mean(scores[False])) ** 2
    gap = fairadj.score_gap(run.task, run.task.engine.tensor(z))
    assert gap.item() == pytest.approx(expected, rel=1e-3)


def test_fairadj_rows_stay_on_the_simplex_and_its_link_steps_shrink_the_gap():
    _, run = make_run(clustered_graph())
    gaps = []
    run = replace(run, on_step=lambda step: gaps.append(step.losses["score_gap"]))
    entries = fairadj.train(run)[1].detach().numpy()
    rows = run.task.adjacency.pattern.rows.numpy()
    assert entries.min() >= 0
    assert np.bincount(rows, entries) == pytest.approx(1, abs=1e-5)
    assert np.abs(entries - 1 / np.bincount(rows)[rows]).max() > 0.01
    assert gaps[-1] < gaps[-fairadj.LINK_STEPS]


def test_friends_matches_networkx(monkeypatch):
    monkeypatch.setattr(friends, "_MOST_ENTRIES", 300)
    problem, run = make_run(clustered_graph())
    network, ranking = problem.network, friends.fit(run, None)
    graph = nx.empty_graph(network.size)
    graph.add_edges_from(network.train.tolist())
    expected = np.zeros((network.size, network.size))
    for u, v, score in nx.adamic_adar_index(graph):
        expected[u, v] = expected[v, u] = score
    top = -np.sort(-expected, axis=1)[:, :40]
    assert np.nan_to_num(ranking.scores) == pytest.approx(top)
    assert np.array_equal(ranking.lists == -1, top == 0)
    assert (np.take_along_axis(expected, ranking.lists, 1) * (top > 0)) == pytest.approx(top)
    assert ranking.score_pairs(network.test) == pytest.approx(expected[tuple(network.test.T)])


def test_quota_worked_by_hand():
    # Shares of 3/4 and 1/4. Node 9 has no group, and enters once nobody left outscores it.
    candidates = np.array([[[1, 2, 3, 4], [5, 6, -1, -1], [9, -1, -1, -1]]])
    scores = np.array([[[9, 8, 7, 3], [2, 1, np.nan, np.nan], [5, np.nan, np.nan, np.nan]]])
    lists, listed = fill_by_quota(candidates, scores, np.array([0.75, 0.25]), 8)
    assert lists.tolist() == [[1, 5, 2, 3, 9, 4, 6, -1]]
    assert listed[0, :7].tolist() == [9, 2, 8, 7, 5, 3, 1]


def test_rerank_reaches_the_best_possible_mix_with_each_groups_best():
    settings = Settings(sensitive="group", method="rerank", epochs=10)
    audit = audit_graph(clustered_graph(missing=0), settings)
    assert audit.metrics["auroc"] is None
    for k in (10, 20, 40):
        assert audit.metrics[f"dp@{k}"] == pytest.approx(best_dp(audit.network, k))
    groups = audit.network.groups
    for before, after in zip(audit.baseline.lists, audit.outcome.lists, strict=True):
        for group, places in (Counter(groups[before]) & Counter(groups[after])).items():
            kept = set(after[groups[after] == group][:places])
            assert kept == set(before[groups[before] == group][:places])


def test_fairadj_learns_under_the_published_settings_on_many_features():
    graph = clustered_graph(features=0)
    graph = replace(
        graph,
        features=sparse.random_array((150, 3000), density=0.01, format="csr", rng=0, dtype="f4"),
        feature_names=tuple(map(str, range(3000))),
    )
    settings = Settings(sensitive="group", method="fairadj", published=True, epochs=1)
    # Scoring every pair 0 would cost about 1.3 here.
    assert audit_graph(graph, settings).metrics["reconstruction_loss"] < 1.1


def test_the_f1_of_random_walks_is_fitted_on_links_that_they_cannot_cross():
    """A training link is crossed in one step, and no held-out link would reach such a score."""
    audit = audit_graph(workplace(size=300), Settings(sensitive="gender", method="walks", epochs=1))
    assert audit.metrics["f1"] > 0.65
