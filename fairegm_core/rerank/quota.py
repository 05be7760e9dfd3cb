"""Filling lists by group quota. It needs no model, so uploaded lists can use it too."""

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.measure.parity import slot_gain


def fill_by_quota(
    candidates: Ints, scores: Floats, shares: Floats, length: int
) -> tuple[Ints, Floats]:
    """Lists (nodes, length) and their scores, whose every prefix is as near P_S as it can be.

    `candidates` and `scores` are (nodes, groups + 1, depth), best first and padded with MISSING.
    The last block holds the nodes without a group. They belong to no quota, so one of them takes
    a slot when it outscores every other remaining candidate.
    """
    nodes, blocks, depth = candidates.shape
    rows = np.arange(nodes)
    taken = np.zeros((nodes, blocks), dtype=np.int64)
    lists = np.full((nodes, length), MISSING, dtype=np.int32)
    list_scores = np.full((nodes, length), np.nan, dtype=scores.dtype)
    for slot in range(length):
        head = (rows[:, None], np.arange(blocks), np.minimum(taken, depth - 1))
        available = (taken < depth) & (candidates[head] != MISSING)
        offer = np.where(available, scores[head], -np.inf)
        gain = np.where(available[:, :-1], slot_gain(taken[:, :-1], shares), -np.inf)
        neediest = gain == gain.max(axis=1, keepdims=True)
        block = np.where(neediest, offer[:, :-1], -np.inf).argmax(axis=1)
        block[offer[:, -1] > offer[:, :-1].max(axis=1)] = blocks - 1
        filled = available[rows, block]
        lists[filled, slot] = candidates[head][rows, block][filled]
        list_scores[filled, slot] = offer[rows, block][filled]
        taken[rows, block] += filled
    return lists, list_scores
