"""What a reader must know about how a run was trained."""

from fairegm_core.problem import Problem
from fairegm_core.settings import Settings


def run_caveats(problem: Problem, settings: Settings, *, sampled: bool) -> list[str]:
    notes = []
    if settings.published:
        notes.append(
            "The published settings reproduce the paper and are not for an audit: the model is "
            "barely trained, and its lists may name existing links."
        )
    if sampled:
        notes.append(
            "On a graph this large, training samples the unlinked pairs, and the loss curves are "
            "estimates. The lists and the final figures are worked out exactly."
        )
    return notes
