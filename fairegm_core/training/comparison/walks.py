"""Random walks: personalised PageRank, Σ over steps t ≤ 8 of r (1 − r)^t (D⁻¹A)^t."""

import numpy as np
import torch
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.seeds import tie_order
from fairegm_core.common.status import announce
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.kernels.sparse import sparse_matrix
from fairegm_core.prepare.pairs import adjacency, link_matrix
from fairegm_core.training.loop import Baseline, ReadyLists, Run
from fairegm_core.training.notes import short_list_notes
from fairegm_core.training.task import Task
from fairegm_core.values.result import LIST_LENGTH

RESTART = 0.3
STEPS = 8
_AT_ONCE = 64


def fit(run: Run, baseline: Baseline) -> ReadyLists:
    return suggest(run.task, np.arange(run.task.size))


def suggest(task: Task, receivers: Ints) -> ReadyLists:
    """A pair's score is the sum of both directions. It is known if `receivers` is everyone."""
    network, engine, size = task.network, task.engine, task.size
    place = tie_order(size)  # The work is done in this order, so that no tie follows the file's.
    node_at, linked = np.argsort(place), adjacency(place[network.train], size)
    degrees = np.maximum(np.diff(linked.indptr), 1)
    onward = sparse_matrix(csr_array(linked * ((1 - RESTART) / degrees)), engine.device)
    judged = network.train, network.test, network.train_non_links, network.test_non_links
    scored = np.concatenate(judged) if len(receivers) == size else network.train[:0]
    pairs = link_matrix(place[scored], size)

    lists = np.full((len(receivers), LIST_LENGTH), MISSING, dtype=np.int32)
    scores = np.full(lists.shape, np.nan)
    for first in range(0, len(receivers), _AT_ONCE):
        announce(f"Walking at random: {first:,} of {len(receivers):,} lists made")
        homes = place[receivers[first : first + _AT_ONCE]]
        walkers = np.arange(len(homes))
        at_home = engine.tensor(homes), engine.tensor(walkers)
        chances = torch.zeros(size, _AT_ONCE, device=engine.device)
        chances[at_home] = RESTART
        for _ in range(STEPS):
            chances = engine.kernels.multiply(onward.pattern, onward.values, chances)
            chances[at_home] += RESTART
        reached = to_numpy(chances.T.contiguous())[: len(homes)]  # (walkers, nodes)
        for walker, home in enumerate(homes):
            entries = slice(*pairs.indptr[home : home + 2])
            others = pairs.indices[entries]
            # A walk is reversible: the way back is as likely, times the ratio of the degrees.
            pairs.data[entries] = reached[walker, others] * (1 + degrees[home] / degrees[others])
        reached[linked[homes].nonzero()] = reached[walkers, homes] = 0
        top, best = map(to_numpy, torch.from_numpy(reached).topk(min(LIST_LENGTH, size)))
        slots = slice(first, first + len(homes)), slice(top.shape[1])
        lists[slots] = np.where(top > 0, node_at[best.astype(int)], MISSING)
        scores[slots] = np.where(top > 0, top, np.nan)

    def score_pairs(asked: Ints) -> Floats:
        return np.asarray(pairs[place[asked[:, 0]], place[asked[:, 1]]], dtype=np.float64)

    notes = short_list_notes("A random walk", f"within {STEPS} steps", lists)
    return ReadyLists(lists=lists, scores=scores, score_pairs=score_pairs, notes=notes)
