"""Intervals and chance on generated logs, in which one person's showings go together."""

from dataclasses import replace

import numpy as np
import pytest

from fairegm_core.measure import chance
from fairegm_core.measure.frame import Frame, dealt_figures
from fairegm_core.measure.parts import contrasts_of
from fairegm_core.measure.uptake import uptake, uptake_changes
from fairegm_core.values.lists import Lists
from fairegm_core.values.log import Log, Split
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.settings import Settings

SIZE, PLACES = 300, 8
NOTHING = np.empty((0, 2), dtype=int)
NETWORK = Network(
    name="",
    noun="people",
    ids=tuple(map(str, range(SIZE))),
    names=tuple(map(str, range(SIZE))),
    attribute="gender",
    groups=np.arange(SIZE) % 2,
    group_names=("a", "b"),
    **dict.fromkeys(("train", "test", "train_non_links", "test_non_links"), NOTHING),
)


def visits(rng):
    """Some people come far more often than others."""
    return np.repeat(np.arange(SIZE), 1 + rng.geometric(0.15, SIZE))


def clicked_log(seed, true_ratio):
    """Other groups come mostly at low places. Eagerness differs by person and by the kind of
    suggestion, and appeal by who is suggested."""
    rng = np.random.default_rng(seed)
    owners = visits(rng)
    across = rng.random((len(owners), PLACES)) < np.linspace(0.1, 0.8, PLACES)
    rows = (owners[:, None] + 2 * rng.integers(1, SIZE // 2, across.shape) - across) % SIZE
    eager = rng.uniform(0.1, 1.9, (SIZE, 2))[owners[:, None], across.astype(int)]
    odds = 0.25 / np.arange(1, PLACES + 1) * eager * rng.uniform(0.2, 1.8, SIZE)[rows]
    taken = rng.random(rows.shape) < odds * np.where(across, true_ratio, 1)
    log = Log(lists=Lists(rows, owners), outcome_column="clicked", taken=taken)
    return uptake(log, NETWORK, np.ones(len(rows), dtype=bool))


def test_places_alone_are_not_taken_for_a_preference():
    found = [clicked_log(seed, 1) for seed in range(200)]
    assert np.mean([each.rates[1] / each.rates[0] for each in found]) < 0.65
    assert 180 <= sum(each.ratio.low <= 1 <= each.ratio.high for each in found) <= 199


def test_a_true_ratio_of_a_half_is_found():
    ratios = [clicked_log(seed, 0.5).ratio for seed in range(200)]
    assert np.mean([each.value for each in ratios]) == pytest.approx(0.5, abs=0.015)
    assert sum(each.low <= 0.5 <= each.high for each in ratios) >= 180
    assert all(each.high < 1 for each in ratios)


def repeated_lists(rng):
    """Each person is shown their one group-blind list again and again."""
    owners = visits(rng)
    steps = np.argsort(rng.random((SIZE, SIZE - 1)), axis=1)[:, :PLACES] + 1
    return Lists(((np.arange(SIZE)[:, None] + steps) % SIZE)[owners], owners)


def test_repeated_showings_raise_no_more_alarms_and_narrow_no_interval():
    frames = [Frame(repeated_lists(np.random.default_rng(n)), NETWORK, (8,)) for n in range(60)]
    assert sum(frame.beyond_chance for frame in frames) <= 6
    shares = [frame.at(8).same_group for frame in frames]
    assert sum(each.low <= 149 / 299 <= each.high for each in shares) >= 54


def audit_of(log):
    outcome = Outcome(lists=NOTHING, scores=None, embeddings=None, metrics={}, log=log)
    settings = Settings(sensitive="gender", method="base")
    return Audit(settings=settings, network=NETWORK, baseline=outcome, outcome=outcome, versions={})


def test_two_variants_that_are_alike_seldom_differ():
    clear = 0
    for seed in range(200):
        lists = repeated_lists(rng := np.random.default_rng(seed))
        by = Split(column="arm", names=("a", "b"), codes=rng.integers(2, size=SIZE)[lists.owners])
        clear += contrasts_of(audit_of(Log(lists=lists, by=by)), PLACES)[0].same_group.is_clear
    assert clear <= 16


def test_a_ring_of_deals_counts_as_a_table_of_them_does(monkeypatch):
    groups = np.random.default_rng(0).integers(-1, 2, SIZE)
    lists, network = repeated_lists(np.random.default_rng(1)), replace(NETWORK, groups=groups)
    lists.rows[::3, 2] = -1
    monkeypatch.setattr(chance, "RING_NODES", 10)
    monkeypatch.setattr(chance, "MOST_DEALS", 150)
    on_ring = dealt_figures(lists, network, (3, 8))
    deals = chance.deck_of(groups, 2).dealt_to(np.append(np.arange(SIZE), -1))
    assert (deals[:-1, 0] == groups % 3).all()
    assert all(sorted(deal) == sorted(groups % 3) for deal in deals[:-1].T)
    assert len(np.unique(deals, axis=1).T) == 150
    monkeypatch.setattr(chance, "RING_NODES", SIZE + 1)
    monkeypatch.setattr(chance.Deck, "deals", deals)
    for name, figures in dealt_figures(lists, replace(network), (3, 8)).items():
        np.testing.assert_allclose(on_ring[name], figures, atol=1e-7)


def test_a_change_in_uptake_between_variants_is_covered_by_its_interval():
    def change(seed, lift):
        rng = np.random.default_rng(seed)
        owners = visits(rng)
        rows = (owners[:, None] + rng.integers(1, SIZE, (len(owners), PLACES))) % SIZE
        codes = rng.integers(2, size=SIZE)[owners]
        odds = rng.uniform(0, 0.2, SIZE)[owners] + lift * codes
        taken = rng.random(rows.shape) < odds[:, None]
        by = Split(column="variant", names=("control", "new"), codes=codes)
        log = Log(lists=Lists(rows, owners), outcome_column="clicked", taken=taken, by=by)
        found = uptake_changes(audit_of(log))["control", "new"]
        assert found.second == pytest.approx(taken[codes == 1].mean())
        return found

    assert sum(change(seed, 0).is_clear for seed in range(100)) <= 9
    assert all(change(seed, 0.06).is_clear for seed in range(20))
