"""Whether the embeddings still give the group away, in sentences."""

import math

from fairegm_core.common.memo import remembered
from fairegm_core.common.rounding import percent
from fairegm_core.common.wording import counted
from fairegm_core.measure.probe import FOLDS, Probe, probe
from fairegm_core.pictures.maps.rows import View, shown_nodes, view_rows, views_of
from fairegm_core.values.result import Audit, FeatureShift


@remembered
def readability(audit: Audit) -> list[str]:
    """Sentences on whether the embeddings still give the group away."""
    network, method = audit.network, audit.settings.method_phrase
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
    scores = " and ".join(f"{_how_often(each)} with {model}" for model, each in probes.items())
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
        sentences.append(f"Given only the modification (W_f), it is right {_how_often(of_shift)}.")
    if last.groups < len(network.group_names):
        sentences.append(f"Groups of fewer than {FOLDS} are left out of this test.")
    return sentences


def _how_often(result: Probe) -> str:
    margin = counted(math.ceil(result.margin * 100), "point")
    return f"{percent(result.accuracy)} of the time (±{margin})"
