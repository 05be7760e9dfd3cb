import numpy as np
import pytest
from scipy.stats import norm

from fairegm_core.measure.probe import probe
from fairegm_core.pictures.maps.readability import readability
from tests.factories import random_audit


def test_accuracy_is_the_best_possible_on_two_gaussians_of_unequal_size():
    groups = np.repeat([0, 1], [3000, 600])
    rows = np.random.default_rng(0).normal(size=(3600, 4))
    rows[:, 0] += 2 * groups
    result = probe(rows, groups, seed=0)
    assert abs(result.accuracy - norm.cdf(1)) < result.margin < 0.03


def test_noise_is_seldom_called_readable():
    groups = np.repeat([0, 1, 2], [100, 40, 10])
    results = [
        probe(np.random.default_rng(seed).normal(size=(150, 16)), groups, seed)
        for seed in range(20)
    ]
    assert np.mean([each.accuracy for each in results]) == pytest.approx(1 / 3, abs=0.04)
    assert sum(each.beats_chance for each in results) <= 2


def test_equal_rows_score_chance():
    assert probe(np.zeros((20, 3)), np.arange(20) % 2, seed=0).accuracy == 0.5


def test_small_and_missing_groups_take_no_part():
    groups = np.repeat([0, 1, 2, -1], [10, 4, 10, 10])
    rows = groups[:, None] + np.random.default_rng(0).normal(scale=0.01, size=(34, 2))
    result = probe(rows, groups, seed=0)
    assert (result.groups, result.accuracy) == (2, 1)
    assert result.margin > 0
    assert probe(rows[:14], groups[:14], seed=0) is None


def test_the_verdict_is_on_the_repaired_model():
    text = " ".join(readability(random_audit(90)))  # Its outcome's embeddings are noise.
    assert "with GFO this rule does not clearly beat guessing" in text
    assert "Guessing would get 33%" in text
    assert "not measured" in readability(random_audit(20, 5))[0]
