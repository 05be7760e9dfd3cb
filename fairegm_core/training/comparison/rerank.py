"""Quota re-ranking: the baseline's scores, with each list filled by group quota."""

import numpy as np

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.training.comparison.quota import fill_by_quota
from fairegm_core.training.loop import ReadyLists, Run
from fairegm_core.training.recommenders.encoder import Weights, encode
from fairegm_core.training.top_lists import score_lists
from fairegm_core.values.result import LIST_LENGTH


def fit(run: Run, baseline: Weights) -> ReadyLists:
    task = run.task
    z = encode(task, baseline)
    depths = np.full(task.block_count, LIST_LENGTH)
    found: Ints = (
        task.engine.kernels.best_by_block(z, task.blocks, depths, task.adjacency.pattern, None)
        .cpu()
        .numpy()
    )
    scores = score_lists(to_numpy(z), found)
    shape = -1, task.block_count, LIST_LENGTH
    lists, list_scores = fill_by_quota(
        found.reshape(shape), scores.reshape(shape), task.network.shares, LIST_LENGTH
    )
    return ReadyLists(lists=lists, scores=list_scores)
