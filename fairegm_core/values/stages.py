"""An audit's one or two recommenders, under the names that readers see."""

from fairegm_core.values.result import Audit, Outcome


def outcomes_by_stage(audit: Audit) -> dict[str, Outcome]:
    """Before and, where there is a method, after."""
    first = {"Your lists" if audit.uploaded else "Baseline": audit.baseline}
    if audit.settings.method == "base":
        return first
    return first | {f"With {audit.settings.method_phrase}": audit.outcome}


def stage_names(audit: Audit) -> tuple[str, ...]:
    return tuple(outcomes_by_stage(audit))
