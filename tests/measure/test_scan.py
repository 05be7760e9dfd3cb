from dataclasses import replace

import numpy as np
import pytest

from fairegm_core import Settings, audit_figures, scan_attributes
from fairegm_core.explain.findings.caveats import basis
from fairegm_core.explain.questions.impact import impact_text
from fairegm_core.measure import chance, scan
from fairegm_core.measure.impact import impact
from fairegm_core.measure.regrouping import made_from, regrouped
from fairegm_core.measure.standing import standard_of
from fairegm_core.values.lists import one_each
from tests.factories import make_audit, make_network
from tests.measure.workforce import audit_of, best, graph_of, many_columns


def test_each_column_s_figures_on_paper():
    """The lists are 0→1, 1→0, 2→3, 3→2, 4→0 and 5→0, so 0 is suggested three times."""
    graph = graph_of(gender=list("WMWMWM"), floor=list("aabbbb"), name=list("uvwxyz"))
    rows = scan_attributes(audit_of(graph, [[1], [0], [3], [2], [0], [0]]), graph)
    figures = {
        r["column"]: (r["same_group"], r["expected_same_group"], r["impact_ratio"]) for r in rows
    }
    assert figures == {
        "gender": pytest.approx((1 / 6, 2 / 5, 2 / 4)),
        "floor": pytest.approx((4 / 6, (2 * 1 / 5 + 4 * 3 / 5) / 6, (2 / 4) / (4 / 2))),
    }
    assert {(row["feature"], row["gap"]) for row in rows} == {(None, 0)}


def test_the_column_that_drives_the_lists_comes_first_and_alone():
    graph, audit = many_columns(0, size=200, bias=1)
    first, *others = scan_attributes(audit, graph)
    assert first["column"] == "office" and first["separation_beyond_chance"]
    assert len(others) == 11 and not any(row["gap"] for row in others)


@pytest.mark.parametrize("most", [10**6, 150])
def test_a_group_that_is_seldom_suggested_is_found_even_on_a_sample(monkeypatch, most):
    monkeypatch.setattr(chance, "MOST_RECEIVERS", most)
    random = np.random.default_rng(0)
    remote = random.random(200) < 0.3
    graph = graph_of(gender=random.choice(["W", "M"], 200), remote=remote)
    audit = audit_of(graph, best(np.zeros((200, 200)) - remote, random))
    found = scan.scan(audit, graph, standard_of(audit))
    assert [(r.column, r.exposure_beyond_chance) for r in found.rows] == [
        ("remote", True),
        ("gender", False),
    ]
    assert found.sampled == (most == 150)


def test_the_number_of_tests_is_allowed_for():
    """Alone, about one of these would be beyond chance in each table."""
    random = np.random.default_rng(0)
    tables = [[random.normal(size=(2000, 1)) for _ in range(100)] for _ in range(20)]
    assert sum(np.concatenate(scan._beyond_chance(table)).any() for table in tables) <= 2


def trained():
    random = np.random.default_rng(0)
    columns = {name: random.choice(list("xyz"), 60) for name in ("gender", "office", "floor")}
    graph = graph_of(**columns, copy=columns["gender"])
    settings = Settings(sensitive="gender", method="base", excluded=("floor",))
    audit = audit_of(graph, best(np.zeros((60, 60)), random))
    return graph, replace(audit, uploaded=False, settings=settings)


def test_it_says_which_columns_the_model_saw_even_in_an_audit_opened_from_the_table():
    graph, audit = trained()
    for each in (audit, regrouped(audit, graph, "office")):
        seen = {row["column"]: row["feature"] for row in scan_attributes(each, graph)}
        assert seen == {"gender": False, "copy": False, "floor": False, "office": True}


def test_a_row_opens_as_the_audit_that_those_lists_would_get():
    graph, audit = trained()
    opened, fresh = (
        regrouped(audit, graph, "office"),
        audit_of(graph, audit.baseline.lists, "office"),
    )
    assert opened.metrics == fresh.metrics != audit.metrics
    assert "trained for an audit by “gender”" in basis(opened)
    assert made_from(opened, graph)
    assert not made_from(opened, replace(graph, columns=graph.columns[::-1]))


def test_groups_within_the_tolerance_can_have_an_impact_ratio_of_068():
    """Two groups of 100 get 81 and 119 of 200 suggestions."""
    lists = [[(node + 1) % 81 if node < 81 else 100 + (node + 1) % 100] for node in range(200)]
    figures = audit_figures(make_audit(make_network([0] * 100 + [1] * 100), lists))
    assert list(figures["exposure"]["metrics"]["exposure@10"].values()) == pytest.approx(
        [0.81, 1.19]
    )
    ratios = figures["impact_ratio"]["metrics"]["impact_ratio@10"]
    assert ratios == pytest.approx({"Group 0": 81 / 119, "Group 1": 1})
    assert (impact_text(81 / 119), impact_text(0.7996)) == ("0.68", "0.7996")


def test_one_popular_member_of_a_tiny_group_does_not_set_the_bar():
    network = make_network([0] * 10 + [1] * 10 + [2])
    found = impact(
        one_each(np.array([[20, (node + 1) % 20] for node in range(20)] + [[0, 10]])), network, 10
    )
    assert found.least == 1 and found.ratios[2] == pytest.approx(20 / 1.1)
