"""New lists from ranked candidates: as far as a tolerance needs, or by full quotas."""

from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.measure.aim import Aim
from fairegm_core.measure.measures import aim_for
from fairegm_core.measure.parity import listed_groups
from fairegm_core.measure.standing import measured, standard_of
from fairegm_core.rerank.even import (
    even_places,
    places_within,
    queues_by_group,
    take_places,
    take_scores,
)
from fairegm_core.rerank.quota import fill_by_quota
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.standard import Standard

BLOCK_CELLS = 4_000_000


def has_spare_candidates(lists: Ints, length: int) -> bool:
    return bool((lists[:, length:] != MISSING).any())


def reranked_audit(audit: Audit, tolerance: float) -> Audit:
    """The uploaded lists, and beside them all their candidates in an order within the tolerance."""
    lists, scores = audit.baseline.lists, audit.baseline.scores
    standard = standard_of(audit, tolerance=tolerance)
    places = _with_the_rest(even_places(lists, audit.network, aim_for(audit), standard), lists)
    outcome = Outcome(
        lists=take_places(lists, places),
        scores=None if scores is None else take_scores(scores, places),
        embeddings=None,
        metrics={},
    )
    settings = replace(audit.settings, method="rerank", tolerance=tolerance)
    return measured(replace(audit, settings=settings, outcome=outcome))


def reranked_places(audit: Audit, standard: Standard, *, gentle: bool) -> Ints:
    """(nodes, the longest length): the place in the uploaded list of each new slot, or MISSING."""
    lists, network, length = audit.baseline.lists, audit.network, standard.top[-1]
    aim = aim_for(audit, standard.aim)
    if gentle:
        return even_places(lists, network, aim, standard)[:, :length]
    return quota_places(lists, network, aim, length)


def quota_places(ranked: Ints, network: Network, aim: Aim, length: int) -> Ints:
    if aim.is_ceiling:  # Each group has quotas of its own, and need not fill them.
        return places_within(ranked, network, aim, 0)[:, :length]
    wanted = [*range(len(network.group_names)), MISSING]
    step, parts = max(1, BLOCK_CELLS // max(len(wanted) * length, ranked.shape[1])), []
    for start in range(0, len(ranked), step):
        block = ranked[start : start + step]
        queues = queues_by_group(listed_groups(block, network.groups), block, wanted, length)
        # Only the order within a list matters to the quota, so the place can stand for the score.
        parts.append(fill_by_quota(queues, -queues.astype(np.float32), aim.mix[-1], length)[0])
    return np.concatenate(parts)


def _with_the_rest(places: Ints, lists: Ints) -> Ints:
    """The candidates that got no place follow in their old order."""
    rows, slots = np.nonzero(places != MISSING)
    turns = np.tile(np.arange(lists.shape[1], dtype=np.int32) + places.shape[1], (len(lists), 1))
    turns[rows, places[rows, slots]] = slots
    order = np.argsort(turns, axis=1).astype(np.int32)
    return np.where(np.take_along_axis(lists, order, axis=1) == MISSING, MISSING, order)
