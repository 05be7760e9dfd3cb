import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import entropy
from sklearn.metrics import f1_score, roc_auc_score

from fairegm_core.measure import parity, utility
from fairegm_core.measure.concatenated import concatenated_metrics
from tests.training.dense import clustered_graph, make_run


def network_of(groups):
    network = make_run(clustered_graph(30))[0].network
    names = tuple("abc"[: max(groups) + 1])
    return replace(network, ids=("",) * len(groups), groups=np.array(groups), group_names=names)


# Three in group a, one in b, and one with no group.
LISTS = np.array([[1, 3], [0, 2], [4, 3], [4, -1], [0, 3]])
GROUPS = [0, 0, 0, 1, -1]


def test_list_figures_worked_by_hand():
    network, shares = network_of(GROUPS), [0.75, 0.25]
    mixes = np.array([[1, 1], [2, 0], [0, 1], [1, 1]]) + 1e-7  # the fourth list has no mix
    assert parity.dp(LISTS, network, 2) == pytest.approx(entropy(shares, mixes, axis=1).mean())
    assert parity.same_group(LISTS, network, 2) == pytest.approx(3 / 5)
    assert parity.reach(LISTS, 1) == pytest.approx(3 / 5)
    assert parity.exposure(LISTS, network, 2) == pytest.approx([4 / 7 / 0.75, 3 / 7 / 0.25])
    second = 1 / math.log2(3)
    weighted = np.array([3 + second, 3 * second])
    by_rank = parity.exposure(LISTS, network, 2, by_rank=True)
    assert by_rank == pytest.approx(weighted / weighted.sum() / shares)


def test_empty_lists_have_no_figures():
    network, empty = network_of(GROUPS), np.full((5, 3), -1)
    assert parity.dp(empty, network, 2) is None
    assert parity.same_group(empty, network, 2) is None
    assert parity.exposure(empty, network, 2) is None


@pytest.mark.parametrize("groups", [[0] * 5 + [1] * 3 + [2], [0] * 4 + [1] * 2 + [-1] * 3])
@pytest.mark.parametrize("k", [1, 2, 4, 7])
def test_random_and_best_dp_match_trying_every_list(groups, k):
    network = network_of(groups)
    values = [parity.dp(np.array([row]), network, k) for row in itertools.combinations(range(9), k)]
    values = [value for value in values if value is not None]
    assert parity.random_dp(network, k) == pytest.approx(np.mean(values))
    assert parity.best_dp(network, k) == pytest.approx(min(values), abs=1e-9)


def test_recall_counts_both_directions():
    assert utility.recall(LISTS, np.array([[0, 1], [2, 3]]), 2) == 3 / 4
    assert utility.recall(LISTS, np.array([[0, 1], [2, 3]]), 1) == 2 / 4


def test_auroc_and_f1_worked_by_hand():
    links, non_links = np.array([4.0, 2, 1]), np.array([2.0, 0, -1])
    assert utility.auroc(links, non_links) == pytest.approx(7.5 / 9)
    assert utility.best_threshold(links, non_links) == 1
    assert utility.f1(links, non_links, 1) == pytest.approx(6 / 7)


def test_the_concatenated_auroc_sees_popularity_and_not_who_belongs_together():
    network = make_run(clustered_graph(600, missing=0))[0].network
    by_group = np.eye(3)[network.groups]
    dot = [np.einsum("pd,pd->p", *by_group[p.T]) for p in (network.test, network.test_non_links)]
    assert utility.auroc(*dot) > 0.72
    assert concatenated_metrics(by_group, network)["auroc_concat"] < utility.auroc(*dot) - 0.1
    degrees = np.bincount(network.test.ravel(), minlength=600)[:, None]
    assert concatenated_metrics(degrees, network)["auroc_concat"] > 0.7


@pytest.mark.parametrize("decimals", [0, 1, 6])
def test_auroc_threshold_and_f1_are_scikit_learn_s(decimals):
    rng = np.random.default_rng(decimals)
    links, non_links = rng.normal(1, size=300).round(decimals), rng.normal(size=200).round(decimals)
    truth, scores = np.arange(500) < 300, np.append(links, non_links)
    assert utility.auroc(links, non_links) == pytest.approx(roc_auc_score(truth, scores), abs=1e-14)
    threshold = utility.best_threshold(links, non_links)
    best = max(f1_score(truth, scores >= each) for each in np.unique(scores.round(1)))
    assert utility.f1(links, non_links, threshold) == f1_score(truth, scores >= threshold) >= best
