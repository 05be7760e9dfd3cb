"""Two questions on the graph's other columns: do they explain it, and do they fare worse?"""

from collections.abc import Callable

import streamlit as st

from dashboard.parts.text import plain
from dashboard.parts.widgets import bound
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import state
from fairegm_core.common.memo import remembered
from fairegm_core.explain.questions.scan import scan_answer, scan_note
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.regrouping import made_from, regrouped
from fairegm_core.measure.scan import Scan, scan
from fairegm_core.measure.within import other_columns, within_column
from fairegm_core.report.tables.questions import scan_table
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard

_ASKED = "within.asked"
NOT_KEPT = (
    "This audit came without its graph’s other columns. Choose that graph on the Data page, and "
    "come back. Nothing needs training."
)


def ask_of_other_columns(audit: Audit, evidence: Evidence) -> None:
    with st.spinner("Reading the columns…"):
        graph = _graph_of(audit)
    others = other_columns(graph, audit.settings) if graph else []
    if graph is None:
        st.info(NOT_KEPT)
    elif not others:
        st.info("This graph has no other column. Add some, such as department, to its node table.")
    if others or audit.within:
        st.markdown("**Is it explained by something else?**")
    if graph and others:
        _pick_within(audit, graph, others)
    with st.spinner("Dealing the groups out again…"):
        sentences = within_sentences(audit, evidence.k, evidence.standard.tolerance)
    for sentence in sentences[:-1] or sentences:
        st.markdown(plain(sentence))
    for limits in sentences[1:][-1:]:
        st.caption(plain(limits))
    if graph and others:
        st.markdown("**Which attribute should I look at?**")
        label, key = "Measure these lists against every column", f"scan.{state.audit_key()}"
        if st.toggle(label, key=key, help="The report then includes it.", persist_state="session"):
            _show_scan(audit, graph, evidence.standard)


def scan_made(audit: Audit, standard: Standard) -> Callable[[], Scan | None]:
    """For a download, which is built later and outside the page."""
    graph = _graph_of(audit) if st.session_state.get(f"scan.{state.audit_key()}") else None
    return lambda: scan(audit, graph, standard) if graph else None


def open_with_columns(audit: Audit, graph: Graph) -> None:
    """Opens an audit that was not trained here, and keeps the columns to ask it about."""
    state.open_audit(audit)
    services.store().save_columns(state.audit_key(), graph)


def _graph_of(audit: Audit) -> Graph | None:
    if stored := services.load_columns(state.audit_key()):
        return stored
    graph = state.current_graph()
    return graph if graph and _fits(audit, graph) else None


@remembered
def _fits(audit: Audit, graph: Graph) -> bool:
    return made_from(audit, graph)


def _pick_within(audit: Audit, graph: Graph, others: list[str]) -> None:
    run, current = state.audit_key(), audit.within.column if audit.within else None
    options = list(dict.fromkeys([*others, *filter(None, [current])]))
    st.selectbox(
        "Allow for this column",
        options,
        index=None,
        placeholder="Such as department",
        help="The groups are compared only inside each of its values. The reports include it.",
        width=400,
        **bound(f"within.{run}", current, lambda new: st.session_state.update({_ASKED: (new,)})),
    )
    for column in st.session_state.pop(_ASKED, ()):
        within = None if column is None else within_column(audit, graph, column).within
        services.save_cover(visitor(), run, audit.cover, within)
        st.rerun()


def _show_scan(audit: Audit, graph: Graph, standard: Standard) -> None:
    with st.spinner("Measuring every column…"):
        found = scan(audit, graph, standard)
    st.markdown(plain(scan_answer(found)))
    st.table(scan_table(found).map(plain), hide_index=True, border="horizontal")
    st.caption(plain(scan_note(found)))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Open these lists’ audit by", width="content")
        for place, row in enumerate(found.rows):
            if not row.is_audited and st.button(plain(row.column), key=f"scan.open.{place}"):
                open_with_columns(regrouped(audit, graph, row.column), graph)
                state.go_to("findings")
