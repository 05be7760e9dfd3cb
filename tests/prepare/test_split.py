import itertools
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.prepare.pairs import sample_non_links
from fairegm_core.prepare.split import make_problem
from fairegm_core.samples.table import load_sample
from fairegm_core.values.settings import Settings
from tests.training.dense import clustered_graph


def as_set(pairs):
    return set(map(tuple, pairs.tolist()))


@pytest.mark.parametrize("seed", range(3))
def test_an_audit_keeps_every_node_and_leaks_no_link(seed):
    graph = clustered_graph(seed=seed)
    network = make_problem(graph, Settings(sensitive="group", seed=seed)).network
    parts = network.train, network.test, network.train_non_links, network.test_non_links
    assert network.ids == graph.ids
    assert as_set(network.train) | as_set(network.test) == as_set(graph.links)
    assert len(as_set(np.concatenate(parts))) == 2 * len(graph.links)
    assert len(network.test) == len(network.test_non_links) == round(0.2 * len(graph.links))
    assert all((part[:, 0] < part[:, 1]).all() for part in parts)


def test_non_links_are_drawn_uniformly_from_all_unlinked_pairs():
    links, rng = np.array([[0, 1], [0, 4], [2, 3], [3, 4]]), np.random.default_rng(0)
    free = set(itertools.combinations(range(5), 2)) - as_set(links)
    assert as_set(sample_non_links(links, 5, 100, rng)) == free
    drawn = Counter(tuple(sample_non_links(links, 5, 1, rng)[0]) for _ in range(1200))
    assert all(150 < drawn[pair] < 250 for pair in free)


def test_the_published_split_is_one_connected_part_of_the_links_that_the_paper_kept():
    graph = load_sample("cora")
    problem = make_problem(graph, Settings(sensitive="topic", published=True))
    network = problem.network
    original = np.array([graph.ids.index(name) for name in network.ids])
    trained = nx.Graph(network.train.tolist())
    assert nx.is_connected(trained)
    assert len(trained) == network.size < 2708
    assert as_set(original[network.train]) | as_set(original[network.test]) < as_set(
        graph.published_links
    )
    assert (problem.features != graph.features[original]).nnz == 0
    topics = [network.group_names[group] for group in network.groups]
    assert topics == graph.columns["topic"].iloc[original].tolist()
    assert any("2,999 of the 5,278" in note for note in network.notes)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ([[0, 1], [1, 2]], "too few links"),
        ([*itertools.combinations(range(30), 2)], "already linked"),
    ],
)
def test_graphs_that_cannot_be_split_are_refused(links, message):
    with pytest.raises(FairEGMError, match=message):
        make_problem(
            replace(clustered_graph(30), links=np.array(links)), Settings(sensitive="group")
        )
