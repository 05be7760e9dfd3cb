"""How far another column gives the sensitive attribute away."""

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.prepare.distinct import Values

_BINS = 20
_LEAST_REPEATS = 5


def encodes(column: Values, secret: Values, groups: Ints) -> bool:
    """Whether `column` is a copy of `secret` in other words, a part of it such as one of its
    one-hot columns, or a finer version from which `groups` can be read off."""
    has_secret = secret.codes != MISSING
    both = has_secret & (column.codes != MISSING)
    if column.numbers is not None and secret.numbers is not None:
        ranks = column.codes[both], secret.codes[both]
        if _varies(ranks[0]) and _varies(ranks[1]) and abs(np.corrcoef(*ranks)[0, 1]) > 0.995:
            return True  # Such as year of birth and age.
    if column.numbers is not None and _separates(column.codes[both], secret.codes[both]):
        return True
    # A gap may be an oversight in a copy, or may itself be the code, as in a column of ticks.
    for rows in (both, has_secret):
        grouped = rows & (groups != MISSING)
        if (
            _determines(secret.codes[rows], column.codes[rows])
            or _determines(groups[grouped], column.codes[grouped])
            or _determines(column.codes[grouped], groups[grouped])
        ):
            return True
    return False


def encoding_features(features: "csr_array[np.float32]", codes: Ints) -> Bools:
    """The ready-made features that vary between the values of `codes`, and never within one."""
    rows = np.flatnonzero(codes != MISSING)
    _, firsts, inverse = np.unique(codes[rows], return_index=True, return_inverse=True)
    if len(rows) - len(firsts) < _LEAST_REPEATS:
        return np.zeros(features.shape[1], dtype=bool)
    # A few rows rule out nearly every feature, which spares a comparison of the whole matrix.
    examples = features[rows[firsts[:_BINS]]].toarray()
    suspects = np.flatnonzero((examples != examples[0]).any(axis=0))
    part = features[:, suspects]
    differences = part[rows] - part[rows[firsts[inverse]]]
    found = np.zeros(features.shape[1], dtype=bool)
    found[suspects] = np.asarray(abs(differences).sum(axis=0)).ravel() == 0
    return found


def guess_rates(column: Values, groups: Ints) -> tuple[float, float]:
    """The share of nodes whose group is guessed rightly from the other nodes with the same value
    in `column`, and the share got by always guessing the largest group."""
    known = groups != MISSING
    levels = column.codes
    if column.numbers is not None and len(column.labels) > _BINS:
        levels = _quantile_bins(column.node_numbers())
    levels, groups = levels[known] + 1, groups[known]
    table = np.zeros((levels.max() + 1, groups.max() + 1))
    np.add.at(table, (levels, groups), 1)
    overall = table.sum(axis=0) / len(groups)
    # A node is left out of its own count, and the larger group wins a tie.
    votes = table + overall / 2
    best, second = np.sort(votes, axis=1)[:, :-3:-1].T
    right = table[np.arange(len(table)), votes.argmax(axis=1)][best - 1 > second].sum()
    return float(right / len(groups)), float(overall.max())


def _quantile_bins(numbers: Floats) -> Ints:
    cuts = np.nanquantile(numbers, np.arange(1, _BINS) / _BINS)
    return np.where(np.isnan(numbers), MISSING, np.searchsorted(cuts, numbers))


def _separates(ranks: Ints, codes: Ints) -> bool:
    """Whether each value of `codes` has a range of `ranks` to itself, as a band has of ages."""
    count = len(np.unique(codes))
    if count < 2 or len(codes) < _BINS or len(codes) < _LEAST_REPEATS * count:
        return False
    order = np.lexsort((codes, ranks))
    changes = np.diff(codes[order]) != 0
    # A few members at one end could be there by chance.
    is_telling = np.sort(np.bincount(codes))[-2] >= _LEAST_REPEATS
    return bool(is_telling and changes.sum() == count - 1 and np.diff(ranks[order])[changes].all())


def _varies(codes: Ints) -> bool:
    return len(codes) > 0 and bool((codes != codes[0]).any())


def _determines(cause: Ints, effect: Ints) -> bool:
    """Whether equal causes always have equal effects, often enough for that to mean something."""
    if not _varies(effect):
        return False
    effect_of = np.zeros(cause.max() + 2, dtype=effect.dtype)
    effect_of[cause] = effect
    if (effect_of[cause] != effect).any():
        return False
    repeats = len(cause) - len(np.unique(cause))
    return repeats >= max(min(_LEAST_REPEATS, len(cause) // 2), len(cause) / 3)
