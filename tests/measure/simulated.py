"""Recommenders with a known amount of bias, whose lists share popular nodes and form cliques."""

import numpy as np

from tests.factories import make_audit, make_network


def simulated_audit(seed, sizes, *, missing=0, hubs=1.0, cliques=2.0, bias=0.0, boost=0.0):
    """`hubs` is the spread of popularity, and `cliques` the pull of a likeness that has nothing to
    do with groups. `bias` favours the own group, and `boost` favours group 0 in every list."""
    random = np.random.default_rng(seed)
    groups = random.permutation(np.repeat(np.arange(-1, len(sizes)), [missing, *sizes]))
    size = len(groups)
    taste = random.normal(size=(size, 3))
    taste /= np.linalg.norm(taste, axis=1, keepdims=True)
    affinity = cliques * taste @ taste.T + hubs * random.normal(size=size)
    affinity += bias * (groups[:, None] == groups) + boost * (groups == 0)
    np.fill_diagonal(affinity, -np.inf)
    partners = np.argsort(-affinity - random.gumbel(size=affinity.shape), axis=1)[:, :4]
    links = np.column_stack([np.repeat(np.arange(size), 4), partners.ravel()])
    links = random.permutation(np.unique(np.sort(links, axis=1), axis=0))
    test, train = np.split(links, [len(links) // 5])
    scores = affinity + 0.3 * random.normal(size=affinity.shape)
    scores[train[:, 0], train[:, 1]] = scores[train[:, 1], train[:, 0]] = -np.inf
    return make_audit(make_network(groups, train, test), np.argsort(-scores, axis=1)[:, :10])
