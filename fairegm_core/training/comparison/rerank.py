"""Re-ranking: the baseline's scores, with each list filled by group quota, or part of the way."""

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.seeds import tie_order
from fairegm_core.common.status import announce
from fairegm_core.kernels.engine import to_numpy
from fairegm_core.measure.tolerance import usual_k
from fairegm_core.rerank.gentle import gentle_places, take_places
from fairegm_core.rerank.quota import fill_by_quota
from fairegm_core.training.loop import Baseline, ReadyLists, Run
from fairegm_core.training.top_lists import score_lists, sort_by_score
from fairegm_core.values.result import LIST_LENGTH


def fit(run: Run, baseline: Baseline) -> ReadyLists:
    task, z, tolerance = run.task, baseline.z, run.settings.tolerance
    announce("Finding the best candidates of each group")
    depths = np.full(task.block_count, LIST_LENGTH)
    found, overlap = task.search(task.blocks, depths).settle(z)
    scores = score_lists(to_numpy(z), found)
    if tolerance is None:
        shape = -1, task.block_count, LIST_LENGTH
        lists, scores = fill_by_quota(
            found.reshape(shape), scores.reshape(shape), task.network.shares, LIST_LENGTH
        )
        return ReadyLists(lists=lists, scores=scores, overlap=overlap)
    sort_by_score(found, scores, tie_order(task.size))
    places = gentle_places(found, task.network, usual_k(found), tolerance, LIST_LENGTH)
    scores = np.take_along_axis(scores, places, axis=1)
    return ReadyLists(
        lists=take_places(found, places),
        scores=np.where(places == MISSING, np.nan, scores),
        overlap=overlap,
    )
