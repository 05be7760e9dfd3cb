"""Holding links out, so that a recommender can be scored on links that it never saw."""

from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints, compact
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.seeds import generator
from fairegm_core.prepare.features import make_features
from fairegm_core.prepare.membership import assign_groups
from fairegm_core.prepare.pairs import link_matrix, sample_non_links
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network, Problem
from fairegm_core.values.settings import Settings
from fairegm_core.values.vectors import Vectors

HELD_OUT = 0.2
FEWEST_LINKS = 10


def whole_network(graph: Graph, settings: Settings) -> Network:
    """Every node with its group, and every link as a known one."""
    groups = assign_groups(graph, settings.sensitive, settings.grouping)
    nothing = graph.links[:0]
    return Network(
        name=graph.name,
        noun=graph.noun,
        ids=graph.ids,
        names=graph.names or graph.ids,
        attribute=groups.attribute,
        groups=groups.groups,
        group_names=tuple(groups.names),
        train=graph.links,
        test=nothing,
        train_non_links=nothing,
        test_non_links=nothing,
        notes=(*graph.notes, *groups.notes),
        sample=graph.sample,
        origin=graph.origin,
    )


def make_problem(graph: Graph, settings: Settings) -> Problem:
    """An audit keeps every node. The published settings keep the largest connected part only."""
    network = whole_network(graph, settings)
    if settings.on_vectors:  # They may have seen every link, so none can be held out.
        vectors = vectors_for(graph, settings)
        network = replace(network, test=vectors.later, tests_later=len(vectors.later) > 0)
        return Problem(network=_noted(network, *vectors.notes), features=None, vectors=vectors)
    features = make_features(graph, settings)
    network = _noted(network, *features.notes)
    if settings.published and graph.published_links is not None:
        network = _noted(
            replace(network, train=graph.published_links),
            f"As in the paper's program, {len(graph.published_links):,} of the "
            f"{len(graph.links):,} links are used: those listed with the earlier node first.",
        )
    rng = generator(settings.seed, "split")
    network, matrix = _hold_out(network, rng), features.matrix
    if settings.published:
        kept = _largest_component(network)
        network, matrix = _restrict(network, kept), None if matrix is None else matrix[kept]
    return Problem(
        network=_with_non_links(network, rng), features=matrix, feature_names=features.names
    )


def vectors_for(graph: Graph, settings: Settings) -> Vectors:
    """Refuses settings that do not apply to them."""
    method = METHODS[settings.method]
    if graph.vectors is None:
        raise FairEGMError(f"{graph.name} came with no vectors, so add them (--embeddings).")
    if method.needs:
        raise FairEGMError(
            f"{method.label} does not apply to your own vectors: it {method.needs}. Choose GFO, "
            "CFO or re-ranking."
        )
    if settings.schedule == "joint":
        raise FairEGMError(
            "The joint schedule and the published settings train a model, so they do not apply to "
            "your own vectors. Choose the targeted schedule."
        )
    return graph.vectors


def _noted(network: Network, *notes: str) -> Network:
    return replace(network, notes=(*network.notes, *notes))


def _hold_out(network: Network, rng: np.random.Generator) -> Network:
    links = network.train
    if len(links) < FEWEST_LINKS:
        raise FairEGMError(
            f"{network.name} has too few links ({len(links)}) to hold some out for testing: "
            f"use a graph with at least {FEWEST_LINKS}."
        )
    held = rng.permutation(len(links)) < round(HELD_OUT * len(links))
    return replace(network, train=links[~held], test=links[held])


def _with_non_links(network: Network, rng: np.random.Generator) -> Network:
    links = np.concatenate([network.train, network.test])
    pairs = sample_non_links(links, network.size, len(links), rng)
    if len(pairs) < FEWEST_LINKS:
        raise FairEGMError(
            f"Nearly every pair in {network.name} is already linked, so there is nothing to "
            "recommend: keep only the stronger links and try again."
        )
    for_test = max(1, len(pairs) * len(network.test) // len(links))
    return replace(network, test_non_links=pairs[:for_test], train_non_links=pairs[for_test:])


def _largest_component(network: Network) -> Ints:
    from scipy.sparse.csgraph import connected_components  # It brings all of scipy.linalg.

    _, parts = connected_components(link_matrix(network.train, network.size), directed=False)
    return np.flatnonzero(parts == np.bincount(parts).argmax())


def _restrict(network: Network, kept: Ints) -> Network:
    position = np.full(network.size, MISSING)
    position[kept] = np.arange(len(kept))
    train, test = (
        position[links][(position[links] != MISSING).all(axis=1)]
        for links in (network.train, network.test)
    )
    groups, remaining = compact(network.groups[kept])
    if len(remaining) < 2 or not len(test):
        raise FairEGMError(
            "The published settings keep only the largest connected part of the graph, which "
            "here has under two groups or no held-out link: use the default settings."
        )
    restricted = replace(
        network,
        ids=tuple(network.ids[node] for node in kept),
        names=tuple(network.names[node] for node in kept),
        groups=groups,
        group_names=tuple(network.group_names[group] for group in remaining),
        train=train,
        test=test,
    )
    return _noted(
        restricted,
        f"The published settings keep only the largest connected part of the training links: "
        f"{len(kept):,} of {network.size:,} {network.noun}, in {len(remaining)} of "
        f"{len(network.group_names)} groups.",
    )
