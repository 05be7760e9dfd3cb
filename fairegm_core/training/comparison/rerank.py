"""Re-ranking: the baseline's scores, with each list filled by group quota, or part of the way."""

import numpy as np

from fairegm_core.common.seeds import tie_order
from fairegm_core.common.status import announce
from fairegm_core.rerank.even import even_places, take_places, take_scores
from fairegm_core.rerank.places import quota_places
from fairegm_core.training.loop import Baseline, ReadyLists, Run
from fairegm_core.training.top_lists import score_lists, scoring_rows, sort_by_score
from fairegm_core.values.standard import LIST_LENGTH


def fit(run: Run, baseline: Baseline) -> ReadyLists:
    task, z = run.task, baseline.z
    announce("Finding the best candidates of each group")
    found, overlap = task.search(task.blocks, np.full(task.block_count, LIST_LENGTH)).settle(z)
    scores = score_lists(scoring_rows(task, z), found)
    sort_by_score(found, scores, tie_order(task.size))
    if run.settings.tolerance is None:
        places = quota_places(found, task.network, run.aim, LIST_LENGTH)
    else:
        places = even_places(found, task.network, run.aim, run.standard)
    lists, scores = take_places(found, places), take_scores(scores, places)
    return ReadyLists(lists=lists, scores=scores, overlap=overlap)
