import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode

from fairegm_core.common.errors import FairEGMError
from fairegm_core.kernels import threads
from fairegm_core.prepare import features
from fairegm_core.prepare.split import make_problem
from fairegm_core.report.audit_text import as_json, as_text
from fairegm_core.report.html import report_html
from fairegm_core.samples.synthetic import workplace
from fairegm_core.samples.table import load_sample
from fairegm_core.training import cost
from fairegm_core.training.audit import audit_graph, audit_problem
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.methods import METHODS
from fairegm_core.values.progress import LOSS_LABELS
from fairegm_core.values.rates import PUBLISHED_WARNING
from fairegm_core.values.settings import Settings, settings_from_dict, settings_to_dict
from tests.training.dense import ENGINES, clustered_graph

GRAPH = clustered_graph()
quick = partial(Settings, sensitive="group", epochs=12)
audit_on_cpu = partial(audit_graph, device="cpu")


@pytest.mark.parametrize(
    "settings",
    [
        *(quick(method=method) for method in METHODS),
        quick(schedule="joint"),
        quick(recommender="ranker", tolerance=0.2),
    ],
    ids=lambda settings: settings.label,
)
def test_the_same_seed_gives_the_same_bits_on_any_number_of_threads(settings, monkeypatch):
    audits = []
    for count in (1, 3):
        monkeypatch.setattr(threads, "_threads", count)
        audits.append(audit_on_cpu(GRAPH, settings))
    first, second = audits
    assert first.metrics == second.metrics
    assert np.array_equal(first.outcome.lists, second.outcome.lists)
    assert first.history == second.history
    assert {name.partition("@")[0] for step in first.history for name in step.losses} <= set(
        LOSS_LABELS
    )


def test_another_seed_gives_another_result():
    assert audit_on_cpu(GRAPH, quick()).metrics != audit_on_cpu(GRAPH, quick(seed=1)).metrics


@pytest.mark.parametrize("schedule", ["targeted", "joint"])
@pytest.mark.parametrize("method", ["gfo", "cfo", "few", "aug"])
def test_lambda_zero_is_the_baseline(method, schedule):
    audit = audit_on_cpu(GRAPH, quick(method=method, schedule=schedule, lambda_f=0))
    assert np.array_equal(audit.outcome.embeddings, audit.baseline.embeddings)
    assert audit.metrics == audit.baseline.metrics


def test_a_cached_baseline_changes_nothing_and_is_shared_only_by_runs_that_agree_on_it():
    cache = {}
    audit_on_cpu(GRAPH, quick(), cache=cache)
    settings = quick(method="few", lambda_f=3)
    shared, alone = audit_on_cpu(GRAPH, settings, cache=cache), audit_on_cpu(GRAPH, settings)
    assert len(cache) == 1
    assert (shared.metrics, shared.baseline.metrics) == (alone.metrics, alone.baseline.metrics)
    assert shared.history == alone.history

    regrouped = replace(GRAPH, columns=GRAPH.columns[::-1].reset_index(drop=True))
    others = [(GRAPH, quick(seed=1)), (GRAPH, quick(epochs=3)), (GRAPH, quick(published=True))]
    others += [(GRAPH, quick(recommender="ranker"))]
    others += [(regrouped, quick()), (replace(GRAPH, features=GRAPH.features / 2), quick())]
    for graph, other in others:
        audit_on_cpu(graph, other.for_baseline(), cache=cache)
    assert len(cache) == 1 + len(others)


@pytest.mark.parametrize("settings", [quick(), quick(recommender="ranker", tolerance=0.2)])
def test_held_out_links_do_not_reach_training(settings):
    problem = make_problem(GRAPH, quick())
    network = problem.network
    swapped = replace(network, test=network.test_non_links, test_non_links=network.test)
    first, second = (
        audit_problem(replace(problem, network=n), settings, ENGINES["tuned"])
        for n in (network, swapped)
    )
    assert np.array_equal(first.outcome.embeddings, second.outcome.embeddings)
    assert first.metrics["auroc"] == pytest.approx(1 - second.metrics["auroc"])


@pytest.mark.parametrize("method", ["gfo", "few"])
def test_a_run_that_diverges_stops_with_advice_and_shows_no_nan(method):
    steps = []
    with pytest.raises(FairEGMError, match="smaller λ_f"):
        audit_graph(
            GRAPH, quick(method=method, schedule="joint", lambda_f=1e30), on_step=steps.append
        )
    assert np.isfinite([loss for step in steps for loss in step.losses.values()]).all()


@pytest.mark.parametrize("schedule", ["targeted", "joint"])
def test_the_plain_path_makes_no_tensor_with_a_cell_for_every_pair(schedule):
    sizes = []

    class Watch(TorchDispatchMode):
        def __torch_dispatch__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            sizes.append(result.numel() if isinstance(result, torch.Tensor) else 0)
            return result

    settings = quick(schedule=schedule, epochs=1)
    problem = make_problem(clustered_graph(2000, features=0), settings)
    with Watch():
        audit_problem(problem, settings, ENGINES["plain"])
    assert 2000 < max(sizes) < 2000**2


@pytest.mark.parametrize(
    "choice",
    [
        {"lambda_f": -1},
        {"lambda_f": np.nan},
        {"c": 0},
        {"epochs": 0},
        {"seed": -1},
        {"method": "x"},
    ],
)
def test_bad_settings_are_refused(choice):
    with pytest.raises(FairEGMError):
        quick(**choice)


def test_settings_take_numpy_numbers_lists_and_single_names():
    given = Settings(
        sensitive=1,
        seed=np.int64(3),
        lambda_f=np.float32(2),
        excluded="age",
        grouping=Grouping(bands=np.array([30, 45]), missing=[0, "?"], pool_below=np.int32(4)),
    )
    grouping = Grouping(bands=(30.0, 45.0), missing=("0", "?"), pool_below=4)
    assert {given} == {
        Settings(sensitive="1", seed=3, lambda_f=2, excluded=("age",), grouping=grouping)
    }
    assert settings_from_dict(json.loads(json.dumps(settings_to_dict(given)))) == given


def test_settings_that_describe_the_same_run_are_equal():
    assert quick(method="rerank", lambda_f=5, c=3, schedule="joint") == quick(method="rerank")
    assert quick(method="aug").schedule == quick(published=True).schedule == "joint"
    settings = quick(method="cfo", c=3, excluded=("b", "a"))
    assert settings_from_dict(settings_to_dict(settings)) == settings


def test_a_run_that_cannot_fit_is_refused_with_one_that_can(monkeypatch):
    graph, joint = load_sample("citeseer"), Settings(sensitive="topic", schedule="joint")
    enough = cost.estimate_cost(graph, replace(joint, schedule="targeted")).memory_bytes
    monkeypatch.setattr(cost, "free_memory", lambda: enough)
    cost.check_fits(graph, replace(joint, schedule="targeted"))
    with pytest.raises(FairEGMError, match="Choose the targeted schedule"):
        cost.check_fits(graph, joint)


def test_a_first_audit_plans_and_builds_its_features_once(monkeypatch):
    calls = []
    for name in ("_one_hot_partners", "hstack"):
        real = getattr(features, name)
        counting = lambda *a, real=real, **k: calls.append(real) or real(*a, **k)  # noqa: E731
        monkeypatch.setattr(features, name, counting)
    graph, settings = workplace(size=70), Settings(sensitive="gender")
    cost.check_fits(graph, settings)
    matrix = make_problem(graph, settings).features
    assert len(calls) == len(set(calls)) == 2
    count, stored = features.feature_sizes(graph, settings)
    assert count == matrix.shape[1] and stored >= matrix.nnz


def test_the_published_warning_is_given_once():
    audit = audit_graph(workplace(size=70), Settings(sensitive="gender", published=True, epochs=2))
    for document in (as_text(audit), as_json(audit), report_html(audit)):
        assert document.count(PUBLISHED_WARNING) == 1
