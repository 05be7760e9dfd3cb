"""Re-ranking, counted again from the lists that it gives."""

from dataclasses import replace

import numpy as np
import pytest

from fairegm_core.explain.findings.repair import search_summary
from fairegm_core.explain.findings.reranking import reranking_effect
from fairegm_core.measure.standing import reached, standard_of
from fairegm_core.rerank.places import reranked_audit, reranked_places
from tests.factories import make_audit, make_network
from tests.measure.workforce import alike, background, best


def uploaded(sizes, bias=3.0, missing=0, links=(), **choices):
    """Every candidate, with a strong lean to the own group."""
    random = np.random.default_rng(0)
    groups = random.permutation(np.repeat(np.arange(-1, len(sizes)), [missing, *sizes]))
    lists = best(background(random, len(groups)) + bias * alike(groups), random, len(groups) - 1)
    audit = make_audit(make_network(groups, links), lists, uploaded=True)
    return replace(audit, settings=replace(audit.settings, **{"top": (5, 10, 20)} | choices))


def counts(audit, k):
    """(lists, groups)."""
    listed = audit.network.groups[audit.outcome.lists[:, :k]]
    return np.stack([(listed == g).sum(axis=1) for g in range(len(audit.network.shares))], axis=1)


@pytest.mark.parametrize("sizes", [(120, 180), (150, 90, 40, 15, 5)])
def test_every_place_is_even_and_every_list_holds_the_groups_in_their_shares(sizes):
    audit = reranked_audit(uploaded(sizes), 0.2)
    groups, shares = audit.network.groups, audit.network.shares
    assert reached(audit).met
    for k in range(1, 41):
        assert np.abs(counts(audit, k) - k * shares).max() < 1.5 + 0.12 * k
        for group, size in enumerate(sizes[:2]):
            own, odds = counts(audit, k)[groups == group, group].mean() / k, (size - 1) / 299
            assert 0.1 < (own - odds) / min(odds, 1 - odds) < 0.2 + 2 / (size * k * odds)
    assert audit.metrics["dp@20"] < audit.baseline.metrics["dp@20"]
    assert np.array_equal(np.sort(audit.outcome.lists), np.sort(audit.baseline.lists))


def test_a_group_s_candidates_keep_their_order_and_those_with_no_group_their_place():
    audit = reranked_audit(uploaded((60, 30), missing=10), 0.2)
    groups = audit.network.groups
    for old, new in zip(audit.baseline.lists, audit.outcome.lists, strict=True):
        assert np.array_equal(groups[old[:40]] < 0, groups[new[:40]] < 0)
        assert all(np.array_equal(old[groups[old] == g], new[groups[new] == g]) for g in (0, 1))


def test_the_lists_of_those_with_no_group_are_evened_too():
    audit = uploaded((100, 100), missing=20)
    nobody, of_first = (
        audit.network.groups < 0,
        np.argsort(audit.network.groups != 0, kind="stable"),
    )
    audit.baseline.lists[nobody] = of_first[:219]
    assert counts(reranked_audit(audit, 0.2), 20)[nobody].min() >= 6


def test_it_costs_more_as_the_tolerance_narrows():
    audit, kept = uploaded((100, 100, 100)), []
    for tolerance in (1, 0.5, 0.1):
        new = reranked_audit(audit, tolerance)
        assert 0.85 * tolerance < reached(new).gap <= tolerance
        kept.append((reranked_places(audit, standard_of(new), gentle=True) < 20).mean())
    assert 1 > kept[0] > kept[1] > kept[2]


def test_typed_shares_are_followed():
    audit = reranked_audit(uploaded((200, 100), aim="Group 0=0.3,Group 1=0.7"), 0.05)
    assert reached(audit).met
    assert counts(audit, 5).mean(axis=0) / 5 == pytest.approx([0.3, 0.7], abs=0.015)


def test_aiming_at_the_links_goes_no_further_than_they_do():
    groups = uploaded((150, 150)).network.groups
    first, second = np.flatnonzero(groups == 0), np.flatnonzero(groups == 1)
    inside = [(side[i], side[i + 1]) for side in (first, second) for i in range(140)]
    links = [*inside, *zip(first[:70], second[:70], strict=True)]  # 280 of a group's 350 ends
    audit = reranked_audit(uploaded((150, 150), links=links, aim="links"), 0.2)
    assert reached(audit).met and 0.8 < audit.metrics["same_group@5"] <= 0.84


def test_uploaded_lists_are_re_ranked_only_among_their_own_candidates():
    network = make_network(np.arange(100) % 2)
    steps = [*range(2, 42, 2), 1, 3]  # 20 of the own group, and then 2 of the other
    lists = [[(u + step) % 100 for step in steps] for u in range(100)]
    short = reranked_audit(make_audit(network, lists, uploaded=True), 0.2)
    assert not reached(short).met and short.metrics["same_group@20"] == 0.9
    assert "Upload longer lists" in search_summary(short)


def test_parity_is_one_figure_where_only_a_minority_has_lists():
    audit = uploaded((40, 160))
    lists = [
        row * (group == 0)
        for row, group in zip(
            audit.baseline.lists.tolist(), audit.network.groups.tolist(), strict=True
        )
    ]
    audit = make_audit(audit.network, lists, uploaded=True)
    places = reranked_places(audit, standard_of(audit), gentle=True)
    assert "The aim is 20%." in " ".join(
        reranking_effect(audit, places, standard_of(audit), gentle=True)
    )
