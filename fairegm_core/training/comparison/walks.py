"""Random walks: personalised PageRank, Σ over steps t ≤ 8 of r (1 − r)^t (D⁻¹A)^t."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.seeds import generator, tie_order
from fairegm_core.common.status import announce
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.kernels.sparse import sparse_matrix
from fairegm_core.measure.utility import best_threshold
from fairegm_core.prepare.pairs import adjacency, link_matrix
from fairegm_core.training.loop import Baseline, ReadyLists, Run
from fairegm_core.training.notes import short_list_notes
from fairegm_core.training.task import Task
from fairegm_core.values.standard import LIST_LENGTH

RESTART = 0.3
STEPS = 8
_AT_ONCE = 64
_FITTED = 256


def fit(run: Run, baseline: Baseline) -> ReadyLists:
    return suggest(run.task, np.arange(run.task.size))


def suggest(task: Task, receivers: Ints) -> ReadyLists:
    """A pair's score is the sum of both directions. It is known if `receivers` is everyone."""
    network, size = task.network, task.size
    place = tie_order(size)  # The work is done in this order, so that no tie follows the file's.
    node_at, linked = np.argsort(place), adjacency(place[network.train], size)
    scored = network.test, network.test_non_links
    pairs = link_matrix(place[np.concatenate(scored)], size)

    lists = np.full((len(receivers), LIST_LENGTH), MISSING, dtype=np.int32)
    scores = np.full(lists.shape, np.nan)
    for rows, reached in _walks(task, linked, place[receivers]):
        announce(f"Walking at random: {rows.start:,} of {len(receivers):,} lists made")
        homes = place[receivers[rows]]
        for walker, home in enumerate(homes):
            entries = slice(*pairs.indptr[home : home + 2])
            pairs.data[entries] = _both_ways(linked, reached, walker, home, pairs.indices[entries])
        reached[linked[homes].nonzero()] = reached[np.arange(len(homes)), homes] = 0
        top, best = map(to_numpy, torch.from_numpy(reached).topk(min(LIST_LENGTH, size)))
        lists[rows, : top.shape[1]] = np.where(top > 0, node_at[best.astype(int)], MISSING)
        scores[rows, : top.shape[1]] = np.where(top > 0, top, np.nan)

    def score_pairs(asked: Ints) -> Floats:
        return np.asarray(pairs[place[asked[:, 0]], place[asked[:, 1]]], dtype=np.float64)

    return ReadyLists(
        lists=lists,
        scores=scores,
        score_pairs=score_pairs,
        threshold=_threshold(task) if len(receivers) == size else None,
        notes=short_list_notes("A random walk", f"within {STEPS} steps", lists),
    )


def _threshold(task: Task) -> float:
    """F1's. A walk crosses a training link in one step, so such a link scores far above any that
    is held out. A few are taken away first."""
    network, rng = task.network, generator(0, "threshold")
    count = min(_FITTED, len(network.train) // 10 + 1)
    links, non_links = rng.permutation(network.train), rng.permutation(network.train_non_links)
    linked, pairs = (
        adjacency(links[count:], task.size),
        np.vstack([links[:count], non_links[:count]]),
    )
    scores = np.concatenate(
        [
            _both_ways(linked, reached, np.arange(len(reached)), *pairs[rows].T)
            for rows, reached in _walks(task, linked, pairs[:, 0])
        ]
    )
    return best_threshold(scores[:count], scores[count:])


def _walks(task: Task, linked: "csr_array[Any]", homes: Ints) -> Iterator[tuple[slice, Floats]]:
    """Some homes at a time, with (homes, nodes): where their walks end."""
    engine, degrees = task.engine, np.maximum(np.diff(linked.indptr), 1)
    onward = sparse_matrix(csr_array(linked * ((1 - RESTART) / degrees)), engine.device)
    for first in range(0, len(homes), _AT_ONCE):
        some = homes[first : first + _AT_ONCE]
        at_home = engine.tensor(some), engine.tensor(np.arange(len(some)))
        chances = torch.zeros(task.size, _AT_ONCE, device=engine.device)
        chances[at_home] = RESTART
        for _ in range(STEPS):
            chances = engine.kernels.multiply(onward.pattern, onward.values, chances)
            chances[at_home] += RESTART
        yield slice(first, first + len(some)), to_numpy(chances.T.contiguous())[: len(some)]


def _both_ways(
    linked: "csr_array[Any]", reached: Floats, walker: Ints | int, home: Ints, others: Ints
) -> Floats:
    """A walk is reversible: the way back is as likely, times the ratio of the degrees."""
    own, other = (np.maximum(linked.indptr[at + 1] - linked.indptr[at], 1) for at in (home, others))
    return np.asarray(reached[walker, others] * (1 + own / other))
