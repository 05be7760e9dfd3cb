from dataclasses import replace

import numpy as np
import pytest

from fairegm_core import Cover, FairEGMError, Settings, compare_audits, with_cover
from fairegm_core.explain.questions.comparison import comparison_answer, differences
from fairegm_core.measure.gather import gather_at
from fairegm_core.measure.paired import compare
from tests.factories import make_audit, make_network, random_audit
from tests.measure.workforce import before_and_after

NETWORK = make_network([0, 0, 1, 1], test=[(0, 2)])
APART = make_audit(NETWORK, [[1], [0], [3], [2]])
MIXED = make_audit(NETWORK, [[2], [0], [0], [1]])


def test_differences_on_paper():
    """One of four suggestions stays inside, three go to group 0, and the held-out link is found."""
    found = compare_audits(APART, MIXED)
    same, recall = found["metrics"]["same_group@10"], found["metrics"]["recall@10"]
    assert (same["first"], same["second"], same["difference"]) == (1, 0.25, -0.75)
    assert (recall["first"], recall["second"]) == (0, 1)
    assert found["metrics"]["reach@10"] == {"first": 1, "second": 0.75, "difference": -0.25}
    assert found["metrics"]["auroc"] == {"first": None, "second": None, "difference": None}
    exposure = found["exposure"]["exposure@10"]
    assert [each["difference"] for each in exposure.values()] == [0.5, -0.5]


def test_an_interval_on_paper():
    """In the second, nodes 0 to 3 are in 3, 2, 2 and 1 slots, of which 1, 1, 0 and 0 stay inside.
    So they move the share by (1/4, 1/2, -1/2, -1/4) / 4, or by 1/32 about their group's mean. The
    variance is 4 · 2 / 32², with 1 / 4² for one more node, and t is 2.776 at 4 degrees."""
    unlinked = (make_audit(make_network([0, 0, 1, 1]), a.baseline.lists) for a in (APART, MIXED))
    same = compare_audits(*unlinked)["metrics"]["same_group@10"]
    assert same["high"] == pytest.approx(-0.75 + 2.776 * (8 / 32**2 + 1 / 16) ** 0.5, abs=1e-3)


def test_the_order_of_nodes_and_groups_and_their_new_names_do_not_matter():
    first, second = before_and_after(0, (1.5, 0), sizes=(30, 20, 10))
    order = np.random.default_rng(0).permutation(60)
    network = make_network(
        2 - second.network.groups[order],
        ids=tuple(second.network.ids[node] for node in order),
        group_names=second.network.group_names[::-1],
    )
    shuffled = make_audit(network, np.argsort(order)[second.baseline.lists[order]])
    shuffled = with_cover(shuffled, Cover(group_names={"G0": "G1", "G1": "G0"}))
    found, expected = compare_audits(first, shuffled), compare_audits(first, second)
    assert found["exposure"] == expected["exposure"]
    for key in ("same_group@20", "dp@20"):
        assert found["metrics"][key] == pytest.approx(expected["metrics"][key])


def test_a_fix_is_clear_and_pairing_narrows_its_interval():
    first, second = before_and_after(0, (1.5, 0.5), boost=0.3)
    found = compare(first, second)
    assert (
        comparison_answer(found, 20, 0.2)[0]
        == "The second lists are nearer to an even mix of groups."
    )
    assert "further from" in comparison_answer(compare(second, first), 20, 0.2)[0]
    low, high = found.exposure[20][0].interval
    alone = gather_at(first, 20).before.by_group["exposure"][0]
    assert high - low < (alone.high - alone.low) / 2
    for change in (found.metrics["dp@20"], found.metrics["same_group@20"], *found.exposure[20]):
        assert np.mean(change.interval) == pytest.approx(change.difference)


def test_luck_alone_is_no_clear_change_and_the_same_lists_are_called_so():
    first, second = before_and_after(1, (1, 1))
    assert "has not clearly changed" in comparison_answer(compare(first, second), 20, 0.2)[0]
    assert comparison_answer(compare(first, first), 20, 0.2) == [
        "The two audits hold the same top 20.",
        "Both are outside a tolerance of 20% in the top 20.",
    ]


def test_what_differs_is_said_and_another_split_gives_recall_no_interval():
    first, second = random_audit(seed=0), random_audit(seed=1)
    lists = [[], *(row[:5] for row in second.outcome.lists[1:])]
    found = compare(first, make_audit(second.network, lists))
    assert found.metrics["recall@10"].interval is None and found.k == 5
    told = " ".join(differences(found, 10))
    for words in ("different links", "were held out", "only one of them for 1 of", "5.0 in the"):
        assert words in told


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"ids": ("n0", "n1", "n2", "x")}, "not of the same people.*3 are in both"),
        (
            {"groups": np.array([0, 1, 0, 1]), "attribute": "age"},
            "by “team” and the other by “age”",
        ),
        ({"groups": np.array([0, 0, 1, -1])}, "do not have the same members"),
        ({"groups": np.array([1, 1, 0, 0])}, "do not have the same members"),
    ],
)
def test_other_people_or_other_groups_are_refused(changes, fault):
    with pytest.raises(FairEGMError, match=fault):
        compare(APART, replace(MIXED, network=replace(NETWORK, **changes)))


def test_lists_for_other_receivers_or_of_another_kind_are_refused():
    with pytest.raises(FairEGMError, match="Nobody has a list in both"):
        compare(make_audit(NETWORK, [[1], [], [], []]), make_audit(NETWORK, [[], [0], [], []]))
    with pytest.raises(FairEGMError, match="published"):
        compare(APART, replace(MIXED, settings=Settings(sensitive="team", published=True)))
