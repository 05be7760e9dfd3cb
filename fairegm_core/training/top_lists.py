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
from fairegm_core.values.result import LIST_LENGTH

_SPARE = 4
"""The search is in float32. A few more candidates, scored again in float64, settle near ties."""
_CHUNK = 1024


def top_lists(task: Task, z: Tensor, earlier: Search | None = None) -> ReadyLists:
    """Lists and their scores, without the node itself and its training links.

    The paper's program keeps both of those, and drops the best score instead.
    """
    announce("Making the lists")
    skipped, banned = int(task.published), _nothing(task.size, z.device) if task.published else None
    depth = skipped + LIST_LENGTH + (0 if task.approximate else _SPARE)
    search = task.search(np.zeros_like(task.blocks), np.array([depth]), banned)
    found, overlap = search.settle(z, earlier)
    scores = score_lists(to_numpy(z), found)
    order = np.argsort(-scores, axis=1, kind="stable")[:, skipped : skipped + LIST_LENGTH]
    lists, scores = np.take_along_axis(found, order, 1), np.take_along_axis(scores, order, 1)
    return ReadyLists(lists=lists, scores=scores, overlap=overlap)


def score_lists(embeddings: Floats, lists: Ints) -> Floats:
    """The score of each slot, and NaN for an empty one."""
    z, scores = embeddings.astype(np.float64), np.empty(lists.shape)

    def score(part: int) -> None:
        for start in range(part * _CHUNK, len(z), PARTS * _CHUNK):
            rows = slice(start, start + _CHUNK)
            scores[rows] = np.einsum("vd,vsd->vs", z[rows], z.take(lists[rows], axis=0))

    run_parts(score)
    scores[lists == MISSING] = np.nan
    return scores


def candidate_scores(task: Task, z: Tensor, candidates: Tensor) -> Tensor:
    """In float32, on the device. An empty slot's score means nothing."""
    nodes = torch.arange(len(z) + 1, dtype=torch.int32, device=z.device)
    rows = nodes[:-1].repeat_interleave(candidates.shape[1])
    pairs = Pattern(nodes * candidates.shape[1], rows, candidates.clamp_min(0).flatten())
    return task.engine.kernels.entry_dots(pairs, z, z).view(candidates.shape)


def score_pairs(embeddings: Floats, pairs: Ints) -> Floats:
    scores = np.empty(len(pairs))
    for start in range(0, len(pairs), _CHUNK):
        ends = embeddings.take(pairs[start : start + _CHUNK].T, axis=0)
        scores[start : start + _CHUNK] = np.einsum("pd,pd->p", *ends, dtype=np.float64)
    return scores


def _nothing(size: int, device: torch.device) -> Pattern:
    return sparse_matrix(link_matrix(np.empty((0, 2), dtype=int), size), device).pattern
