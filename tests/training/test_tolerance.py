"""Repairing to a tolerance: the measure, the search, and the methods under it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.explain.findings.repair import search_summary
from fairegm_core.measure.standing import reached, standard_of, verdicts_of
from fairegm_core.measure.top import Top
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
def test_each_repair_meets_the_tolerance_and_goes_little_further(method):
    audit = run(GRAPH, on_ranker(method=method, tolerance=0.2))
    sizes = audit.network.group_sizes
    expected = (sizes * (sizes - 1)).sum() / (300 * 299)
    assert 0.14 < (audit.metrics["same_group@20"] - expected) / min(expected, 1 - expected) <= 0.2
    assert reached(audit).met and audit.reranking_meets is None
    assert audit.metrics["reach@20"] > 0.9 * audit.baseline.metrics["reach@20"]
    epochs = [step.epoch for step in audit.history if step.phase == "method"]
    assert epochs == list(range(1, len(epochs) + 1))
    if method != "rerank":
        assert f"λ_f = {audit.settings.lambda_f:g}" in search_summary(audit)
        weaker = on_ranker(method=method, lambda_f=audit.settings.lambda_f / 2)
        assert not verdicts(run(GRAPH, weaker))[1].within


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
    assert "Quota re-ranking was tried on the same baseline, and does get there." in text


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
