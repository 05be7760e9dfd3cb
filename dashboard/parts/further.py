"""The tabs of Findings that ask something of the reader, after those that the report has too."""

from collections.abc import Callable

from dashboard.parts.auditor.columns import ask_of_other_columns
from dashboard.parts.auditor.cover import offer_cover
from dashboard.parts.downloads import data_downloads
from dashboard.parts.reranking import offer_reranking
from fairegm_core.measure.gather import Evidence
from fairegm_core.values.result import Audit


def further_tabs(audit: Audit, evidence: Evidence) -> dict[str, Callable[[], None]]:
    can_rerank = audit.uploaded and audit.baseline.log is None
    tabs = {"Re-rank": lambda: offer_reranking(audit, evidence)} if can_rerank else {}
    return tabs | {
        "Other columns": lambda: ask_of_other_columns(audit, evidence),
        "Names and report": lambda: offer_cover(audit, evidence),
        "Downloads": lambda: data_downloads(audit),
    }
