"""From a trained recommender to its lists and figures. Nothing here is estimated."""

from collections.abc import Callable
from functools import partial

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.metrics.concatenated import CONCATENATED_KEYS, concatenated_metrics
from fairegm_core.metrics.summary import list_metrics
from fairegm_core.metrics.utility import auroc, best_threshold, f1
from fairegm_core.training.loop import Model, ReadyLists, checked
from fairegm_core.training.losses import link_divergence, reconstruction_loss
from fairegm_core.training.task import Task
from fairegm_core.training.top_lists import score_pairs, top_lists
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Outcome


def evaluate(task: Task, fitted: Model | ReadyLists) -> Outcome:
    network = task.network
    if isinstance(fitted, ReadyLists):
        metrics = list_metrics(fitted.lists, network)
        if fitted.score_pairs is not None:
            metrics |= score_metrics(fitted.score_pairs, network)
        if task.published:
            metrics |= dict.fromkeys(CONCATENATED_KEYS)
        return Outcome(lists=fitted.lists, scores=fitted.scores, embeddings=None, metrics=metrics)

    z = checked(fitted.z)
    embeddings = to_numpy(z)
    lists, scores = fitted.lists or top_lists(task, z)
    metrics = list_metrics(lists, network) | score_metrics(
        partial(score_pairs, embeddings), network
    )
    metrics["reconstruction_loss"] = float(reconstruction_loss(task, z))
    metrics["link_divergence"] = max(float(link_divergence(task, z)), 0.0)
    if task.published:
        metrics |= concatenated_metrics(embeddings, network)
    return Outcome(lists=lists, scores=scores, embeddings=embeddings, metrics=metrics)


def score_metrics(score: Callable[[Ints], Floats], network: Network) -> dict[str, float]:
    threshold = best_threshold(score(network.train), score(network.train_non_links))
    links, non_links = score(network.test), score(network.test_non_links)
    return {"auroc": auroc(links, non_links), "f1": f1(links, non_links, threshold)}
