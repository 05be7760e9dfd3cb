import gc
import weakref

import numpy as np
import pytest

from fairegm_core.explain.nodes import full_name
from fairegm_core.explain.people import person
from fairegm_core.explain.people.changes import changes_for
from fairegm_core.explain.people.search import search
from fairegm_core.report.charts.person import neighbourhood_chart
from tests.factories import make_audit, make_network
from tests.modified import with_method, with_shift, with_weights

NETWORK = make_network([0, 0, 0, 1, 1, 1, -1], train=[(0, 3), (0, 5), (1, 2)], test=[(0, 4)])
BEFORE = [[1, 2, 6], [0, 3], [0], [1, 2, 4, 5], [0, 1, 2], [6], []]
AFTER = [[1, 4], [3, 4, 5], [0, 3], [1, 4], [0, 3], [1, 3], []]
AUDIT = make_audit(NETWORK, BEFORE, AFTER)


def test_the_worst_served_have_the_most_suggestions_out_of_place():
    # Out of place: 1, 0, 0.5, 0 and 1.5. Nodes 5 and 6 have no mix.
    assert person.worst_served(AUDIT, "Baseline", 10).tolist() == [4, 0, 2, 1, 3, 5, 6]
    assert person.worst_served(AUDIT, "With GFO", 10)[0] == 1


def test_the_sentences_count_what_is_in_the_lists():
    assert person.describe_person(AUDIT, 0, 10) == [
        "In the group “Group 0”, which is 50% of the network. Has 2 links, and 1 more held out "
        "from training.",
        "Baseline: 3 suggestions, 1 with no group, 2 from the same group (parity is 1.0), none "
        "from the group “Group 1”. Held-out links found: 0 of 1.",
        "With GFO: 2 suggestions, 1 from the same group (parity is 1.0). Held-out links found: "
        "1 of 1.",
        "New in the second list: 1 of 2.",
    ]
    assert person.describe_person(AUDIT, 6, 10)[:2] == [
        "Has no value for team. Has 0 links.",
        "Baseline: no suggestions.",
    ]


def test_the_tables_mark_what_came_and_went():
    before, after = (person.list_table(AUDIT, stage, 0, 10) for stage in ("Baseline", "With GFO"))
    assert before["Note"].to_dict() == {1: "", 2: "dropped", 6: "dropped"}
    assert before["Group"][6] == "No group"
    assert after["Note"].to_dict() == {1: "", 4: "new, held-out link"}


def test_uploaded_lists_have_one_stage_and_may_repeat_a_link():
    audit = make_audit(NETWORK, [[3, 1], *[[]] * 6], uploaded=True)
    assert person.list_table(audit, "Your lists", 0, 10)["Note"].tolist() == ["already linked", ""]
    assert person.list_table(audit, "Your lists", 1, 10).empty
    mixes = {name: mix.tolist() for name, mix in person.list_mixes(audit, 0, 10).items()}
    assert mixes == {"Whole network": [0.5, 0.5], "Own links": [0, 1], "Your lists": [0.5, 0.5]}


def test_the_neighbourhood_holds_links_and_both_lists():
    traces = neighbourhood_chart(AUDIT, 0).figure.data
    assert sorted(node for trace in traces for node in trace.customdata or ()) == list(range(7))
    assert neighbourhood_chart(AUDIT, 6) is None


def test_a_hubs_neighbourhood_is_a_stated_sample():
    network = make_network(np.arange(200) % 2, [(0, other) for other in range(1, 200)])
    chart = neighbourhood_chart(make_audit(network, [[]] * 200), 0)
    assert "a sample of 25 of its 199 links" in chart.how_to_read


def test_link_weights_are_given_in_both_directions():
    audit = with_weights(AUDIT, {(5, 0): 8, (0, 5): 0.25, (3, 0): 0.5, (0, 0): 2})
    text, table = changes_for(audit, 0)
    assert "turned 1 up and 1 down. The weight on its own features is ×1.0" in text
    assert table.drop(columns="Group").to_numpy().tolist() == [
        ["n5", "×8.0", "÷4.0"],
        ["n3", "÷8.0", "×1.0"],
    ]
    assert changes_for(audit, 6)[1] is None


def test_a_shift_is_given_feature_by_feature():
    audit = with_shift(AUDIT, np.arange(7)[:, None], [[3, -4]])
    text, table = changes_for(audit, 5)
    assert "size 25 here, against a median of 15. That is number 2 of 7" in text
    assert table.to_numpy().tolist() == [["f1", -20], ["f0", 15]]
    assert "shifted nothing" in changes_for(audit, 0)[0]
    assert "no change for single nodes" in changes_for(with_method(AUDIT, "rerank", None), 0)[0]


@pytest.mark.parametrize(
    ("query", "nodes"),
    [
        ("ann", [3, 1, 2, 0]),
        ("LEE ann", [1, 2]),
        ("zoe", [4]),
        ("Müller", [4]),
        ("7", [2, 1]),
        (".*", []),
        ("  ", []),
    ],
)
def test_search(query, nodes):
    names = ("Joanna", "Ann Lee", "Ann Lee", "Ann", "Zoë Muller")
    network = make_network([0, 0, 1, 1, 1], ids=("a", "007", "7", "d", "e"), names=names)
    assert search(network, query).tolist() == nodes
    assert full_name(network, 1) != full_name(network, 2)


def test_what_is_remembered_does_not_keep_a_deleted_audit():
    audit = make_audit(NETWORK, BEFORE)
    assert person.worst_served(audit, "Baseline", 10) is person.worst_served(audit, "Baseline", 10)
    gone = weakref.ref(audit)
    del audit
    gc.collect()
    assert gone() is None
