import itertools
import math

import numpy as np
import pytest
from scipy.stats import entropy
from sklearn.metrics import f1_score, roc_auc_score

from fairegm_core.measure import parity, utility
from fairegm_core.measure.aim import aim_of
from fairegm_core.measure.concatenated import concatenated_metrics
from fairegm_core.measure.measures import list_metrics
from fairegm_core.measure.top import Top
from fairegm_core.values.lists import Lists, one_each
from tests.factories import make_network
from tests.training.dense import clustered_graph, make_run


def network_of(groups, test=()):
    return make_network(groups, test=test, group_names=tuple("abc"[: max(groups) + 1]))


def metrics_of(lists, network, k, kind="value", aim="network"):
    lists = lists if isinstance(lists, Lists) else one_each(lists)
    found = list_metrics(lists, network, aim_of(network, aim), [k], kind)
    return {key.partition("@")[0]: value for key, value in found.items()}


# Three in group a, one in b, and one with no group.
LISTS = np.array([[1, 3], [0, 2], [4, 3], [4, -1], [0, 3]])
GROUPS = [0, 0, 0, 1, -1]


def test_list_figures_worked_by_hand():
    network, shares = network_of(GROUPS), [0.75, 0.25]
    mixes = np.array([[1, 1], [2, 0], [0, 1], [1, 1]]) + 1e-7  # the fourth list has no mix
    assert metrics_of(LISTS, network, 2)["dp"] == pytest.approx(
        entropy(shares, mixes, axis=1).mean()
    )
    assert metrics_of(LISTS, network, 2)["same_group"] == pytest.approx(3 / 5)
    assert metrics_of(LISTS, network, 1)["reach"] == pytest.approx(3 / 5)
    assert Top(one_each(LISTS), network, 2).values("exposure") == pytest.approx(
        [4 / 7 / 0.75, 3 / 7 / 0.25]
    )
    second = 1 / math.log2(3)
    weighted = np.array([3 + second, 3 * second])
    by_rank = Top(one_each(LISTS), network, 2, by_rank=True).values("exposure")
    assert by_rank == pytest.approx(weighted / weighted.sum() / shares)


def test_empty_lists_have_no_figures():
    network, empty = network_of(GROUPS), np.full((5, 3), -1)
    assert metrics_of(empty, network, 2)["dp"] is None
    assert metrics_of(empty, network, 2)["same_group"] is None
    assert metrics_of(empty, network, 2)["ndkl"] is None


@pytest.mark.parametrize("groups", [[0] * 5 + [1] * 3 + [2], [0] * 4 + [1] * 2 + [-1] * 3])
@pytest.mark.parametrize("k", [1, 2, 4, 7])
def test_random_and_best_dp_match_trying_every_list(groups, k):
    network = network_of(groups)
    values = [
        metrics_of(np.array([row]), network, k)["dp"] for row in itertools.combinations(range(9), k)
    ]
    values = [value for value in values if value is not None]
    assert parity.random_dp(network, k) == pytest.approx(np.mean(values))
    assert parity.best_dp(network, k) == pytest.approx(min(values), abs=1e-9)


def test_ndkl_worked_by_hand():
    """The one list is a, b, a, against 3/4 and 1/4."""
    kl = [
        math.log(4 / 3),
        math.log(2 / 3) / 2 + math.log(2) / 2,
        2 / 3 * math.log(8 / 9) + math.log(4 / 3) / 3,
    ]
    weights = [1, 1 / math.log2(3), 1 / 2]
    found = metrics_of(Lists(np.array([[1, 3, 2]]), np.array([0])), network_of(GROUPS), 10)
    assert found["ndkl"] == pytest.approx(np.average(kl, weights=weights))


@pytest.mark.parametrize("aim", ["network", "a=0.2,b=0.3,c=0.5"])
def test_ndkl_is_scipy_s_divergence_of_each_prefix(aim):
    random = np.random.default_rng(0)
    network = network_of([0, 1, 2, *random.integers(-1, 3, 37)])
    lists = np.where(
        np.arange(12) < random.integers(13, size=(40, 1)), random.integers(40, size=(40, 12)), -1
    )
    target, each = network.shares if aim == "network" else [0.2, 0.3, 0.5], []
    for row in lists[:, :9]:
        groups = network.groups[row[row >= 0]]
        if len(places := np.flatnonzero(groups >= 0)):
            mixes = [np.bincount(groups[places[places <= i]], minlength=3) for i in places]
            each.append(np.average(entropy(mixes, target, axis=1), weights=1 / np.log2(places + 2)))
    assert metrics_of(lists, network, 9, aim=aim)["ndkl"] == pytest.approx(np.mean(each))


def test_the_ndkl_of_random_lists_is_the_mean_over_every_list():
    network = network_of([0, 0, 0, 0, 1, 1, 2])
    every = np.array(list(itertools.permutations(range(7), 4)))
    lists = Lists(every, np.zeros(len(every), dtype=int))
    exact = metrics_of(lists, network, 4)["ndkl"]
    assert metrics_of(lists, network, 4, "random")["ndkl"] == pytest.approx(exact)


def test_a_best_possible_figure_of_nought_is_nought():
    assert parity.best_dp(network_of([0] * 30 + [1] * 45), 20) == 0


def test_recall_counts_both_directions():
    assert metrics_of(LISTS, network_of(GROUPS, [[0, 1], [2, 3]]), 2)["recall"] == 3 / 4
    assert metrics_of(LISTS, network_of(GROUPS, [[0, 1], [2, 3]]), 1)["recall"] == 2 / 4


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
