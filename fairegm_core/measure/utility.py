"""How well a recommender finds the held-out links.

The tests hold AUROC and F1 to scikit-learn's, whose import takes longer than a small audit.
"""

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.values.lists import Lists


def both_directions(links: Ints) -> Ints:
    return np.concatenate([links, links[:, ::-1]])


def found(lists: Lists, pairs: Ints, size: int) -> Bools:
    """For each pair (u, v), whether v is in some list of u's."""
    order, owned = np.argsort(lists.owners, kind="stable"), np.bincount(lists.owners, None, size)
    each = owned[pairs[:, 0]]
    pair = np.repeat(np.arange(len(pairs)), each)
    # Counted back from the end of each owner's run of rows.
    rows = order[(owned.cumsum()[pairs[:, 0]] - each.cumsum())[pair] + np.arange(len(pair))]
    return np.bincount(pair, (lists.rows[rows] == pairs[pair, 1:]).any(axis=1), len(pairs)) > 0


def kept_counts(before: Ints, after: Ints) -> Ints:
    """For each row, how many of the first list are in the second too."""
    both = np.sort(np.hstack([before, after]), axis=1)
    return np.asarray(((both[:, 1:] == both[:, :-1]) & (both[:, 1:] != MISSING)).sum(axis=1))


def kept(before: Ints, after: Ints, k: int) -> float | None:
    slots = np.count_nonzero(before[:, :k] != MISSING)
    return float(kept_counts(before[:, :k], after[:, :k]).sum() / slots) if slots else None


def auroc(link_scores: Floats, non_link_scores: Floats) -> float:
    """The chance that a link outscores a non-link. A tie counts half."""
    _, hits, false_alarms = _curve(link_scores, non_link_scores)
    corners = np.ones(len(hits), dtype=bool)
    corners[1:-1] = (np.diff(hits, 2) != 0) | (np.diff(false_alarms, 2) != 0)
    y, x = (np.append(0, counts[corners]) / counts[-1] for counts in (hits, false_alarms))
    return float(np.trapezoid(y, x))


def best_threshold(link_scores: Floats, non_link_scores: Floats) -> float:
    """The lowest score at which calling a pair a link gives the highest F1."""
    thresholds, hits, false_alarms = (each[::-1] for each in _curve(link_scores, non_link_scores))
    precision, recalled = hits / (hits + false_alarms), hits / len(link_scores)
    harmonic = precision * recalled / np.maximum(precision + recalled, np.finfo(float).tiny)
    return float(thresholds[np.argmax(harmonic)])


def f1(link_scores: Floats, non_link_scores: Floats, threshold: float) -> float:
    hits, false_alarms = (int((each >= threshold).sum()) for each in (link_scores, non_link_scores))
    return 2 * hits / max(len(link_scores) + hits + false_alarms, 1)


def _curve(link_scores: Floats, non_link_scores: Floats) -> tuple[Floats, Ints, Ints]:
    """Each distinct score, highest first, and how many links and non-links reach it."""
    thresholds = np.unique(np.concatenate([link_scores, non_link_scores]))
    hits, false_alarms = (
        len(each) - np.searchsorted(np.sort(each), thresholds)
        for each in (link_scores, non_link_scores)
    )
    return thresholds[::-1], hits[::-1], false_alarms[::-1]
