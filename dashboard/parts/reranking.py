"""The offer to re-rank uploaded lists."""

import pandas as pd
import streamlit as st

from dashboard.parts.downloads import table_buttons
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.explain.findings.reranking import reranking_effect
from fairegm_core.report.tables.data import reranked_table
from fairegm_core.rerank.uploaded import has_spare_candidates, reranked_places
from fairegm_core.values.result import LIST_LENGTH, Audit


def offer_reranking(audit: Audit, k: int, tolerance: float) -> None:
    lists = audit.baseline.lists
    if not has_spare_candidates(lists, 1):
        st.info("These lists hold one suggestion each, so there is nothing to choose from.")
        return
    st.markdown(
        "Re-ranking moves each list towards group quotas, from the candidates in your file and "
        "best first. Upload more candidates than you show, to give it more to choose from."
    )
    length = st.number_input(
        "How many suggestions do you show?",
        min_value=1,
        max_value=min(lists.shape[1], LIST_LENGTH),
        value=min(k, lists.shape[1]),
        key=f"reranking.length.{state.audit_key()}",
        width=300,
    )
    if not has_spare_candidates(lists, length):
        st.info(
            f"No list is longer than {length}, so there are no spare candidates. Upload longer "
            "lists, or choose a smaller number."
        )
        return
    gentle = st.toggle(
        "Go no further than my tolerance needs",
        value=True,
        help="Turn this off for full quotas.",
        key="reranking.gentle",
    )
    sentences, table = _reranked(state.audit_key(), length, tolerance if gentle else None, audit)
    for sentence in sentences:
        st.markdown(plain(sentence))
    table_buttons(audit, "reranked", table)


@st.cache_resource(max_entries=8, ttl="1h", show_spinner="Re-ranking")
def _reranked(
    audit_key: str, length: int, tolerance: float | None, _audit: Audit
) -> tuple[list[str], pd.DataFrame]:
    places = reranked_places(_audit.baseline.lists, _audit.network, length, tolerance)
    return reranking_effect(_audit, places, tolerance), reranked_table(_audit, places)
