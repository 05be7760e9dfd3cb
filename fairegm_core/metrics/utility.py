"""How well a recommender finds the held-out links."""

import numpy as np
from sklearn.metrics import f1_score, precision_recall_curve, roc_auc_score

from fairegm_core.common.arrays import Bools, Floats, Ints


def both_directions(links: Ints) -> Ints:
    return np.concatenate([links, links[:, ::-1]])


def found(lists: Ints, pairs: Ints, k: int) -> Bools:
    """For each pair (u, v), whether v is in u's top k."""
    return np.asarray((lists[pairs[:, 0], :k] == pairs[:, 1:]).any(axis=1))


def recall(lists: Ints, test: Ints, k: int, receivers: Ints | None = None) -> float | None:
    """The share of held-out links found, counting each once from either end, or from those of
    its ends that are among `receivers`."""
    pairs = both_directions(test)
    if receivers is not None:
        pairs = pairs[np.isin(pairs[:, 0], receivers)]
    return float(found(lists, pairs, k).mean()) if len(pairs) else None


def labelled(of_links: Floats, of_non_links: Floats) -> tuple[Bools, Floats]:
    """The truth and the values of links and non-links together, as scikit-learn takes them."""
    values = np.concatenate([of_links, of_non_links])
    return np.arange(len(values)) < len(of_links), values


def auroc(link_scores: Floats, non_link_scores: Floats) -> float:
    """The chance that a link outscores a non-link. A tie counts half."""
    return float(roc_auc_score(*labelled(link_scores, non_link_scores)))


def best_threshold(link_scores: Floats, non_link_scores: Floats) -> float:
    """The lowest score at which calling a pair a link gives the highest F1."""
    precision, recalled, thresholds = precision_recall_curve(
        *labelled(link_scores, non_link_scores)
    )
    harmonic = precision * recalled / np.maximum(precision + recalled, np.finfo(float).tiny)
    return float(thresholds[np.argmax(harmonic[:-1])])


def f1(link_scores: Floats, non_link_scores: Floats, threshold: float) -> float:
    truth, scores = labelled(link_scores, non_link_scores)
    return float(f1_score(truth, scores >= threshold, zero_division=0.0))
