"""Past audits: open one, open a saved file, or delete them with their data."""

from collections import Counter
from datetime import datetime, timedelta, timezone
from itertools import groupby

import streamlit as st

from dashboard.parts.auditor.comparison import offer_comparison
from dashboard.parts.over_time import list_simulations
from dashboard.parts.text import plain
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import state, training
from dashboard.session.address import write_address
from dashboard.session.choices import session
from dashboard.session.deletion import delete_everything
from fairegm_core.archive.audit_file import audit_from_bytes
from fairegm_core.common.errors import FairEGMError
from fairegm_core.store.names import graph_of
from fairegm_core.store.record import RunRecord
from fairegm_core.store.store import Entry

ROWS_AT_FIRST = 6
GRAPHS_AT_FIRST = 8


def show() -> None:
    hosting = services.hosting()
    if hosting.allowance:
        st.caption(
            "These are kept on the server, where other visitors cannot see them. Each is deleted "
            f"{hosting.keep_hours:g} hours after you last opened it, so download what you need. "
            + hosting.allowance.describe(services.store().used_bytes(visitor()))
        )
    else:
        st.caption(plain(f"These are kept on this computer, in {services.store().root}."))
    if st.button("Delete all my data", icon=":material/delete:"):
        _confirm_deleting_everything()
    _offer_saved_file()
    list_simulations()
    entries = services.store().entries(visitor())
    if not entries:
        st.info("There are no past audits yet.")
        return
    if len(labels := _labels(entries)) > 1:
        offer_comparison(labels)
    entries.sort(key=lambda entry: entry.run != session().run)  # Or a sweep would bury it.
    graphs = list(dict.fromkeys(graph_of(entry.run) for entry in entries))
    entries.sort(key=lambda entry: graphs.index(graph_of(entry.run)))
    most = st.session_state.get("history.graphs", GRAPHS_AT_FIRST)
    for graph, of_graph in groupby(entries, key=lambda entry: graph_of(entry.run)):
        if graph in graphs[:most]:
            with st.container(border=True, key=f"graph-{graph}"):
                _show_graph(graph, list(of_graph))
    _offer_more("history.graphs", most, len(graphs), "graphs")


def _offer_saved_file() -> None:
    upload = st.file_uploader("Open a saved audit (an .fairegm file)", key="history.file")
    if upload is None:
        return
    try:
        with st.spinner("Opening…"):
            state.open_audit(audit_from_bytes(upload.getvalue()))
    except FairEGMError as error:
        st.error(plain(f"{upload.name}: {error}"))
    else:
        state.go_to("findings")


def _labels(entries: list[Entry]) -> dict[str, str]:
    """Of the finished audits. A select box needs each to differ."""
    labels = [
        (entry.run, state.title_of_run(entry.run) or _short_label(entry.record))
        for entry in entries
        if entry.record and entry.record.finished
    ]
    uses = Counter(label for _, label in labels)
    return {run: label if uses[label] == 1 else f"{label} ({run[-4:]})" for run, label in labels}


def _short_label(record: RunRecord) -> str:
    """What differs most comes first, since a narrow box cuts off the end."""
    return f"{record.label} · {record.graph_name}, by {state.attribute_label(record.settings)}"


def _show_graph(graph: str, entries: list[Entry]) -> None:
    name = next((entry.record.graph_name for entry in entries if entry.record), "Unknown graph")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(name)}**", width="stretch")
        if len(entries) > 1 and st.button(f"Delete all {len(entries)}", key=f"delete.{graph}"):
            _confirm_deletion(f"All {len(entries)} audits of {name}", entries)
    most = st.session_state.get(f"history.rows.{graph}", ROWS_AT_FIRST)
    for entry in entries[:most]:
        _show_entry(entry)
    _offer_more(f"history.rows.{graph}", most, len(entries), "audits")


def _offer_more(key: str, shown: int, total: int, what: str) -> None:
    if total > shown and st.button(f"Show more {what} ({total - shown} left)", key=f"more.{key}"):
        st.session_state[key] = 3 * shown
        st.rerun()


def _show_entry(entry: Entry) -> None:
    record = entry.record
    title = "An audit whose summary is damaged"
    if record:
        title = f"By {state.attribute_label(record.settings)}: {record.label}"
    if name := state.title_of_run(entry.run):
        title = f"{name} · {title}"
    with st.container(horizontal=True, vertical_alignment="center", key=f"run-{entry.run}"):
        details = f"{_when(entry.last_used)} · {_status(entry)}"
        st.markdown(f"{plain(title)}  \n:small[:gray[{details}]]", width="stretch")
        if st.button("Open", key=f"open.{entry.run}"):
            state.show_run(entry.run)
            state.go_to("findings")
        if st.button("Delete", key=f"delete.{entry.run}"):
            _confirm_deletion(state.describe(record) if record else title, [entry])


def _when(timestamp: float) -> str:
    minutes_behind = st.context.timezone_offset
    zone = None if minutes_behind is None else timezone(timedelta(minutes=-minutes_behind))
    return f"{datetime.fromtimestamp(timestamp, zone):%d %b %Y, %H:%M}"


def _status(entry: Entry) -> str:
    record = entry.record
    if record is None:
        return "It may still open"
    if not (record.metrics and record.baseline_metrics):
        return "Under way" if training.under_way(entry.run) else "Did not finish"
    if record.parts:
        return plain(record.parts)
    before, after = record.baseline_metrics.get("dp@20"), record.metrics.get("dp@20")
    if before is None or after is None:
        return "Finished"
    figures = [before] if record.settings.method == "base" else [before, after]
    return "List imbalance (DP@20) " + " → ".join(f"{figure:.3f}" for figure in figures)


@st.dialog("Delete for good?")
def _confirm_deletion(what: str, entries: list[Entry]) -> None:
    st.markdown(f"**{plain(what)}**")
    st.write(
        "This deletes the lists, models and pictures. The stored copy of a graph goes with its "
        "last audit. Your own files, and anything that you downloaded, are not touched."
    )
    if st.button("Delete for good", type="primary"):
        for entry in entries:
            training.delete(entry.run)
            if entry.run == session().run:
                session().run = None
                write_address()
        st.rerun()


@st.dialog("Delete all your data?")
def _confirm_deleting_everything() -> None:
    st.write(
        "This stops your runs, and deletes all your audits and uploads. It cannot be undone. "
        "Your own files, and anything that you downloaded, are not touched."
    )
    if st.button("Delete everything", type="primary"):
        delete_everything()
