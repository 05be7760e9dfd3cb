"""From a trained recommender to its lists, and the figures that need its scores."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from torch import Tensor

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.common.status import announce
from fairegm_core.measure.concatenated import concatenated_metrics
from fairegm_core.measure.utility import auroc, best_threshold, f1
from fairegm_core.training.loop import Model, ReadyLists, checked
from fairegm_core.training.losses import link_divergence, link_divergence_of, reconstruction_loss
from fairegm_core.training.task import Task
from fairegm_core.training.top_lists import embeddings_of, score_pairs, top_lists
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Outcome

_DIVERGENCE_RECEIVERS = 512


def evaluate(task: Task, fitted: Model | ReadyLists) -> Outcome:
    network, embeddings = task.network, None
    if isinstance(fitted, Model):
        embeddings = embeddings_of(task, checked(fitted.z))
        ready = fitted.lists or top_lists(task, fitted.z, fitted.search)
        if task.vectors is None:  # A user's scores are no chances, and no links were held out.
            ready = replace(ready, score_pairs=partial(score_pairs, embeddings))
    else:
        ready = fitted
    announce("Measuring the scores")
    metrics: dict[str, float | None] = {}
    if ready.score_pairs is not None:
        metrics |= score_metrics(ready.score_pairs, network, ready.threshold)
    if isinstance(fitted, Model) and task.vectors is None:
        metrics |= _losses(task, fitted.z)
    if task.published:
        metrics |= concatenated_metrics(embeddings, network)
    if ready.overlap is not None:
        metrics["overlap"] = ready.overlap
    return Outcome(lists=ready.lists, scores=ready.scores, embeddings=embeddings, metrics=metrics)


def _losses(task: Task, z: Tensor) -> dict[str, float]:
    if task.approximate:
        rng = generator(0, "estimates")
        rebuilding = reconstruction_loss(task, z, rng)
        divergence = link_divergence_of(task, z, rng.permutation(task.size)[:_DIVERGENCE_RECEIVERS])
    else:
        rebuilding, divergence = reconstruction_loss(task, z), link_divergence(task, z)
    return {
        "reconstruction_loss": float(rebuilding),
        "link_divergence": max(float(divergence), 0.0),
    }


def score_metrics(
    score: Callable[[Ints], Floats], network: Network, threshold: float | None = None
) -> dict[str, float]:
    if threshold is None:
        threshold = best_threshold(score(network.train), score(network.train_non_links))
    links, non_links = score(network.test), score(network.test_non_links)
    return {"auroc": auroc(links, non_links), "f1": f1(links, non_links, threshold)}
