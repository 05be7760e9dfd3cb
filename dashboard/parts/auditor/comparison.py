"""Two past audits of the same people, side by side."""

from collections.abc import Mapping

import streamlit as st

from dashboard.parts.standard_controls import pick_k
from dashboard.parts.text import plain
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session.choices import session
from fairegm_core.common.errors import FairEGMError
from fairegm_core.explain.questions import comparison as words
from fairegm_core.measure.paired import Comparison, compare
from fairegm_core.report.tables.questions import comparison_table

_LAST = "comparison.last"


def offer_comparison(labels: Mapping[str, str]) -> None:
    """`labels` names each of the visitor's finished runs."""
    with st.expander("Compare two audits: did the change help?"):
        first, second = (
            column.selectbox(
                label,
                labels,
                index=None,
                format_func=labels.__getitem__,
                placeholder="Choose an audit",
                key=f"comparison.{label}",
            )
            for column, label in zip(
                st.columns(2), ("First (before)", "Second (after)"), strict=True
            )
        )
        if first is None or second is None:
            st.session_state.pop(_LAST, None)
            st.caption("They must be of the same people, in the same groups.")
            return
        try:
            _show(_compared(first, second))
        except FairEGMError as error:
            st.error(plain(str(error)))


def _compared(first: str, second: str) -> Comparison:
    audits = tuple(services.load_own_audit(visitor(), run) for run in (first, second))
    last: Comparison | None = st.session_state.get(_LAST)
    if last is None or last.audits != audits:
        with st.spinner("Comparing…"):
            last = st.session_state[_LAST] = compare(*audits)
    return last


def _show(found: Comparison) -> None:
    k = pick_k(found.standard.top, found.network.size)
    verdict, *more = words.comparison_answer(found, k, session().controls.tolerance)
    st.markdown(f"**{plain(verdict)}** {plain(' '.join(more))}")
    table = comparison_table(found, k).map(plain)
    st.table(table, hide_index=True, border="horizontal")
    st.caption(plain(words.HOW_SURE))
    st.markdown("**What differs between the two**")
    st.markdown("\n".join(f"- {plain(line)}" for line in words.differences(found, k)))
