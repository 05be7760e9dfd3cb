"""How well a linear rule can read a node's group from its numbers."""

import math
from dataclasses import dataclass

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.common.wording import counted
from fairegm_core.explain.maps.rows import View, shown_nodes, view_rows, views_of
from fairegm_core.values.result import Audit, FeatureShift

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

    def __str__(self) -> str:
        margin = counted(math.ceil(self.margin * 100), "point")
        return f"{percent(self.accuracy)} of the time (±{margin})"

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


@remembered
def readability(audit: Audit) -> list[str]:
    """Sentences on whether the embeddings still give the group away."""
    network, method = audit.network, audit.settings.method_label
    groups = network.groups[shown_nodes(audit)]
    wording: dict[View, str] = {"baseline": "the baseline", "outcome": method}
    seed = audit.settings.seed
    probes = {
        wording[view]: result
        for view in views_of(audit)
        if view in wording and (result := probe(view_rows(audit, view), groups, seed))
    }
    if not probes:
        return [
            "Whether the embeddings give the group away was not measured: that takes two groups "
            f"of at least {FOLDS} {network.noun}."
        ]
    name, last = list(probes.items())[-1]
    scores = " and ".join(f"{each} with {model}" for model, each in probes.items())
    sentences = [
        f"Given only the embedding, a simple rule (a linear probe) names the right group {scores}.",
        f"Guessing would get {last.chance:.0%}, as every group counts equally.",
    ]
    if last.beats_chance:
        sentences.append(
            f"So the embeddings of {name} do not hide {network.attribute}, however even the "
            "lists are."
        )
    else:
        sentences.append(
            f"So with {name} this rule does not clearly beat guessing, though a cleverer one might."
        )
    first = next(iter(probes.values()))
    if last.accuracy - last.margin > first.accuracy + first.margin:
        sentences.append("The repair uses the groups, and it has made them easier to read.")
    # FEW's rows mostly count neighbours, so they would say nothing about the repair.
    if isinstance(audit.modification, FeatureShift):
        of_shift = probe(view_rows(audit, "modification"), groups, seed)
        assert of_shift is not None
        sentences.append(f"Given only the modification (W_f), it is right {of_shift}.")
    if last.groups < len(network.group_names):
        sentences.append(f"Groups of fewer than {FOLDS} are left out of this test.")
    return sentences
