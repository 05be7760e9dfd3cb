"""What must be said of an audit of a user's own vectors."""

from fairegm_core.common.rounding import percent
from fairegm_core.common.wording import joined
from fairegm_core.measure.utility import kept
from fairegm_core.values.result import Audit

NO_RECALL = (
    "No recall is claimed: only links that formed after the vectors were made can test them, and "
    "none were given."
)


def basis(audit: Audit) -> str:
    assert audit.vectors
    sentences = [
        "These findings are about the lists that your own vectors give. Your model was not trained "
        "here, and any filter that you apply after the search is not seen."
    ]
    if audit.modification is not None:
        sentences.append(
            "People who join later are not repaired, nor are vectors that you train again, so "
            "repeat the repair then. It does not hide the attribute: assume that the vectors still "
            "give the group away."
        )
    elif audit.outcome is not audit.baseline:
        sentences.append(
            "Re-ranking changes no vector, so it needs everyone’s group each time that a list is "
            "served, also for people who join later. The vectors still give the group away as much "
            "as they did."
        )
    return " ".join(sentences + [NO_RECALL] * (not len(audit.network.test)))


def kept_sentence(audit: Audit, top: tuple[int, ...]) -> str:
    """Empty for any other audit."""
    ends = dict.fromkeys([top[0], top[-1]]) if audit.vectors else ()
    shares = {k: kept(audit.baseline.lists, audit.outcome.lists, k) for k in ends}
    parts = [
        f"{percent(share)} of your top {k}" for k, share in shares.items() if share is not None
    ]
    return f"It keeps {joined(parts)}." if parts else ""
