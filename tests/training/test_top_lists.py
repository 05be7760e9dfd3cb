import numpy as np
import pytest

from fairegm_core.training.top_lists import top_lists
from tests.training import dense
from tests.training.dense import ENGINES, clustered_graph, make_run


def uneven_embeddings(size, seed):
    """Lengths vary widely, so that the search's early stop comes into play."""
    rng = np.random.default_rng(seed)
    return (rng.normal(size=(size, 16)) * rng.lognormal(size=(size, 1))).astype(np.float32)


def allowed_scores(network, z):
    scores = z.astype(float) @ z.astype(float).T
    scores[dense.normalised(network).numpy() > 0] = -np.inf
    return scores


def best(scores, depth):
    scores = np.pad(scores, ((0, 0), (0, depth)), constant_values=-np.inf)
    order = np.argsort(-scores, axis=1)[:, :depth]
    return np.where(np.take_along_axis(scores, order, axis=1) > -np.inf, order, -1)


@pytest.mark.parametrize("size", [21, 333])
def test_lists_are_the_best_scored_without_self_and_known_links(engine, size):
    problem, run = make_run(clustered_graph(size), engine)
    z = uneven_embeddings(size, 0)
    ready = top_lists(run.task, engine.tensor(z))
    lists, scores = ready.lists, ready.scores
    expected = allowed_scores(problem.network, z)
    assert np.array_equal(lists, best(expected, 40))
    assert np.array_equal(np.isnan(scores), lists == -1)
    assert np.allclose(scores[:, 0], expected.max(axis=1))


def test_published_lists_keep_known_links_and_drop_the_best_score(engine):
    _, run = make_run(clustered_graph(), engine, published=True)
    z = uneven_embeddings(run.task.size, 1)
    lists = top_lists(run.task, engine.tensor(z)).lists
    assert np.array_equal(lists, best(z.astype(float) @ z.astype(float).T, 41)[:, 1:])


@pytest.mark.parametrize("seed", range(3))
def test_best_of_each_block_whatever_the_hint(engine, seed):
    problem, run = make_run(clustered_graph(200, seed=seed), engine)
    task, depths = run.task, np.array([33, 16, 17, 9])
    z, stale = uneven_embeddings(200, seed), uneven_embeddings(200, 99)
    scores = allowed_scores(problem.network, z)
    expected = np.hstack(
        [best(np.where(task.blocks == b, scores, -np.inf), d) for b, d in enumerate(depths)]
    )

    def search(vectors, hint):
        return engine.kernels.best_by_block(
            engine.tensor(vectors), task.blocks, depths, task.adjacency.pattern, hint
        )

    for hint in (None, search(z, None), search(stale, None)):
        assert np.array_equal(search(z, hint).cpu(), expected)


def test_ties_do_not_favour_the_start_of_the_file():
    _, run = make_run(clustered_graph(400))
    lists = top_lists(run.task, ENGINES["tuned"].tensor(np.ones((400, 16)))).lists
    assert 0.25 < (lists < 200).mean() < 0.75
