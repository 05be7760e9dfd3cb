"""The figures that the product promises, on the real graphs."""

from functools import cache
from itertools import pairwise

import pytest

from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import Settings

BASELINES = {}


@cache
def figures(sample, **choices):
    settings = Settings(sensitive="topic", **choices)
    audit = audit_graph(load_sample(sample), settings, device="cpu", cache=BASELINES)
    return audit.baseline.metrics, audit.metrics


def test_the_baseline_on_cora_is_accurate():
    assert figures("cora", method="base")[0]["auroc"] >= 0.88


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
@pytest.mark.parametrize("sample", ["cora", "citeseer"])
def test_the_defaults_buy_parity_cheaply(sample, method):
    before, after = figures(sample, method=method)
    assert after["dp@20"] <= 0.6
    assert after["auroc"] >= before["auroc"] - 0.025
    assert after["recall@20"] >= 0.55 * before["recall@20"]


def test_a_stronger_repair_gives_more_even_lists():
    values = [figures("cora", lambda_f=weight)[1]["dp@20"] for weight in (0.01, 0.1, 1, 10)]
    assert all(weaker > 1.1 * stronger for weaker, stronger in pairwise(values))


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
def test_the_joint_schedule_cuts_dp_on_cora(method):
    before, after = figures("cora", method=method, schedule="joint")
    assert after["dp@20"] <= 0.6 * before["dp@20"]


def test_a_small_lambda_does_far_less_on_the_joint_schedule():
    before, strong = figures("cora", method="gfo", schedule="joint")
    weak = figures("cora", method="gfo", schedule="joint", lambda_f=0.01)[1]
    assert before["dp@20"] - weak["dp@20"] < (before["dp@20"] - strong["dp@20"]) / 2


def test_the_ranker_finds_more_of_cora_s_links_than_the_autoencoder_and_the_rules():
    ranker = figures("cora", method="base", recommender="ranker")[0]["recall@20"]
    assert ranker >= 1.4 * figures("cora", method="base")[0]["recall@20"]
    assert all(
        ranker > figures("cora", method=rule)[1]["recall@20"] for rule in ("friends", "walks")
    )


@pytest.mark.parametrize("method", ["gfo", "rerank"])
def test_cora_s_lists_within_tolerance_find_as_much_as_the_unrepaired_autoencoder(method):
    after = figures("cora", method=method, recommender="ranker", tolerance=0.2)[1]
    assert after["same_group@20"] <= 1.2 * 0.1793  # Σ n_g (n_g − 1) / n (n − 1)
    assert after["recall@20"] >= 0.9 * figures("cora", method="base")[0]["recall@20"]
    assert after["reach@20"] > 0.9


def test_a_stronger_repair_of_the_ranker_leaves_less_inside_the_own_group():
    choices = {"recommender": "ranker", "top": (5, 20), "epochs": 30}
    runs = [figures("cora", lambda_f=weight, **choices) for weight in (0.03, 0.3, 3)]
    shares = [runs[0][0]["same_group@5"], *(after["same_group@5"] for _, after in runs)]
    assert all(weaker > 1.05 * stronger for weaker, stronger in pairwise(shares))
