"""Repairing to a tolerance: the measure, the search, and the methods under it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.search import weakest
from fairegm_core.explain.findings.repair import search_summary
from fairegm_core.measure.parity import exposure
from fairegm_core.measure.tolerance import gaps, reached
from fairegm_core.rerank.gentle import gentle_places, take_places
from fairegm_core.rerank.uploaded import reranked_audit
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import Settings
from tests.factories import make_audit, make_network, random_audit
from tests.training.dense import clustered_graph

GRAPH, CACHE = workplace(size=300), {}
on_ranker = partial(Settings, sensitive="gender", recommender="ranker")
run = partial(audit_graph, device="cpu", cache=CACHE)


def test_the_gaps_of_a_case_worked_out_on_paper():
    # Groups of 3, 2 and 1. Each receiver has one of its own and one other, but the last: 5 of 12.
    # Expected: (6 · 2/5 + 4 · 1/5 + 0) / 12 = 4/15. Group 0 has 7 of 12 slots for a share of 1/2.
    network = make_network([0, 0, 0, 1, 1, 2])
    lists = np.array([[1, 3], [2, 4], [0, 5], [4, 0], [3, 1], [0, 1]])
    found = gaps(lists, network, 2)
    assert found.same_group == pytest.approx((5 / 12 - 4 / 15) / (4 / 15))
    assert found.exposure == {0: pytest.approx(1 / 6)}  # The others fill under a place.
    assert not gaps(np.full((6, 2), -1), network, 2).within(4)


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
        assert not gaps(run(GRAPH, weaker).outcome.lists, audit.network, 20).within(0.2)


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
    before, after = (gaps(o.lists, audit.network, 20) for o in (audit.baseline, audit.outcome))
    assert after.widest < before.widest and reached(audit).met == after.within(0.4)


@pytest.mark.parametrize("method", ["gfo", "rerank"])
def test_a_group_too_small_to_fill_a_place_is_not_over_exposed(method):
    graph = clustered_graph(600, features=0, missing=0)
    columns = graph.columns.copy()
    columns.loc[:11, "group"] = "tiny"
    settings = on_ranker(sensitive="group", method=method, tolerance=0.1)
    settings = replace(settings, grouping=replace(settings.grouping, pool_below=0))
    audit = run(replace(graph, columns=columns), settings)
    assert audit.network.group_sizes[-1] == 12 and reached(audit).met
    assert 0.7 < exposure(audit.outcome.lists, audit.network, 20)[-1] < 1.3


def test_re_ranking_costs_more_as_the_tolerance_narrows():
    audit = random_audit(90)
    lists, kept = audit.baseline.lists, []
    lists = np.array(
        [
            [*row, *(v for v in range(90) if v != u and v not in row)]
            for u, row in enumerate(lists.tolist())
        ]
    )
    for tolerance in (1, 0.5, 0.1):
        places = gentle_places(lists, audit.network, 20, tolerance, 20)
        assert (
            tolerance * 0.9
            < gaps(take_places(lists, places), audit.network, 20).widest
            <= tolerance
        )
        assert all(len(set(row)) == 20 for row in places.tolist())
        kept.append((places < 20).mean())
    assert kept == sorted(kept, reverse=True)


def test_uploaded_lists_are_re_ranked_only_among_their_own_candidates():
    network = make_network(np.arange(100) % 2)
    steps = [*range(2, 42, 2), *range(1, 41, 2)]  # 20 of the own group, and then 20 of the other
    lists = [[(u + step) % 100 for step in steps] for u in range(100)]
    uploaded = make_audit(network, lists, uploaded=True)
    audit = reranked_audit(uploaded, 0.2)
    assert reached(audit).met and 0.57 < audit.metrics["same_group@20"] <= 1.2 * 49 / 99
    assert np.array_equal(np.sort(audit.outcome.lists), np.sort(audit.baseline.lists))

    short = reranked_audit(make_audit(network, [row[:22] for row in lists], uploaded=True), 0.2)
    assert not reached(short).met and short.metrics["same_group@20"] == 0.9
    assert "Upload longer lists" in search_summary(short)


@pytest.mark.parametrize("tolerance", [0, -1, 20, float("nan"), "a fifth"])
def test_a_tolerance_that_means_nothing_is_refused(tolerance):
    with pytest.raises(FairEGMError, match="The tolerance must be"):
        Settings(sensitive="gender", tolerance=tolerance)
