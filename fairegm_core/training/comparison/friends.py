"""Friends of friends: each common neighbour w adds 1 / log(degree of w) (Adamic and Adar, 2003)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.seeds import tie_order
from fairegm_core.prepare.pairs import adjacency, link_matrix
from fairegm_core.training.loop import Baseline, ReadyLists, Run
from fairegm_core.training.notes import short_list_notes
from fairegm_core.training.task import Task
from fairegm_core.values.standard import LIST_LENGTH

_MOST_ENTRIES = 4_000_000
_DECIMALS = 10  # so that equal sums tie, in whatever order they were added


def fit(run: Run, baseline: Baseline) -> ReadyLists:
    return suggest(run.task, np.arange(run.task.size))


def suggest(task: Task, receivers: Ints, length: int = LIST_LENGTH) -> ReadyLists:
    network = task.network
    linked = adjacency(network.train, network.size).astype(np.float64)
    degrees = np.diff(linked.indptr)
    weighted = csr_array(linked * (1 / np.log(np.maximum(degrees, 2))))
    banned = task.unwanted or task.adjacency.pattern
    pairs = np.column_stack([banned.rows.cpu().numpy(), banned.columns.cpu().numpy()])
    known = link_matrix(pairs, network.size)
    ties = tie_order(network.size)

    lists = np.full((len(receivers), length), MISSING, dtype=np.int32)
    scores = np.full(lists.shape, np.nan)
    for rows in _chunks((linked @ degrees)[receivers]):
        shared = weighted[receivers[rows]] @ linked
        new = csr_array(shared - shared * known[receivers[rows]]).tocoo()
        values = new.data.round(_DECIMALS)
        order = np.lexsort((ties[new.col], -values, new.row))
        row = new.row[order]
        rank = np.arange(len(row)) - np.searchsorted(row, row)
        kept = rank < length
        slots = row[kept] + rows.start, rank[kept]
        lists[slots], scores[slots] = new.col[order][kept], values[order][kept]

    def score_pairs(pairs: Ints) -> Floats:
        parts = (pairs[rows] for rows in _chunks(degrees[pairs].sum(axis=1)))
        sums = [(weighted[part[:, 0]] * linked[part[:, 1]]).sum(axis=1) for part in parts]
        return np.concatenate(sums).round(_DECIMALS)

    notes = short_list_notes("Friends of friends", "with a neighbour in common", lists)
    return ReadyLists(lists=lists, scores=scores, score_pairs=score_pairs, notes=notes)


def _chunks(costs: Floats | Ints) -> Iterator[slice]:
    """Runs of items whose sparse results fit in memory, however many links a hub has."""
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // _MOST_ENTRIES)) + 1
    return (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(costs)]))
