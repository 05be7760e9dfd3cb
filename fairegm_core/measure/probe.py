"""How well a linear rule can read a node's group from its numbers."""

from dataclasses import dataclass

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold

from fairegm_core.common.arrays import MISSING, Floats, Ints

FOLDS = 5
SHRINKAGE = 1e-4
"""Keeps the rule defined where some numbers never vary."""
Z_95 = 1.96


@dataclass(frozen=True, kw_only=True)
class Probe:
    accuracy: float
    """The mean over groups of the share of unseen members that the rule gets right."""
    margin: float
    """Half the width of a 95% interval, which covers the choice of nodes and not of seed."""
    groups: int
    """How many groups were large enough to take part."""

    @property
    def chance(self) -> float:
        return 1 / self.groups

    @property
    def beats_chance(self) -> bool:
        return self.accuracy - self.margin > self.chance


def probe(rows: Floats, groups: Ints, seed: int) -> Probe | None:
    """Cross-validated linear discriminant analysis. None without two groups of FOLDS members."""
    values, sizes = np.unique(groups[groups != MISSING], return_counts=True)
    values, sizes = values[sizes >= FOLDS], sizes[sizes >= FOLDS]
    if len(values) < 2:
        return None
    kept = np.isin(groups, values)
    rows, labels = rows[kept].astype(np.float64), np.searchsorted(values, groups[kept])
    even = np.full(len(values), 1 / len(values))
    rule = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=SHRINKAGE, priors=even)
    right = np.zeros(len(labels))
    for seen, unseen in StratifiedKFold(FOLDS, shuffle=True, random_state=seed).split(rows, labels):
        right[unseen] = rule.fit(rows[seen], labels[seen]).predict(rows[unseen]) == labels[unseen]
    hits = np.bincount(labels, right)
    # Agresti and Coull's adjustment, so that a small group with no miss is not taken as certain.
    rates = (hits + 2) / (sizes + 4)
    error = np.sqrt((rates * (1 - rates) / (sizes + 4)).sum()) / len(values)
    accuracy = float((hits / sizes).mean())
    return Probe(accuracy=accuracy, margin=float(Z_95 * error), groups=len(values))
