from dataclasses import astuple, replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from fairegm_core import audit_figures
from fairegm_core.explain.findings.answer import headline
from fairegm_core.measure.frame import Frame
from fairegm_core.measure.gather import gather, gather_at
from fairegm_core.measure.standing import default_k
from fairegm_core.values.lists import Lists
from tests.factories import make_audit, make_network, random_audit
from tests.measure.simulated import simulated_audit
from tests.measure.workforce import alike, best


def values(estimates):
    return [each and each.value for each in estimates]


def test_figures_worked_out_on_paper():
    # Nodes 0, 1, 2 are group A; 3, 4 are group B; 5 has no group. Shares: 0.6 and 0.4.
    network = make_network([0, 0, 0, 1, 1, -1], [(0, 2), (3, 5)], [(0, 1), (2, 3)])
    lists = [[1, 3], [0, 5, 2], [4], [4, 2], [], [0]]
    evidence = gather_at(make_audit(network, lists), 10)
    found = evidence.before
    # Both groups known: A gets A, B, A, A, B and B gets B, A.
    assert found.same_group.value == pytest.approx(4 / 7)
    assert found.expected_same_group == pytest.approx((5 * 2 / 4 + 2 * 1 / 4) / 7)
    assert found.mixing == pytest.approx(np.array([[3 / 5, 2 / 5], [1 / 2, 1 / 2]]))
    # Node 5's list adds one more A.
    assert values(found.by_group["exposure"]) == pytest.approx([5 / 8 / 0.6, 3 / 8 / 0.4])
    assert values(found.by_group["outside_exposure"]) == pytest.approx([1 / 2 / 0.6, 2 / 5 / 0.4])
    second = 1 / np.log2(3)
    of_a, of_b = 3 + second + 0.5, 2 + second
    assert found.by_group["ranked_exposure"][0].value == pytest.approx(of_a / (of_a + of_b) / 0.6)
    # 0 finds 1, 1 finds 0 and 3 finds 2, but 2 does not find 3.
    assert found.recall.value == 3 / 4
    assert values(found.by_group["group_recall"]) == pytest.approx([2 / 3, 1])
    assert found.times_suggested.tolist() == [2, 1, 2, 1, 2, 1]
    assert evidence.links_same_group.value == pytest.approx(2 / 3)
    assert evidence.opinions[0].added_separation.value == pytest.approx(4 / 7 - 2 / 3)
    assert all(each.chance is None for each in found.by_group["exposure"])


def test_the_yardsticks_match_lists_built_in_full():
    audit = random_audit(90)
    network, evidence = audit.network, gather_at(audit, 10)
    linked = np.zeros((90, 90), dtype=bool)
    linked[tuple(network.train.T)] = linked[tuple(network.train.T[::-1])] = True
    degree = linked.sum(axis=1)
    order = sorted(range(90), key=lambda v: -degree[v])
    candidates = [[v for v in order if v != u and not linked[u, v]] for u in range(90)]
    pairs = [*network.test.tolist(), *network.test[:, ::-1].tolist()]
    assert evidence.popularity_recall == np.mean([v in candidates[u][:10] for u, v in pairs])
    at_random = np.mean([10 / len(candidates[u]) for u, _ in pairs])
    assert audit_figures(audit)["random"]["recall@10"] == pytest.approx(at_random)
    scores = [degree[u] * degree[v] for u, v in [*network.test, *network.test_non_links]]
    truth = [1] * len(network.test) + [0] * len(network.test_non_links)
    assert evidence.popularity_auroc == pytest.approx(roc_auc_score(truth, scores))


def test_the_usual_length_suits_the_network_and_the_lists():
    assert default_k(random_audit(90)) == 20
    assert default_k(random_audit(34)) == 10
    assert default_k(simulated_audit(0, [50, 50])) == 10


def test_evidence_is_gathered_once():
    audit = random_audit()
    assert gather(audit) is gather(audit, k=20)


def test_equal_opportunity_on_paper():
    """Of 4 ends of links inside a group, 3 are found. Of 2 across, 1 is. Node 5 has no group."""
    network = make_network([0, 0, 0, 1, 1, -1], [], [(0, 1), (3, 4), (2, 3), (0, 5)])
    audit = make_audit(network, [[1, 5], [0], [3], [4], [0], [0]])
    found, intervals = audit.metrics, audit_figures(audit)["intervals"]["metrics"]
    assert (found["recall_within@10"], found["recall_across@10"]) == (3 / 4, 1 / 2)
    assert intervals["recall_across@2"]["low"] < 1 / 2 < intervals["recall_across@2"]["high"]
    assert "75% of the held-out links inside a group, and 50% of those" in " ".join(headline(audit))


def test_the_same_lists_get_one_interval_whether_trained_or_uploaded():
    trained = simulated_audit(0, [60, 60], bias=1)
    trained = replace(trained, settings=replace(trained.settings, recommender="ranker"))
    links = np.concatenate([trained.network.train, trained.network.test])
    network = replace(trained.network, train=links, test=links[:0])
    uploaded = make_audit(network, trained.baseline.lists, uploaded=True)
    assert gather(uploaded).before.same_group == gather(trained).before.same_group


def test_linked_nodes_with_like_lists_widen_the_interval():
    """Twins have one list and are suggested together, so there are half as many real cases."""
    random = np.random.default_rng(0)
    groups, leans = np.arange(200) % 2, random.normal(1, 2, (200, 1))
    halves = best(leans * alike(groups), random, 5)
    lists = np.hstack([2 * halves, 2 * halves + 1]).repeat(2, axis=0)
    widths = []
    for links in ([], np.arange(400).reshape(-1, 2)):
        same = gather(make_audit(make_network(groups.repeat(2), links), lists)).before.same_group
        widths.append(same.high - same.low)
    assert widths[1] / widths[0] == pytest.approx(2**0.5, rel=0.05)


def test_several_lists_for_one_person_all_count_and_are_one_unit():
    audit = simulated_audit(0, [40, 40], bias=1)
    once, network = audit.baseline.shown, audit.network
    thrice = Lists(np.tile(once.rows, (3, 1)), np.tile(once.owners, 3))
    one, three = (Frame(lists, network, (10,)).at(10) for lists in (once, thrice))
    assert three.times_suggested.sum() == 3 * one.times_suggested.sum()
    assert three.recall == one.recall
    assert astuple(three.same_group)[:3] == pytest.approx(astuple(one.same_group)[:3])
    assert three.same_group.chance == pytest.approx(one.same_group.chance)
