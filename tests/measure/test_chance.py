"""False alarms, power and coverage, measured on recommenders whose truth is known."""

import numpy as np
import pytest
from scipy.stats import binomtest
from sklearn.metrics import roc_auc_score

from fairegm_core.measure import chance
from fairegm_core.measure.frame import Frame
from fairegm_core.measure.gather import gather_at
from fairegm_core.measure.intervals import Nodes, difference, interval, share_of, wilson
from fairegm_core.measure.within import judge_within, within_column
from fairegm_core.values.lists import Lists
from tests.factories import make_audit, make_network
from tests.measure import workforce
from tests.measure.simulated import simulated_audit

SEEDS = range(100)


@pytest.fixture(autouse=True)
def fewest_deals(monkeypatch):
    """As on the largest graphs, which is both the harder case and the quicker."""
    monkeypatch.setattr(chance, "MOST_DEALS", chance.FEWEST_DEALS)


def recall_share(found):
    return share_of(found.sum(axis=1, dtype=float), np.full(len(found), 2.0))


def alarmed(measures):
    checked = (
        measures.same_group,
        *measures.by_group["exposure"],
        *measures.by_group["outside_exposure"],
    )
    return any(
        each and each.beyond_chance for each in (*checked, *measures.by_group["group_recall"])
    )


def coverage(estimates, truth=None):
    truth = np.mean([each.value for each in estimates]) if truth is None else truth
    return np.mean([each.low <= truth <= each.high for each in estimates])


def test_totals_match_a_plain_count_in_every_deal(monkeypatch):
    monkeypatch.setattr(chance, "BLOCK_LABELS", 7 * chance.FEWEST_DEALS)
    random = np.random.default_rng(0)
    groups, slots = np.arange(30) % 3, random.integers(-1, 30, (30, 5))
    owners, values = random.integers(30, size=30), random.random((30, 3))
    deck = chance.deck_of(groups, 3)
    inside = deck.inside(Lists(slots, owners), (2, 5))
    plain, by_label = deck.totals(values[:, 0]), deck.totals(values)
    assert (deck.deals[:-1, 0] == groups).all()
    for index, labels in enumerate(deck.deals[:-1].T):
        assert np.bincount(labels).tolist() == [10, 10, 10]
        for group in range(3):
            for at, k in enumerate((2, 5)):
                suggested = slots[labels[owners] == group, :k].ravel()
                assert (
                    inside[at, index, group] == (labels[suggested[suggested >= 0]] == group).sum()
                )
            assert plain[index, group] == pytest.approx(values[labels == group, 0].sum())
            assert by_label[index, group] == pytest.approx(values[labels == group, group].sum())


@pytest.mark.parametrize("who", workforce.LENGTHS)
def test_the_rate_holds_whoever_has_the_lists_and_bias_is_still_found(who):
    def alarms(bias, seeds):
        audits = (workforce.with_lengths(seed, who, bias=bias, size=150) for seed in seeds)
        return sum(Frame(a.baseline.shown, a.network, (5, 10, 20)).beyond_chance for a in audits)

    assert alarms(0, SEEDS) <= 7
    assert alarms(1.5, range(20)) >= 18


@pytest.mark.parametrize("who", workforce.LENGTHS)
def test_showing_everyone_the_same_hubs_raises_no_more_alarms(who):
    """Short lists then hold other people than long ones do, by no fault of the groups."""
    alarms = 0
    for random in map(np.random.default_rng, range(60)):
        woman = random.random(100) < 0.4
        lengths = workforce.LENGTHS[who](woman, random)
        lists = [[v for v in range(21) if v != u][:length] for u, length in enumerate(lengths)]
        audit = make_audit(make_network(woman), lists)
        alarms += Frame(audit.baseline.shown, audit.network, (5, 10, 20)).beyond_chance
    assert alarms <= 5


def test_within_holds_its_rate_when_lengths_go_with_the_group():
    cases = (workforce.by_department(seed, uneven=True) for seed in range(150))
    found = (judge_within(within_column(a, graph, "department"), 20)[0] for graph, a in cases)
    assert sum(each.beyond_chance for each in found) <= 4


def test_the_range_holds_many_skewed_figures_at_once_in_99_of_100():
    random = np.random.default_rng(0)
    alarms = 0
    for _ in range(1500):
        figures = random.lognormal(sigma=np.linspace(0.1, 1.5, 12), size=(200, 12))
        low, high = chance.chance_ranges(figures).T
        alarms += ((figures[0] < low) | (figures[0] > high)).any()
    assert 5 <= alarms <= 27  # 15 are expected, give or take 4.


@pytest.mark.parametrize(
    "network", [{"sizes": [30, 60], "missing": 10}, {"sizes": [10, 10, 12, 15, 20, 33], "hubs": 2}]
)
def test_few_false_alarms_where_a_binomial_test_raises_many(network):
    found = [gather_at(simulated_audit(seed, **network), 10).before for seed in SEEDS]
    assert sum(map(alarmed, found)) <= 8
    share = network["sizes"][0] / sum(network["sizes"])
    slots = 900
    naive = [
        binomtest(round(m.by_group["exposure"][0].value * share * slots), slots, share)
        for m in found
    ]
    assert sum(test.pvalue < 0.01 for test in naive) > 30


def test_real_bias_is_found_and_its_intervals_cover():
    found = [gather_at(simulated_audit(seed, [40, 80], bias=0.8, boost=-0.8), 10) for seed in SEEDS]
    measures = [each.before for each in found]
    assert np.mean([m.same_group.beyond_chance for m in measures]) > 0.9
    assert np.mean([m.by_group["exposure"][0].beyond_chance for m in measures]) > 0.7
    assert coverage([m.same_group for m in measures]) >= 0.9
    assert coverage([each.opinions[0].added_separation for each in found]) >= 0.9
    for figure in ("exposure", "ranked_exposure", "outside_exposure"):
        estimates = [m.by_group[figure][0] for m in measures]
        assert coverage(estimates) >= 0.9
        width = np.mean([each.high - each.low for each in estimates])
        assert width < 3 * 3.92 * np.std([each.value for each in estimates])


def test_recall_intervals_allow_for_both_ends_of_a_link_agreeing():
    random = np.random.default_rng(0)
    recalls, changes = [], []
    for _ in range(500):
        ease = random.random((200, 1)).repeat(2, axis=1)
        before, after = recall_share(ease < 0.3), recall_share(ease < 0.2)
        recalls.append(interval(before))
        changes.append(difference(after, before))
    assert 0.92 <= coverage(recalls, 0.3) <= 0.98
    assert 0.91 <= coverage(changes, -0.1) <= 0.98


def test_the_auroc_interval_covers_even_when_all_its_variance_is_in_the_links():
    random = np.random.default_rng(0)
    truth = np.arange(200) < 100
    estimates = [
        wilson(roc_auc_score(truth, np.append(random.random(100) - 0.2, np.zeros(100))), 100)
        for _ in range(200)
    ]
    assert coverage(estimates, 0.8) >= 0.9


def test_wilson_matches_scipy():
    expected = binomtest(7, 40).proportion_ci(method="wilson")
    found = wilson(7 / 40, 40)
    assert (found.low, found.high) == pytest.approx(tuple(expected))


def test_even_lists_for_a_minority_alone_are_not_called_biased():
    """Only the 20 have lists. A tenth of their slots is their own group, as it should be."""
    groups = [0] * 20 + [1] * 180
    lists = [[(u + 1) % 20, *range(20 + 9 * u, 29 + 9 * u)] for u in range(20)]
    found = gather_at(make_audit(make_network(groups), lists), 10).before
    assert found.expected_same_group == pytest.approx(19 / 199)
    assert not alarmed(found)


def test_linked_twins_count_as_one_case_and_not_as_two():
    hits = np.random.default_rng(0).binomial(20, np.linspace(0.2, 0.8, 400)).astype(float)
    alone = interval(share_of(hits, np.full(400, 20.0)))
    doubled, strata = share_of(hits.repeat(2), np.full(800, 20.0)), np.zeros(800, dtype=int)
    unaware = interval(doubled, Nodes(strata))
    aware = interval(doubled, Nodes(strata, np.arange(800).reshape(-1, 2)))
    assert aware.high - aware.low == pytest.approx(alone.high - alone.low, rel=0.02)
    assert unaware.high - unaware.low < 0.75 * (alone.high - alone.low)
