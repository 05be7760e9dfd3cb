"""The part of a network that is drawn: all of a small one, and patches of a large one."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, triu

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.rounding import percent
from fairegm_core.common.seeds import generator
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.values.problem import Network

MOST_WHOLE = 3500
SAMPLED = 1500
PATCH, SMALL_PATCH = 50, 5
BRANCHES = 4
"""A patch follows this many of a node's links, so that one hub does not fill it."""
GROUP_FLOOR = 10
MOST_LAID_OUT_LINKS = 60_000
MOST_DRAWN_LINKS = 8000


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    nodes: Ints
    """Sorted."""
    links: Ints
    """(count, 2): places in `nodes`. Shuffled, so that the first few are a random sample."""
    note: str
    """What was left out, or nothing."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawing:
    part: Part
    points: Floats
    """(nodes of the part, 2), from 0 to 1."""

    def places_of(self, nodes: Ints) -> Ints:
        """Each node's row of `points`, or MISSING if it is not drawn."""
        drawn = self.part.nodes
        places = np.searchsorted(drawn, nodes).clip(max=len(drawn) - 1)
        return np.where(drawn[places] == nodes, places, MISSING)


def part_of(network: Network) -> Part:
    """The same however the links were split, so that a graph and its audits look alike."""
    links = np.concatenate([network.train, network.test])
    nodes: Ints = np.arange(network.size)
    matrix = adjacency(links, network.size)
    matrix.sort_indices()
    if network.size > MOST_WHOLE:
        nodes = _patches(matrix, network.groups)
        matrix = matrix[nodes][:, nodes]
    upper = triu(matrix, format="coo")
    among = generator(0, "drawn links").permutation(np.column_stack([upper.row, upper.col]))
    notes = []
    if len(nodes) < network.size:
        notes.append(
            f"This is a sample of {len(nodes):,} of the {network.size:,} {network.noun}: patches "
            f"grown along the links, with at least {GROUP_FLOOR} of each group, or all of a "
            "smaller one."
        )
        here, overall = _crossing(network.groups[nodes], among), _crossing(network.groups, links)
        if here and overall:
            notes.append(f"Of its links {here} cross groups, against {overall} in the whole.")
    if len(among) > MOST_DRAWN_LINKS:
        notes.append(f"A random {MOST_DRAWN_LINKS:,} of its {len(among):,} links are drawn.")
    return Part(nodes=nodes, links=among[:MOST_LAID_OUT_LINKS], note=" ".join(notes))


def _patches(matrix: "csr_array[np.float32]", groups: Ints) -> Ints:
    """Nodes drawn one by one would have hardly a link between them."""
    random, chosen = generator(0, "patches"), set[int]()

    def grow(start: int, size: int) -> None:
        waiting, goal = deque([start]), len(chosen) + size
        while waiting and len(chosen) < goal:
            if (node := waiting.popleft()) not in chosen:
                chosen.add(node)
                linked = matrix.indices[matrix.indptr[node] : matrix.indptr[node + 1]]
                waiting.extend(random.choice(linked, min(BRANCHES, len(linked)), False).tolist())

    order = random.permutation(len(groups))
    for start in order:
        if len(chosen) >= SAMPLED:
            break
        grow(int(start), min(PATCH, SAMPLED - len(chosen)))
    shuffled = groups[order]
    for group in range(groups.max() + 1):
        for start in order[shuffled == group]:
            if (groups[list(chosen)] == group).sum() >= GROUP_FLOOR:
                break
            grow(int(start), SMALL_PATCH)
    return np.array(sorted(chosen))


def _crossing(groups: Ints, links: Ints) -> str | None:
    ends = groups[links]
    ends = ends[(ends != MISSING).all(axis=1)]
    return percent(float((ends[:, 0] != ends[:, 1]).mean())) if len(ends) else None
