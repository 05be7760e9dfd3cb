import tracemalloc

import numpy as np
import pytest

from fairegm_core.explain.changes import features as feature_changes
from fairegm_core.explain.changes import links as link_changes
from fairegm_core.explain.changes.links import ACROSS, SELF, UNGROUPED, WITHIN
from fairegm_core.report.charts import changes as change_charts
from tests.factories import HOSTILE, make_audit, make_network, random_audit
from tests.modified import with_random, with_shift, with_weights

LINKS = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)]
WEIGHTS = {(0, 2): 3, (2, 0): 2, (3, 1): 2, (0, 1): 0.5, (2, 3): -1, (4, 3): 7, (1, 1): 50}


def few(weights, links=LINKS):
    """Nodes 0 and 1 are in one group, 2 and 3 in the other, and 4 in none."""
    return with_weights(make_audit(make_network([0, 0, 1, 1, -1], links), [[]] * 5), weights)


def test_each_weight_is_counted_under_one_kind():
    summary = link_changes.summarise_weights(few(WEIGHTS))
    assert summary.by_kind.T.to_dict("list") == {
        ACROSS: [4, 3, 0, 2, 2],
        WITHIN: [4, 0, 2, 0.375, 0.75],
        UNGROUPED: [2, 1, 0, 4, 4],
        SELF: [5, 1, 0, 10.8, 1],
    }
    # Into the first group: (1 + 0.5) / 2 from itself, and (2 + 2) / 2 from the second.
    np.testing.assert_array_equal(summary.group_weights, [[0.75, 2], [2, 0]])
    lopsided = link_changes.summarise_weights(few({(0, 2): 5}))
    np.testing.assert_array_equal(lopsided.group_weights, [[1, 1], [3, 1]])


def test_incoming_weights_are_summed_by_the_senders_group_without_self_loops():
    audit = few(WEIGHTS)
    sums = link_changes.incoming_by_group(audit.modification, audit.network)
    np.testing.assert_array_equal(sums, [[1, 2, 0], [0.5, 2, 0], [3, 1, 0], [1, -1, 7], [0, 1, 0]])


@pytest.mark.parametrize(
    ("audit", "words"),
    [
        (few(WEIGHTS), "Of these 10, FEW turned 4 up and 2 down. Links across groups gained"),
        (few(WEIGHTS), "2.00 against 0.38"),
        (few(WEIGHTS), "features: 1,"),
        (few({(0, 1): 2, (1, 0): 2, (2, 3): 2}), "lost ground"),
        (few({(0, 2): 100}), "did not clearly gain or lose"),
        (few({(0, 0): 9, (0, 1): 1.001}), "changed no link's weight"),
        (few({(0, 1): 2}, [(0, 1)]), "No training link crosses groups"),
        (few({(0, 2): 2}, [(0, 2)]), "No training link stays within"),
    ],
)
def test_the_sentences_follow_the_weights(audit, words):
    assert words in " ".join(link_changes.describe_weights(audit))


def test_the_tables_give_each_link_its_direction():
    audit = few(WEIGHTS)

    def rows(**choice):
        table = link_changes.weight_table(audit, link_changes.most_turned(audit, 2, **choice))
        return table[["From", "To", "Weight"]].to_numpy().tolist()

    assert rows(up=True, across_only=False) == [["n4", "n3", 7], ["n0", "n2", 3]]
    assert rows(up=True, across_only=True)[0] == ["n0", "n2", 3]
    assert rows(up=False, across_only=False) == [["n2", "n3", -1], ["n0", "n1", 0.5]]


def test_an_arrow_runs_from_sender_to_receiver():
    line, *groups = change_charts.link_picture(few({(2, 0): 2}), across_only=False).figure.data
    place = {n: xy for g in groups for n, *xy in zip(g.customdata, g.x, g.y, strict=True)}
    np.testing.assert_allclose([line.x[0], line.y[0]], place[2])
    np.testing.assert_allclose([line.x[-2], line.y[-2]], place[0])
    assert change_charts.link_picture(few({(0, 1): 2}), across_only=True) is None


@pytest.mark.parametrize("method", ["gfo", "cfo"])
def test_the_summary_matches_the_dense_shift(method):
    audit = with_random(random_audit(), method)
    shift, groups = audit.modification, audit.network.groups
    dense = shift.left if shift.right is None else shift.left @ shift.right
    summary, lengths = feature_changes.summarise_shift(audit), np.linalg.norm(dense, axis=1)
    np.testing.assert_allclose(summary.by_node, lengths, rtol=1e-4)
    np.testing.assert_allclose(summary.by_feature, np.sqrt((dense**2).mean(axis=0)), rtol=1e-4)
    for group in range(3):
        members = groups == group
        np.testing.assert_allclose(summary.group_shifts[group], dense[members].mean(0), atol=1e-5)
        assert summary.by_group[group] == pytest.approx(lengths[members].mean(), rel=1e-4)
    assert feature_changes.moved_nodes(audit, 3).index.tolist() == np.argsort(-lengths)[:3].tolist()


def test_factors_are_never_multiplied_out():
    audit = make_audit(make_network(np.arange(5000) % 2), [[]] * 5000)
    audit = with_shift(audit, np.ones((5000, 2)), np.ones((2, 5000)))
    tracemalloc.start()
    feature_changes.summarise_shift(audit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000_000  # The product would take 100 MB.


def test_added_nodes_are_ranked_by_links_and_features_together():
    audit = make_audit(make_network([0, 0, 1, 1]), [[]] * 4)
    links = [[5, 1], [5, 1], [5, -1], [5, -1]]
    added = feature_changes.added_nodes(with_shift(audit, links, [[0.1, 0], [3, -4]]), 2)
    assert added.table["Added node"].tolist() == ["No. 2", "No. 1"]
    assert added.table["Strength"].tolist() == pytest.approx([5, 0.5])
    assert added.table["Largest features"][0] == "f1 (-4), f0 (+3)"
    np.testing.assert_array_equal(added.group_links, [[1, 5], [-1, 5]])


def test_a_zero_shift_and_a_graph_without_features_are_said_so():
    audit = random_audit()
    assert feature_changes.describe_shift(with_shift(audit, np.zeros((60, 4)))) == [
        "GFO changed nothing: every shift is zero."
    ]
    featureless = with_shift(audit, np.ones((60, 4)), names=())
    assert "about 2 in every group" in " ".join(feature_changes.describe_shift(featureless))
    assert change_charts.shift_chart(featureless).figure.data[0].y == pytest.approx([2, 2, 2])


def test_names_stay_text_in_every_chart():
    audit = random_audit(20, 5, group_names=HOSTILE, names=HOSTILE * 4)
    weights = with_random(audit, "few")
    shift = with_shift(audit, np.ones((20, 2)), np.ones((2, 5)), HOSTILE)
    for chart in (
        change_charts.link_picture(weights, across_only=False),
        change_charts.group_weight_chart(weights),
        change_charts.shift_chart(shift),
        change_charts.added_node_chart(shift),
    ):
        text = str(chart.figure.to_dict())
        assert "&lt;" in text
        assert not any(live in text for live in ("<scr", "<img", "$a$"))
