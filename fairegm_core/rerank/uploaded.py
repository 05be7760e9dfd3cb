"""Re-ranking uploaded lists by group quota, from the candidates that they already hold."""

from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.measure.parity import listed_groups
from fairegm_core.measure.summary import list_metrics
from fairegm_core.measure.tolerance import usual_k
from fairegm_core.rerank.gentle import gentle_places, take_places
from fairegm_core.rerank.quota import fill_by_quota
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, Outcome

BLOCK_CELLS = 4_000_000


def has_spare_candidates(lists: Ints, length: int) -> bool:
    return bool((lists[:, length:] != MISSING).any())


def reranked_audit(audit: Audit, tolerance: float) -> Audit:
    """The uploaded lists, and beside them their candidates in an order within the tolerance."""
    lists, scores, network = audit.baseline.lists, audit.baseline.scores, audit.network
    places = gentle_places(lists, network, usual_k(lists), tolerance, lists.shape[1])
    lists = take_places(lists, places)
    if scores is not None:
        scores = np.where(places == MISSING, np.nan, np.take_along_axis(scores, places, axis=1))
    outcome = Outcome(
        lists=lists, scores=scores, embeddings=None, metrics=list_metrics(lists, network)
    )
    settings = replace(audit.settings, method="rerank", tolerance=tolerance)
    return replace(audit, settings=settings, outcome=outcome)


def reranked_places(
    lists: Ints, network: Network, length: int, tolerance: float | None = None
) -> Ints:
    """(nodes, length): the place in the old list of each new slot, or MISSING. With no
    tolerance, by full quotas."""
    if tolerance is not None:
        return gentle_places(lists, network, length, tolerance, length)
    step = max(1, BLOCK_CELLS // max((len(network.group_names) + 1) * length, lists.shape[1]))
    blocks = (lists[start : start + step] for start in range(0, len(lists), step))
    return np.concatenate([_rerank(block, network, length) for block in blocks])


def _rerank(lists: Ints, network: Network, length: int) -> Ints:
    groups = listed_groups(lists, network.groups)
    wanted = [*range(len(network.group_names)), MISSING]
    candidates = np.full((len(lists), len(wanted), length), MISSING, dtype=np.int32)
    for block, group in enumerate(wanted):
        member = (groups == group) & (lists != MISSING)
        depth = member.cumsum(axis=1) - 1
        rows, places = np.nonzero(member & (depth < length))
        candidates[rows, block, depth[rows, places]] = places
    # Only the order within a list matters to the quota, so the place can stand for the score.
    return fill_by_quota(candidates, -candidates.astype(np.float32), network.shares, length)[0]
