from itertools import permutations, product

import numpy as np
import pytest

from fairegm_core import FairEGMError, audit_figures, within_column
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.measure import chance
from fairegm_core.measure.gather import gather_at
from fairegm_core.measure.traffic import Traffic
from fairegm_core.measure.within import judge_within
from fairegm_core.values.lists import one_each
from tests.measure.workforce import audit_of, by_department, by_salary, graph_of

GENDER, DEPARTMENT = list("WWWMWMMM"), list("AAAABBBB")


def judged(graph, audit, column="department", k=20):
    audit = within_column(audit, graph, column)
    return judge_within(audit, k)[0], " ".join(within_sentences(audit, k, 0.2))


def test_lists_of_ones_whole_department_are_all_accounted_for():
    """A has three women and a man, and B the reverse. In each, 6 of the 12 suggestions join two of
    one gender, however they are dealt. Over both, 3 of anyone's 7 others are of their gender."""
    graph = graph_of(gender=GENDER, department=DEPARTMENT)
    lists = [[v for v in range(8) if v != u and v // 4 == u // 4] for u in range(8)]
    found = audit_figures(within_column(audit_of(graph, lists), graph, "Department"))["within"]
    assert (found["column"], found["beyond_chance"]) == ("department", False)
    assert found["same_group@10"] == found["expected_same_group@10"] == 1 / 2
    assert found["random_same_group@10"] == pytest.approx(3 / 7)


def test_a_suggestion_across_departments_is_expected_by_their_two_mixes():
    """Six slots stay in a department, at 1/2 each. Two cross, at 3/4 · 1/4 + 1/4 · 3/4 = 3/8."""
    graph = graph_of(gender=GENDER, department=DEPARTMENT)
    found, _ = judged(graph, audit_of(graph, [[1], [2], [0], [7], [0], [6], [7], [5]]))
    assert found.shares.expected == pytest.approx((6 / 2 + 2 * 3 / 8) / 8)
    assert found.shares.found == 1


def test_the_expected_share_is_the_mean_of_every_possible_deal():
    random = np.random.default_rng(0)
    groups, layers = np.array([0, 0, 1, 2, 0, 1, 1, 2]), np.array([0, 0, 0, 0, 1, 1, 1, 2])
    lists = np.array([random.permutation(np.delete(np.arange(8), u))[:3] for u in range(8)])
    deals = product(*(permutations(groups[layers == layer]) for layer in range(3)))
    shares = [(dealt[lists] == dealt[:, None]).mean() for dealt in map(np.concatenate, deals)]
    deck = chance.deck_of(groups, 3, layers)
    traffic = Traffic(one_each(lists), deck)
    assert traffic.expected.sum() / 24 == pytest.approx(np.mean(shares))
    [inside] = deck.inside(one_each(lists), [3])
    dealt = traffic.excess(inside)[0][1:].sum(axis=1) / 24 + np.mean(shares)
    assert set(dealt.round(9)) == set(np.round(shares, 9))
    assert dealt.std() == pytest.approx(np.std(shares), rel=0.1)


def test_one_stratum_gives_the_findings_own_expectation_with_uneven_lists():
    _, audit = by_department(0, size=120, uneven=True)
    traffic = Traffic(audit.baseline.shown, chance.deck_of(audit.network.groups, 2))
    expected = gather_at(audit, 20).before.expected_same_group
    assert traffic.expected.sum() / traffic.sent.sum() == pytest.approx(expected)


@pytest.mark.parametrize("most_receivers", [10_000, 150])
def test_a_department_is_told_from_gender_itself(monkeypatch, most_receivers):
    monkeypatch.setattr(chance, "MOST_RECEIVERS", most_receivers)
    innocent = [judged(*by_department(seed))[0] for seed in range(8)]
    assert sum(each.beyond_chance for each in innocent) <= 1
    assert np.mean([each.accounted for each in innocent]) == pytest.approx(1, abs=0.1)
    found, words = judged(*by_department(0, bias=1))
    assert found.beyond_chance and 0.2 < found.accounted < 0.7
    assert "channel of bias" in words and "That points to “gender” itself" in words
    assert ("lists at random" in words) == (most_receivers == 150)


def test_those_with_no_department_are_left_out_and_counted():
    graph = graph_of(gender=[*GENDER, "W"], department=[*DEPARTMENT, "n/a"])
    found, _ = judged(graph, audit_of(graph, [[1, 8], [2], [0], [7], [0], [6], [7], [5], [3]]))
    assert (found.shares.found, found.shares.expected) == pytest.approx((1, 15 / 32))
    graph, audit = by_department(0, gaps=0.2)
    lacking = (graph.columns["department"] == "").sum()
    assert f"not known for {lacking} of the people" in judged(graph, audit)[1]


def test_an_amount_is_cut_into_narrow_bands():
    found, words = judged(*by_salary(0), column="salary")
    assert found.accounted > 0.8 and not found.beyond_chance
    assert "25 bands" in words


def test_a_common_amount_has_a_band_to_itself():
    bonus = [0] * 60 + [1.5 * step for step in range(1, 41)]
    graph = graph_of(gender=list("WM") * 50, bonus=bonus)
    codes = within_column(audit_of(graph, [[1], *[[0]] * 99]), graph, "bonus").within.codes
    assert len(set(codes[:60])) == 1 and codes[0] not in codes[60:]


@pytest.mark.parametrize("other", ["copy", "badge", "pair"])
def test_strata_that_are_too_pure_or_too_small_tell_nothing(other):
    gender = list("WM") * 20
    pairs = [f"p{node // 2}" for node in range(40)]
    graph = graph_of(gender=gender, copy=gender, badge=[f"b{n}" for n in range(40)], pair=pairs)
    found, words = judged(graph, audit_of(graph, [[node ^ 1] for node in range(40)]), other)
    assert (found.can_tell, found.beyond_chance, found.accounted) == (False, False, None)
    assert words.startswith("Nothing can be told")


def test_the_attribute_itself_an_empty_column_and_another_graph_are_refused():
    graph = graph_of(gender=GENDER, department=DEPARTMENT, empty=[""] * 8)
    audit = audit_of(graph, [[1], *[[0]] * 7])
    for column, fault in (("GENDER", "forms the audit"), ("empty", "no values"), ("x", "no col")):
        with pytest.raises(FairEGMError, match=fault):
            within_column(audit, graph, column)
    with pytest.raises(FairEGMError, match="lacks 2 of the audit’s 8"):
        within_column(audit, graph_of(gender=GENDER[:6], department=DEPARTMENT[:6]), "department")
