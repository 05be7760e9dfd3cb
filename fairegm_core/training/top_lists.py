"""From embeddings to each node's best-scored nodes."""

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.status import announce
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.kernels.nearest import Search
from fairegm_core.kernels.sparse import Pattern, sparse_matrix
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.prepare.pairs import link_matrix
from fairegm_core.training.loop import ReadyLists
from fairegm_core.training.task import Task
from fairegm_core.values.standard import LIST_LENGTH
from fairegm_core.values.vectors import directions

_SPARE = 4
"""The search is in float32. A few more candidates, scored again in float64, settle near ties."""
_CHUNK = 256
_ROUNDING = 1e-6


def top_lists(task: Task, z: Tensor, earlier: Search | None = None) -> ReadyLists:
    """Lists and their scores, without the node itself and its training links.

    The paper's program keeps both of those, and drops the best score instead.
    """
    announce("Making the lists")
    skipped, banned = int(task.published), _nothing(task.size, z.device) if task.published else None
    depth = skipped + LIST_LENGTH + (0 if task.approximate else _SPARE)
    search = task.search(np.zeros_like(task.blocks), np.array([depth]), banned)
    found, overlap = search.settle(z, earlier)
    scores = score_lists(scoring_rows(task, z), found)
    sort_by_score(found, scores)
    kept = np.s_[:, skipped : skipped + LIST_LENGTH]
    lists, scores = np.ascontiguousarray(found[kept]), np.ascontiguousarray(scores[kept])
    return ReadyLists(lists=lists, scores=scores, overlap=overlap)


def embeddings_of(task: Task, z: Tensor) -> Floats:
    """A user's vectors come back at their own scale, and untouched if they have not moved."""
    if (own := task.vectors) is None:
        return to_numpy(z)
    found = to_numpy(z[: task.size, : own.width]) * own.lengths
    moved = (np.abs(found - own.viewers) > _ROUNDING * own.lengths).any(axis=1, keepdims=True)
    return np.where(moved, found.astype(own.viewers.dtype), own.viewers)


def scoring_rows(task: Task, z: Tensor) -> Floats:
    """For `score_lists`. A user's own search of the vectors that they get back must agree."""
    rows = embeddings_of(task, z)
    if (own := task.vectors) is None:
        return rows
    rows = rows if own.candidates is None else np.vstack([rows, own.candidates])
    return directions(rows) if own.similarity == "cosine" else rows


def sort_by_score(lists: Ints, scores: Floats, ties: Ints | None = None) -> None:
    """In place, best first, and an empty slot's NaN last. Equal scores keep their order, or take
    that of `ties`."""
    for rows in _chunks(len(lists)):
        keys = [-scores[rows]] if ties is None else [ties[lists[rows]], -scores[rows]]
        order = np.lexsort(keys)
        lists[rows] = np.take_along_axis(lists[rows], order, axis=1)
        scores[rows] = np.take_along_axis(scores[rows], order, axis=1)


def score_lists(embeddings: Floats, lists: Ints) -> Floats:
    """The score of each slot, and NaN for an empty one."""
    scores, offered = np.empty(lists.shape), embeddings[-len(lists) :]

    def score(part: int) -> None:
        for rows in _chunks(len(lists))[part::PARTS]:
            ends = embeddings[: len(lists)][rows], offered.take(lists[rows], axis=0)
            scores[rows] = np.einsum("vd,vsd->vs", *(end.astype(np.float64) for end in ends))

    run_parts(score)
    scores[lists == MISSING] = np.nan
    return scores


def candidate_scores(task: Task, z: Tensor, candidates: Tensor) -> Tensor:
    """In float32, on the device. An empty slot's score means nothing."""
    nodes = torch.arange(task.size + 1, dtype=torch.int32, device=z.device)
    rows = nodes[:-1].repeat_interleave(candidates.shape[1])
    pairs = Pattern(nodes * candidates.shape[1], rows, candidates.clamp_min(0).flatten())
    return task.engine.kernels.entry_dots(pairs, z, z[-task.size :]).view(candidates.shape)


def score_pairs(embeddings: Floats, pairs: Ints) -> Floats:
    scores = np.empty(len(pairs))
    for rows in _chunks(len(pairs)):
        ends = embeddings.take(pairs[rows].T, axis=0)
        scores[rows] = np.einsum("pd,pd->p", *ends, dtype=np.float64)
    return scores


def _chunks(count: int) -> list[slice]:
    return [slice(start, start + _CHUNK) for start in range(0, count, _CHUNK)]


def _nothing(size: int, device: torch.device) -> Pattern:
    return sparse_matrix(link_matrix(np.empty((0, 2), dtype=int), size), device).pattern
