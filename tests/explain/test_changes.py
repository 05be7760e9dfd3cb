import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from fairegm_core.explain.changes import effects
from fairegm_core.explain.changes import features as feature_changes
from fairegm_core.explain.changes import links as link_changes
from fairegm_core.explain.changes.links import ACROSS, SELF, UNGROUPED, WITHIN, LinkFilter
from fairegm_core.explain.nodes import largest
from fairegm_core.report.charts import changed_network
from fairegm_core.report.charts import changes as change_charts
from fairegm_core.report.html import report_html
from tests.drawn import on_a_line, strokes
from tests.factories import HOSTILE, make_audit, make_network, make_outcome, random_audit
from tests.modified import with_random, with_shift, with_weights

LINKS = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)]
WEIGHTS = {(0, 2): 16, (2, 0): 4, (3, 1): 9, (3, 4): 0.2}
"""Three weights reach each of 0, 1 and 2, so one of 16 makes each of the other two ÷4."""


def few(weights, links=LINKS):
    """Nodes 0 and 1 are in one group, 2 and 3 in the other, and 4 in none."""
    return with_weights(make_audit(make_network([0, 0, 1, 1, -1], links), [[]] * 5), weights)


def test_each_weight_is_counted_under_one_kind():
    summary = link_changes.summarise_weights(few(WEIGHTS))
    assert summary.by_kind.T.to_dict("list") == {
        ACROSS: pytest.approx([4, 3, 0, 6]),  # between 4 and 9
        WITHIN: pytest.approx([4, 0, 3, (1 / 2 / 3) ** 0.5]),
        UNGROUPED: pytest.approx([2, 0, 1, 0.2**0.5]),
        SELF: pytest.approx([5, 1, 3, 1 / 2]),
    }
    assert summary.group_weights == pytest.approx(np.array([[6**-0.5, 6], [4, 1 / 2]]))


def test_the_chart_of_groups_is_shaded_by_logarithms_and_reads_in_ratios():
    [cells] = change_charts.group_weight_chart(few(WEIGHTS)).figure.data
    assert np.array(cells.text).tolist() == [["÷2.4", "×6.0"], ["×4.0", "÷2.0"]]
    assert list(cells.z[1]) == [2, -1]


def test_scaling_all_that_reaches_a_node_changes_nothing_that_is_shown():
    scaled = WEIGHTS | {(0, 2): 16e9, (3, 2): 1e9, (2, 2): 1e9}
    assert link_changes.weights_of(few(scaled)).weights == pytest.approx(
        link_changes.weights_of(few(WEIGHTS)).weights, rel=1e-5
    )


def test_the_map_has_each_sender_group_s_logarithm_without_self_loops():
    rows = link_changes.incoming_by_group(few(WEIGHTS))
    expected = [[1 / 2, 4, 1], [1 / 3, 9, 1], [16, 1 / 4, 1], [1, 1, 1], [1, 0.2, 1]]
    assert 2**rows == pytest.approx(np.array(expected))


def test_the_report_gives_the_weights_too():
    assert "the middle one weighs ×2" in report_html(with_weights(*all_across_doubled()))


def all_across_doubled():
    network = make_network(np.arange(20) % 2, [(u, u + 1) for u in range(0, 20, 2)] + [(0, 2)])
    audit = make_audit(network, [[(u + 3) % 20] for u in range(20)], [[1], *[[0]] * 19])
    return audit, {(u, u ^ 1): 2 for u in range(20)}


@pytest.mark.parametrize(
    ("audit", "words"),
    [
        (few(WEIGHTS), "Of these 10, FEW turned 3 up and 4 down. Links across groups gained"),
        (few(WEIGHTS), "weighs ×6.0, against ÷2.4"),
        (few({(2, 3): -1}), "features: 1,"),
        (few({(0, 1): 2, (1, 0): 2, (2, 3): 2}), "lost ground"),
        (few({(0, 2): 100}), "did not clearly gain or lose"),
        (few({(0, 1): 1.001}), "changed no link's weight"),
        (few({(0, 1): 2}, [(0, 1)]), "No training link crosses groups"),
        (few({(0, 2): 2}, [(0, 2)]), "No training link stays within"),
    ],
)
def test_the_sentences_follow_the_weights(audit, words):
    assert words in " ".join(link_changes.describe_weights(audit))


def test_the_tables_give_each_link_its_direction():
    audit = few(WEIGHTS)

    def rows(up, **choice):
        entries = link_changes.turned_links(audit, LinkFilter(**choice), up=up)
        entries = link_changes.furthest(audit, entries, 3)
        return (
            link_changes.weight_table(audit, entries)[["From", "To", "Weight"]].to_numpy().tolist()
        )

    assert rows(True) == [["n0", "n2", "×16"], ["n3", "n1", "×9.0"], ["n2", "n0", "×4.0"]]
    assert rows(False)[:2] == [["n3", "n4", "÷5.0"], ["n3", "n2", "÷4.0"]]
    assert rows(False, across_only=True) == []
    assert rows(True, factor=10) == [["n0", "n2", "×16"]]
    assert rows(False, factor=2.5, group=0) == [["n0", "n1", "÷3.0"]]
    audit = few({(0, 2): 1e10})  # as an earlier release could store
    assert rows(True) == [["n0", "n2", "×1,000+"]]


def test_an_arrow_runs_on_the_network_from_sender_to_receiver():
    audit = few({(2, 0): 2, (3, 4): 0.2})
    chart = changed_network.turned_links_chart(audit, on_a_line(audit.network), LinkFilter())
    up, *barbs = strokes(chart, "Turned up")
    assert (up, strokes(chart, "Turned down")[0]) == ((2, 0), (3, 4))
    assert all(tip < tail for tip, tail in barbs), "they point towards node 0"
    assert "1 of the 1 turned up" in chart.how_to_read


def test_an_added_node_is_joined_to_those_whom_it_shifts_most():
    audit = make_audit(make_network([0, 0, 1, 1]), [[]] * 4)
    audit = with_shift(audit, [[1, 0], [0.1, 0], [0, -2], [0, 0.3]], [[3, 0], [0, 2]])

    def served(group, least, name):
        chart = changed_network.added_nodes_chart(audit, on_a_line(audit.network), group, least)
        return [node for _, node in strokes(chart, name, 4)]

    assert served(None, 0, "Takes on its features") == [0, 3, 1]  # By 3, 0.6 and 0.3.
    assert served(None, 0, "Takes on their opposite") == [2]
    assert served(None, 0.5, "Takes on its features") == [0]
    assert served(1, 0, "Takes on its features") == [3]
    assert feature_changes.added_nodes(audit, 2).table["Serves most"].tolist() == [
        "Group 1",
        "Group 0",
    ]


def test_a_group_is_moved_towards_the_one_that_it_heads_for():
    network, lists = make_network([0, 0, 1, 2]), [[]] * 4
    before = np.array([[0.0, 1], [0, -1], [10, 0], [0, 4]])
    after = before + np.array([[3, 0], [1, 2], [0, 0], [0, 5]])  # The last moves away from both.
    outcomes = (make_outcome(network, lists, embeddings=each) for each in (before, after))
    audit = make_audit(network, *outcomes)
    assert effects.moves(audit) == [effects.Move(group=0, towards=1, way=pytest.approx(0.2))]
    assert change_charts.move_chart(audit).figure.data[0].text == ("20% to “Group 1”",)
    joint = replace(audit, settings=replace(audit.settings, schedule="joint"))
    assert change_charts.move_chart(joint) is None, "two models' numbers do not compare"


@pytest.mark.parametrize("count", [0, 1, 7, 50, 60])
def test_the_largest_are_those_of_a_stable_sort(count):
    values = np.random.default_rng(0).integers(0, 6, 50).astype(float)
    assert largest(values, count).tolist() == sorted(range(50), key=lambda i: -values[i])[:count]


def test_whose_suggestions_changed_most():
    before, after = [[1], [0, 2], [3, 0], [2]], [[2, 3], [2, 0], [3, 1], []]
    audit = make_audit(make_network([0, 0, 1, 1]), before, after)
    table = effects.most_changed(audit, 10, 5).drop(columns="Group")
    assert table.to_numpy().tolist() == [["n0", 2, 1, 0], ["n2", 1, 1, 1]]
    text = " ".join(effects.describe_effect(audit, 10))
    assert "50% of the top 10 suggestions are new" in text
    assert "to the group “Group 0”, where the group “Group 1” goes from 33% to 75%" in text
    assert effects.mix_change(audit, 10)[0] == pytest.approx([-5 / 12, 5 / 12])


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
    assert added.table["Serves most"].tolist() == ["No clear lead"] * 2
    assert added.table["Largest features"][0] == "f1 (-4), f0 (+3)"
    np.testing.assert_array_equal(added.group_links, [[1, 5], [-1, 5]])


def test_a_zero_shift_and_a_graph_without_features_are_said_so():
    audit = random_audit()
    assert feature_changes.describe_shift(with_shift(audit, np.zeros((60, 4)))) == [
        "GFO changed nothing: every shift is zero."
    ]
    featureless = with_shift(audit, np.ones((60, 4)), names=())
    assert "about 2 in every group" in " ".join(feature_changes.describe_shift(featureless))
    assert change_charts.shift_chart(featureless) is None


def test_names_stay_text_in_every_chart():
    audit = random_audit(20, 5, group_names=HOSTILE, names=HOSTILE * 4)
    weights = with_random(audit, "few")
    shift = with_shift(audit, np.ones((20, 2)), np.ones((2, 5)), HOSTILE)
    for chart in (
        changed_network.turned_links_chart(weights, on_a_line(audit.network), LinkFilter()),
        changed_network.added_nodes_chart(shift, on_a_line(audit.network), None, 0),
        change_charts.move_chart(shift),
        change_charts.mix_change_chart(shift, 10),
        change_charts.group_weight_chart(weights),
        change_charts.shift_chart(shift),
        change_charts.added_node_chart(shift),
    ):
        text = str(chart.figure.to_dict())
        assert "&lt;" in text
        assert not any(live in text for live in ("<scr", "<img", "$a$"))
