import numpy as np
import pytest

from fairegm_core.training import second_opinions
from fairegm_core.training.audit import audit_graph
from fairegm_core.training.comparison import walks
from fairegm_core.values.settings import Settings
from tests.training import dense
from tests.training.dense import clustered_graph, make_run

GRAPH = clustered_graph(features=0)


def audit(method="base"):
    return audit_graph(GRAPH, Settings(sensitive="group", method=method, epochs=2), device="cpu")


def test_walks_match_the_dense_series(engine):
    problem, run = make_run(GRAPH, engine)
    linked = dense.adjacency(problem.network).numpy()
    step = linked / np.maximum(linked.sum(axis=1, keepdims=True), 1)
    rank = sum(0.3 * 0.7**t * np.linalg.matrix_power(step, t) for t in range(9))
    ready, pairs = walks.fit(run, None), problem.network.test
    np.testing.assert_allclose(ready.score_pairs(pairs), (rank + rank.T)[*pairs.T], rtol=1e-4)
    rank[linked + np.eye(150) > 0] = 0
    best = -np.sort(-rank)[:, :40]
    np.testing.assert_allclose(np.nan_to_num(ready.scores), best, rtol=1e-4)
    listed = np.where(ready.lists < 0, 0, np.take_along_axis(rank, ready.lists, axis=1))
    np.testing.assert_allclose(listed, best, rtol=1e-4)


@pytest.mark.parametrize("rule", ["friends", "walks"])
def test_an_opinion_is_the_rule_s_own_run_or_a_sample_of_it(rule, monkeypatch):
    whole = audit(rule)
    assert whole.second_opinions.outcomes[rule].metrics == whole.metrics

    monkeypatch.setattr(second_opinions, "EVERYONE_UP_TO", 100)
    monkeypatch.setattr(second_opinions, "MOST_SAMPLED", 70)
    second = audit().second_opinions
    lists, sampled = whole.outcome.lists, second.outcomes[rule]
    assert len(second.receivers) == 70 and np.array_equal(sampled.lists, lists[second.receivers])
    links = [(u, v) for link in whole.network.test for u, v in (link, link[::-1])]
    hits = [v in lists[u, :20] for u, v in links if u in second.receivers]
    assert sampled.metrics["recall@20"] == pytest.approx(np.mean(hits))
    assert sampled.metrics["reach@20"] is None
