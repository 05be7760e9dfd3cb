import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from fairegm_core.common.errors import FairEGMError
from fairegm_core.measure import parity
from fairegm_core.measure.gather import default_k, gather
from tests.factories import make_audit, make_network, random_audit
from tests.measure.simulated import simulated_audit


def values(estimates):
    return [each and each.value for each in estimates]


def test_figures_worked_out_on_paper():
    # Nodes 0, 1, 2 are group A; 3, 4 are group B; 5 has no group. Shares: 0.6 and 0.4.
    network = make_network([0, 0, 0, 1, 1, -1], [(0, 2), (3, 5)], [(0, 1), (2, 3)])
    lists = [[1, 3], [0, 5, 2], [4], [4, 2], [], [0]]
    evidence = gather(make_audit(network, lists), 10)
    found = evidence.before
    # Both groups known: A gets A, B, A, A, B and B gets B, A.
    assert found.same_group.value == pytest.approx(4 / 7)
    assert found.expected_same_group == pytest.approx((5 * 2 / 4 + 2 * 1 / 4) / 7)
    assert found.mixing == pytest.approx(np.array([[3 / 5, 2 / 5], [1 / 2, 1 / 2]]))
    # Node 5's list adds one more A.
    assert values(found.exposure) == pytest.approx([5 / 8 / 0.6, 3 / 8 / 0.4])
    assert values(found.outside_exposure) == pytest.approx([1 / 2 / 0.6, 2 / 5 / 0.4])
    second = 1 / np.log2(3)
    of_a, of_b = 3 + second + 0.5, 2 + second
    assert found.ranked_exposure[0].value == pytest.approx(of_a / (of_a + of_b) / 0.6)
    # 0 finds 1, 1 finds 0 and 3 finds 2, but 2 does not find 3.
    assert found.recall.value == 3 / 4
    assert values(found.group_recall) == pytest.approx([2 / 3, 1])
    assert found.times_suggested.tolist() == [2, 1, 2, 1, 2, 1]
    assert evidence.links_same_group.value == pytest.approx(2 / 3)
    assert evidence.opinions[0].added_separation.value == pytest.approx(4 / 7 - 2 / 3)
    assert all(each.chance is None for each in found.exposure)


def test_figures_agree_with_the_metrics():
    audit = simulated_audit(0, [20, 30, 40], missing=9, bias=1)
    found, lists, network = gather(audit, 10).before, audit.baseline.lists, audit.network
    assert found.same_group.value == pytest.approx(audit.metrics["same_group@10"])
    assert found.recall.value == pytest.approx(audit.metrics["recall@10"])
    assert values(found.exposure) == pytest.approx(parity.exposure(lists, network, 10))
    ranked = parity.exposure(lists, network, 10, by_rank=True)
    assert values(found.ranked_exposure) == pytest.approx(ranked)


def test_the_yardsticks_match_lists_built_in_full():
    audit = random_audit(90)
    network, evidence = audit.network, gather(audit, 10)
    linked = np.zeros((90, 90), dtype=bool)
    linked[tuple(network.train.T)] = linked[tuple(network.train.T[::-1])] = True
    degree = linked.sum(axis=1)
    order = sorted(range(90), key=lambda v: -degree[v])
    candidates = [[v for v in order if v != u and not linked[u, v]] for u in range(90)]
    pairs = [*network.test.tolist(), *network.test[:, ::-1].tolist()]
    assert evidence.popularity_recall == np.mean([v in candidates[u][:10] for u, v in pairs])
    at_random = np.mean([10 / len(candidates[u]) for u, _ in pairs])
    assert evidence.random_recall == pytest.approx(at_random)
    scores = [degree[u] * degree[v] for u, v in [*network.test, *network.test_non_links]]
    truth = [1] * len(network.test) + [0] * len(network.test_non_links)
    assert evidence.popularity_auroc == pytest.approx(roc_auc_score(truth, scores))


def test_the_usual_length_suits_the_network_and_the_lists():
    assert default_k(random_audit(90)) == 20
    assert default_k(random_audit(34)) == 10
    assert default_k(simulated_audit(0, [50, 50])) == 10


def test_evidence_is_gathered_once_and_only_for_known_lengths():
    audit = random_audit()
    assert gather(audit, 20) is gather(audit, 20)
    with pytest.raises(FairEGMError, match="10, 20, 40"):
        gather(audit, 7)
