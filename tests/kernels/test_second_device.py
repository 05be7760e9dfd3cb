"""Every method on the path that a GPU takes, against the CPU's own kernels."""

import numpy as np
import pytest
import torch

from fairegm_core.kernels.engine import engine_for
from fairegm_core.prepare.split import make_problem
from fairegm_core.samples.synthetic import workplace
from fairegm_core.training import losses
from fairegm_core.training.audit import audit_problem
from fairegm_core.training.comparison import fairadj
from fairegm_core.training.repairs import pulls
from fairegm_core.values.methods import METHODS
from fairegm_core.values.rates import has_multipliers
from fairegm_core.values.settings import Settings
from tests.kernels.second_device import CPU, DEVICE, second_device

GRAPH = workplace(size=80)
VARIANTS = [{}, {"schedule": "joint"}, {"published": True}, {"recommender": "ranker"}]
CASES = dict.fromkeys(
    Settings(sensitive="gender", method=method, epochs=3, **variant)
    for method in METHODS
    for variant in (VARIANTS if METHODS[method].uses_lambda else VARIANTS[:1])
)


@pytest.fixture(autouse=True)
def every_slope(monkeypatch):
    """The CPU's kernel skips the faintest pulls to save time, and Adam magnifies the difference."""
    monkeypatch.setattr(pulls, "_LEAST_SLOPE", 0.0)


def check_against_the_cpu(settings, cache=None):
    problem = make_problem(GRAPH, settings)
    expected = audit_problem(problem, settings, engine_for(CPU))
    with second_device() as device:
        found = audit_problem(problem, settings, engine_for(DEVICE), cache=cache)
    assert device.operations
    steps = list(zip(found.history, expected.history, strict=False))
    # Multipliers follow counts of slots. Once rounding has moved one across the cut, the two
    # runs part ways, so they are held together for their first steps and in where they end.
    parts_ways = has_multipliers(settings) and METHODS[settings.method].uses_schedule
    if parts_ways:
        steps = [pair for pair in steps if pair[0].phase == "baseline" or pair[0].epoch <= 4]
    for step, right in steps:
        assert step.losses == pytest.approx(right.losses, rel=1e-2, abs=1e-6)
    if parts_ways:
        for key in ("same_group@10", "same_group@20", "auroc"):
            assert found.metrics[key] == pytest.approx(expected.metrics[key], abs=0.03)
        return
    assert len(found.history) == len(expected.history)
    assert np.mean(found.outcome.lists == expected.outcome.lists) > 0.95
    assert found.metrics == pytest.approx(expected.metrics, abs=0.01)


@pytest.mark.parametrize("settings", CASES, ids=lambda settings: settings.label)
def test_every_method_gives_the_cpu_s_figures(settings, monkeypatch):
    monkeypatch.setattr(fairadj, "WEIGHT_STEPS", 2)  # It takes no notice of `epochs`.
    monkeypatch.setattr(fairadj, "LINK_STEPS", 1)
    check_against_the_cpu(settings)


@pytest.mark.parametrize("method", ["gfo", "rerank"])
def test_a_search_for_a_tolerance_does_too(method):
    choices = {"recommender": "ranker", "tolerance": 0.3, "epochs": 6}
    check_against_the_cpu(Settings(sensitive="gender", method=method, **choices))


def test_a_stored_baseline_goes_back_to_the_device():
    cache = {}
    for method in ("base", "gfo"):
        check_against_the_cpu(Settings(sensitive="gender", method=method, epochs=3), cache)
        assert len(cache) == 1


def test_the_sampled_loss_of_a_large_graph_does_too(monkeypatch):
    monkeypatch.setattr(losses, "EXACT_UP_TO", 10)
    check_against_the_cpu(Settings(sensitive="gender", epochs=3, schedule="joint"))


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        (lambda there: there + torch.ones(3), "two devices"),
        (lambda there: torch.ones(3)[there.long()], "two devices"),
        (lambda there: there.double(), "float64"),
        (lambda there: torch.tensor(np.ones(3), device=DEVICE), "float64"),
        (lambda there: there.numpy(), "numpy"),
    ],
)
def test_the_stand_in_refuses_what_a_gpu_would(mistake, complaint):
    with second_device():
        there = torch.ones(3, device=DEVICE)
        assert (there + torch.tensor(1.0)).tolist() == [2, 2, 2]
        with pytest.raises((RuntimeError, TypeError), match=complaint):
            mistake(there)
