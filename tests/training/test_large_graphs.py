"""The path of a large graph, taken by a small one, against dense arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from fairegm_core.common.status import listening
from fairegm_core.kernels import nearest
from fairegm_core.measure.standing import reached, standard_of
from fairegm_core.report.tables.findings import metrics_table
from fairegm_core.training.audit import audit_graph
from fairegm_core.training.losses import link_divergence, reconstruction_loss
from fairegm_core.values import rates
from fairegm_core.values.settings import Settings
from tests.training.dense import ENGINES, clustered_graph, make_run
from tests.training.test_top_lists import allowed_scores, best

GRAPH = clustered_graph(900)
SETTINGS = Settings(sensitive="group", recommender="ranker", tolerance=0.2, epochs=20)


@pytest.fixture(autouse=True)
def every_graph_is_large(monkeypatch):
    monkeypatch.setattr(rates, "EXACT_SEARCH_UP_TO", 100)


def share_in_common(lists, exact):
    pairs = zip(lists.tolist(), exact.tolist(), strict=True)
    return np.mean(
        [
            len(set(ours) & set(theirs) - {-1}) / sum(n >= 0 for n in theirs)
            for ours, theirs in pairs
        ]
    )


def test_an_audit_states_its_true_overlap_and_labels_its_estimates(monkeypatch):
    tuned = ENGINES["tuned"].kernels
    for name in ("group_mass", "best_by_block"):
        monkeypatch.setattr(tuned, name, only_for_a_sample(getattr(tuned, name)))
    monkeypatch.setattr(nearest, "CHECKED", 400)
    said = []
    with listening(said.append):
        audit = audit_graph(GRAPH, SETTINGS, device="cpu")
    monkeypatch.undo()

    task = make_run(GRAPH, recommender="ranker")[1].task
    for outcome in (audit.baseline, audit.outcome):
        scores = allowed_scores(audit.network, outcome.embeddings)
        overlap = share_in_common(outcome.lists, best(scores, 40))
        assert overlap > 0.95 and outcome.metrics["overlap"] == pytest.approx(overlap, abs=0.01)
        assert np.allclose(outcome.scores, np.take_along_axis(scores, outcome.lists, axis=1))
        assert (np.diff(outcome.scores) <= 0).all() and (np.diff(np.sort(outcome.lists)) > 0).all()
        z = torch.tensor(outcome.embeddings)
        for loss, error in ((reconstruction_loss, 0.01), (link_divergence, 0.2)):
            assert outcome.metrics[loss.__name__] == pytest.approx(float(loss(task, z)), rel=error)
    assert reached(audit).met and "Making the lists" in said
    assert f"found {audit.baseline.metrics['overlap']:.1%} of" in " ".join(audit.notes)
    assert (
        metrics_table(audit, standard_of(audit)).rows["Figure"].str.endswith(", estimated").sum()
        == 2
    )


def only_for_a_sample(kernel):
    def guarded(z, *rest):
        is_sample = len(rest) == 5 and rest[-1] is not None and len(rest[-1]) < 900
        assert is_sample or len(z) < 100, "every pair was visited"
        return kernel(z, *rest)

    return guarded


def test_a_cached_baseline_gives_the_same_lists_and_notes():
    cache, settings = {}, replace(SETTINGS, tolerance=None, epochs=6)
    first, again = (audit_graph(GRAPH, settings, device="cpu", cache=cache) for _ in range(2))
    assert np.array_equal(first.outcome.lists, again.outcome.lists) and first.notes == again.notes


def test_the_effort_rises_where_the_links_say_nothing_of_the_embeddings():
    problem, run = make_run(GRAPH, recommender="ranker")
    task, depths = run.task, np.array([12, 12, 12, 0])
    z = np.random.default_rng(0).normal(size=(900, 64)).astype(np.float32)
    scores = allowed_scores(problem.network, z)
    exact = np.hstack([best(np.where(task.blocks == b, scores, -np.inf), 12) for b in range(3)])

    first_guess = task.search(task.blocks, depths).follow(torch.tensor(z)).numpy()
    found, overlap = task.search(task.blocks, depths).settle(torch.tensor(z))
    assert share_in_common(first_guess, exact) < 0.95 < overlap
    assert overlap == pytest.approx(share_in_common(found, exact))


def test_the_autoencoder_stays_exact():
    audit = audit_graph(GRAPH, Settings(sensitive="group", method="base", epochs=1), device="cpu")
    assert "overlap" not in audit.metrics
