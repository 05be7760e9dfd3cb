"""How well suggesting the best-linked nodes would do: the bar that a model should clear."""

import numpy as np

from fairegm_core.common.arrays import Bools, Ints
from fairegm_core.measure.utility import auroc, both_directions
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network


def popularity_auroc(network: Network) -> float | None:
    """AUROC of the product of the two ends' numbers of training links."""
    if not (len(network.test) and len(network.test_non_links)):
        return None
    degrees = _degrees(network).astype(float)
    return auroc(degrees[network.test].prod(axis=1), degrees[network.test_non_links].prod(axis=1))


def popularity_recall(network: Network, k: int) -> float | None:
    """Recall@k when each list holds the best-linked nodes, without its owner and their links."""
    if not len(network.test):
        return None
    size = network.size
    place = np.argsort(np.argsort(-_degrees(network), kind="stable"))
    known = both_directions(network.train).astype(np.int64)
    skipped = np.sort(np.append(known[:, 0] * size + place[known[:, 1]], _keys(size) + place))
    owner, wanted = both_directions(network.test).T
    first = _keys(size)[owner]
    ahead = np.searchsorted(skipped, first + place[wanted]) - np.searchsorted(skipped, first)
    return float((place[wanted] - ahead < k).mean())


def random_recall(lists: Lists, network: Network, counted: Bools | bool = True) -> float | None:
    """The expected recall of lists as long, drawn at random from each node's candidates."""
    ends = network.test[np.broadcast_to(counted, network.test.shape)]
    if not len(ends):
        return None
    slots = np.bincount(lists.owners, lists.lengths, network.size)[ends]
    return float(
        np.minimum(slots / np.maximum(network.size - 1 - _degrees(network)[ends], 1), 1).mean()
    )


def _degrees(network: Network) -> Ints:
    return np.bincount(network.train.ravel(), minlength=network.size)


def _keys(size: int) -> Ints:
    """Where each owner's run of (owner, place) keys starts."""
    return np.arange(size, dtype=np.int64) * size
