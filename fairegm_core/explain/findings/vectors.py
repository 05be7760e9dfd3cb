"""What must be said of an audit of a user's own vectors. For any other, each of these is empty."""

from fairegm_core.common.rounding import percent
from fairegm_core.common.wording import joined
from fairegm_core.explain.findings.repair import price
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.utility import kept
from fairegm_core.values.result import Audit


def basis(audit: Audit) -> str:
    return (
        "These findings are about the lists that your own vectors give, before any filter that you "
        f"apply after the search. {limits(audit)}"
    ).strip() * bool(audit.vectors)


def limits(audit: Audit) -> str:
    if audit.vectors is None or audit.outcome is audit.baseline:
        return ""
    if audit.modification is None:
        return (
            "Re-ranking changes no vector. It needs everyone’s group each time that a list is "
            "served, and without it people who join later are not repaired. Assume that the "
            "vectors still give the group away."
        )
    return (
        "People who join later are not repaired, nor are the vectors of your next training run, so "
        "repeat the repair then. It hides nothing: assume that the vectors still give the group "
        "away."
    )


def cost(audit: Audit, evidence: Evidence) -> str:
    top = evidence.standard.top
    ends = dict.fromkeys([top[0], top[-1]]) if audit.vectors else ()
    shares = ((k, kept(audit.baseline.lists, audit.outcome.lists, k)) for k in ends)
    parts = [f"{percent(share)} of your top {k}" for k, share in shares if share is not None]
    recall = price(evidence) or "Accuracy cannot be measured without links that formed later."
    return f"It keeps {joined(parts)}. {recall}" if parts else ""
