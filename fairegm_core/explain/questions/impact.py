"""The impact ratio, which auditors know from hiring."""

from fairegm_core.common.rounding import rounded
from fairegm_core.common.wording import the_group
from fairegm_core.measure.impact import impact
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage

FOUR_FIFTHS = 0.8
"""Readers will hold a ratio against this, so rounding must not carry one across it."""
MEANING = (
    "A group’s impact ratio is its exposure over that of the most exposed group. It is not the "
    "tolerance: exposures of 0.81 and 1.19 are within 20%, at a ratio of 0.68. No legal meaning "
    "is claimed for it."
)


def impact_text(ratio: float) -> str:
    return rounded(ratio, 2, beside=(0, FOUR_FIFTHS))


def impact_sentences(audit: Audit, k: int) -> list[str]:
    network, stages = audit.network, outcomes_by_stage(audit)
    sentences = []
    for name, outcome in stages.items():
        if found := impact(outcome.shown, network, k):
            low, high = (the_group(network.group_names[g]) for g in (found.lowest, found.highest))
            between = "" if found.lowest == found.highest else f", for {low} against {high}"
            opening = f"{name}: the" if len(stages) > 1 else "The"
            sentences.append(
                f"{opening} lowest impact ratio is {impact_text(found.least)}{between}."
            )
    return sentences
