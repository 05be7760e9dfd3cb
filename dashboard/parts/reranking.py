"""The offer to re-rank uploaded lists."""

import pandas as pd
import streamlit as st

from dashboard.parts.downloads import table_buttons
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.explain.findings.reranking import reranking_effect
from fairegm_core.measure.gather import Evidence
from fairegm_core.report.tables.data import reranked_table
from fairegm_core.rerank.places import has_spare_candidates, reranked_places
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard


def offer_reranking(audit: Audit, evidence: Evidence) -> None:
    standard = evidence.standard
    if not has_spare_candidates(audit.baseline.lists, standard.top[0]):
        st.info(
            f"No list is longer than {standard.top[0]}, so there are no spare candidates. Upload "
            "longer lists, or judge a shorter length."
        )
        return
    st.markdown(
        f"Re-ranking refills the top {standard.top[-1]} from the candidates in your file, evenly "
        "at every place. Upload more candidates than you show, to give it more to choose from."
    )
    gentle = st.toggle(
        "Go no further than my tolerance needs",
        value=True,
        help="Turn this off for full quotas.",
        key="reranking.gentle",
    )
    sentences, table = _reranked(state.audit_key(), standard, gentle, audit)
    for sentence in sentences:
        st.markdown(plain(sentence))
    table_buttons(audit, "reranked", table)


@st.cache_resource(max_entries=8, ttl="1h", show_spinner="Re-ranking")
def _reranked(
    audit_key: str, standard: Standard, gentle: bool, _audit: Audit
) -> tuple[list[str], pd.DataFrame]:
    places = reranked_places(_audit, standard, gentle=gentle)
    return reranking_effect(_audit, places, standard, gentle=gentle), reranked_table(_audit, places)
