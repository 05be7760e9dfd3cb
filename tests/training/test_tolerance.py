"""Repairing to a tolerance: the measure, the search, and the methods under it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.explain.findings.repair import search_summary
from fairegm_core.measure.parity import random_dp
from fairegm_core.measure.standing import reached, standard_of, verdicts_of
from fairegm_core.measure.top import Top
from fairegm_core.report.charts.losses import loss_charts
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.audit import audit_graph
from fairegm_core.training.search import weakest
from fairegm_core.values.settings import Settings
from tests.training.dense import clustered_graph

GRAPH, CACHE = workplace(size=300), {}
on_ranker = partial(Settings, sensitive="gender", recommender="ranker")
run = partial(audit_graph, device="cpu", cache=CACHE)


def verdicts(audit, **chosen):
    return verdicts_of(audit, standard_of(audit, **chosen))


@pytest.mark.parametrize("scale", [0.003, 0.2, 30])
@pytest.mark.parametrize("power", [0.6, 1, 2])
def test_the_search_ends_just_above_the_weakest_strength(scale, power):
    def attempt(strength):
        return 1 / (1 + (strength / scale) ** power), strength

    found = weakest(attempt, 1, 0.2, tries=16, near=0.01)
    exact = scale * 4 ** (1 / power)
    assert exact <= found.strength == found.result <= 1.03 * exact


def test_a_search_that_stalls_gives_its_nearest_and_stops():
    tried = []
    found = weakest(lambda s: (tried.append(s) or max(0.5, 1 - s), s), 1, 0.2, tries=9, near=0.1)
    assert found.gap == 0.5 and found.strength == tried[0] and len(tried) == 3


@pytest.mark.parametrize("method", ["gfo", "cfo", "few", "rerank"])
def test_each_repair_meets_the_tolerance_at_every_length_and_goes_little_further(method):
    audit = run(GRAPH, on_ranker(method=method, tolerance=0.2, top=(5, 10, 20)))
    groups, odds = audit.network.groups, (audit.network.group_sizes - 1) / 299

    def gaps(outcome, k):
        alike = (groups[outcome.lists[:, :k]] == groups[:, None]).mean(axis=1)
        own = np.bincount(groups, alike) / audit.network.group_sizes
        return np.abs(own - odds) / np.minimum(odds, 1 - odds)

    assert 0.08 < np.max([gaps(audit.outcome, k) for k in (5, 10, 20)]) <= 0.2
    assert (gaps(audit.outcome, 1) < gaps(audit.baseline, 1) / 2).all()
    assert reached(audit).met and audit.reranking_meets is None
    assert audit.metrics["dp@20"] < random_dp(audit.network, 20) + 0.05
    assert audit.metrics["reach@5"] > 0.75 * audit.baseline.metrics["reach@5"]
    steps = [step for step in audit.history if step.phase == "method"]
    assert [step.epoch for step in steps] == list(range(1, len(steps) + 1))
    if method != "rerank":
        assert f"λ_f = {audit.settings.lambda_f:g}" in search_summary(audit)
        curves = loss_charts(audit.history, "")["gap"].figure.data
        assert [curve.name for curve in curves] == ["Top 5", "Top 10", "Top 20"]
        assert all(curve.y[-1] < 0.25 < 0.75 < curve.y[0] for curve in curves)


def test_the_lambda_that_a_tolerance_took_gives_the_same_lists_and_half_of_it_falls_short():
    found = run(GRAPH, on_ranker(tolerance=0.2, top=(5, 20)))
    same, weaker = (
        run(GRAPH, on_ranker(lambda_f=found.settings.lambda_f * part, top=(5, 20)))
        for part in (1, 0.5)
    )
    assert np.array_equal(same.outcome.lists, found.outcome.lists)
    assert 0.2 < verdicts(weaker)[1].gap < verdicts(weaker)[0].gap / 2


@pytest.mark.parametrize("method", ["gfo", "cfo", "few", "rerank"])
def test_each_repair_follows_typed_shares(method):
    audit = run(GRAPH, on_ranker(method=method, tolerance=0.2, top=10, aim="Woman=0.7,Man=0.3"))
    women = audit.network.groups[audit.outcome.lists[:, :10]] == audit.network.group_names.index(
        "Woman"
    )
    assert reached(audit).met and women.mean() == pytest.approx(0.7, abs=0.06)


@pytest.mark.parametrize(
    ("choice", "least"),
    [({"schedule": "joint", "lambda_f": 10}, 0.02), ({"method": "aug", "lambda_f": 1e4}, 0.2)],
)
def test_the_paper_s_schedules_follow_typed_shares_too(choice, least):
    aims = "Woman=0.2,Man=0.8", "Woman=0.8,Man=0.2"
    audits = [run(GRAPH, Settings(sensitive="gender", epochs=40, aim=a, **choice)) for a in aims]
    woman = audits[0].network.group_names.index("Woman")
    few, many = ((a.network.groups[a.outcome.lists] == woman).mean() for a in audits)
    assert few + least < many


def test_aiming_at_the_links_costs_far_less_than_parity():
    links, parity = (
        run(GRAPH, on_ranker(tolerance=0.05, top=(5, 20), aim=aim)) for aim in ("links", "network")
    )
    assert [each.within for each in verdicts(links)] == [False, True]
    assert links.metrics["same_group@5"] > 0.8 > 0.6 > parity.metrics["same_group@5"]
    assert links.metrics["recall@5"] > parity.metrics["recall@5"]


def test_few_s_weights_stay_bounded_and_it_gives_up_when_it_gains_little():
    audit = run(workplace(within_group=1, size=200), on_ranker(method="few", tolerance=0.02))
    assert np.abs(np.log(audit.modification.weights)).max() <= np.log(10.001)
    assert sum(step.phase == "method" for step in audit.history) <= 120


@pytest.mark.parametrize("method", ["gfo", "few", "rerank"])
def test_a_baseline_within_tolerance_is_left_alone(method):
    audit = run(GRAPH, on_ranker(method=method, tolerance=2))
    assert np.array_equal(audit.outcome.lists, audit.baseline.lists)
    assert search_summary(audit).startswith("No repair is needed")
    assert reached(audit).lambda_f == (None if method == "rerank" else 0)


def test_a_method_that_cannot_get_there_says_why_and_names_one_that_can():
    audit = run(
        workplace(within_group=1, size=200), on_ranker(method="few", tolerance=0.02, epochs=10)
    )
    assert not reached(audit).met and audit.reranking_meets
    text = search_summary(audit)
    assert "nearest result" in text and "100% of the people have none outside" in text
    assert "Try re-ranking, which gets there from the same baseline." in text


@pytest.mark.parametrize("choice", [{}, {"schedule": "joint"}])
def test_the_autoencoder_can_be_searched_too(choice):
    audit = run(GRAPH, Settings(sensitive="gender", tolerance=0.4, epochs=30, **choice))
    before, after = verdicts(audit)
    assert after.gap < before.gap and reached(audit).met == after.within


@pytest.mark.parametrize("method", ["gfo", "rerank"])
def test_a_group_too_small_to_fill_a_place_is_not_over_exposed(method):
    graph = clustered_graph(600, features=0, missing=0)
    columns = graph.columns.copy()
    columns.loc[:11, "group"] = "tiny"
    settings = on_ranker(sensitive="group", method=method, tolerance=0.1)
    settings = replace(settings, grouping=replace(settings.grouping, pool_below=0))
    audit = run(replace(graph, columns=columns), settings)
    assert audit.network.group_sizes[-1] == 12 and reached(audit).met
    assert 0.7 < Top(audit.outcome.shown, audit.network, 20).values("exposure")[-1] < 1.3


@pytest.mark.parametrize("tolerance", [0, -1, 20, float("nan"), "a fifth"])
def test_a_tolerance_that_means_nothing_is_refused(tolerance):
    with pytest.raises(FairEGMError, match="The tolerance must be"):
        Settings(sensitive="gender", tolerance=tolerance)
