"""Where each node goes. It sees the links alone, so groups that lie apart are linked apart."""

import numpy as np
from scipy.sparse.csgraph import shortest_path
from threadpoolctl import threadpool_limits

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.prepare.pairs import adjacency

MOST_ON_SPRINGS = 200
"""Above this, springs are slow and pull most networks into one ball."""
JITTER = 0.005
"""Of the picture's width. Nodes with the same links would otherwise hide each other."""


def lay_out(links: Ints, size: int) -> Floats:
    """(size, 2), from 0 to 1. The same links always give the same places."""
    random = generator(0, "layout")
    shuffled = random.permutation(size)  # Ties go by position, and files are often sorted by group.
    place = _by_springs if size <= MOST_ON_SPRINGS else _by_distances
    with threadpool_limits(1):  # The order of a parallel sum would change the picture.
        points = _stretched(place(shuffled[links], size))[shuffled]
    return _stretched(points + random.normal(0, JITTER, points.shape)).astype(np.float32)


def _by_springs(links: Ints, size: int) -> Floats:
    import networkx as nx

    graph = nx.from_scipy_sparse_array(adjacency(links, size))
    places = nx.spring_layout(graph, method="energy", iterations=200, seed=0)
    return np.array([places[node] for node in range(size)])


def _by_distances(links: Ints, size: int) -> Floats:
    """t-SNE on the lengths of shortest paths."""
    from sklearn.manifold import TSNE

    matrix = adjacency(links, size)
    ends, weight = matrix.tocoo(), np.log1p(matrix.sum(axis=1))
    shared = (matrix @ matrix).toarray()[ends.row, ends.col]
    # In plain steps nearly everyone is equally far. So a link to a hub counts as long, and one
    # between nodes with neighbours in common as short.
    matrix.data = np.sqrt(weight[ends.row] * weight[ends.col] / (1 + shared))
    distances = shortest_path(matrix, method="D").astype(np.float32)
    apart = np.isinf(distances)
    distances[apart] = distances[~apart].max() + 1
    tsne = TSNE(metric="precomputed", init="random", max_iter=400, angle=0.8, random_state=0)
    return np.asarray(tsne.fit_transform(distances))


def _stretched(points: Floats) -> Floats:
    return np.asarray((points - points.min(axis=0)) / np.ptp(points, axis=0).clip(min=1e-12))
