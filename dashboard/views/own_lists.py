"""Auditing a recommender that is already in use, from its lists."""

import pandas as pd
import streamlit as st

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.own_lists.columns import ListColumns
from fairegm_core.own_lists.lists import audit_table, require_columns
from fairegm_core.readers.tables import read_table
from fairegm_core.values.graph import Graph

PREVIEW_ROWS = 3


def show() -> None:
    st.markdown(
        "Audit the recommender that you really use. Upload what it suggested, and get the same "
        "findings with no training."
    )
    graph = state.require_graph()
    st.caption(plain(f"The lists must be for {graph.name}, and use its ids or names."))
    settings = pick_attribute(graph, features=False)
    upload = st.file_uploader(
        "Your lists: a table with who, whom, and a rank or a score",
        key="own_lists.file",
        help="CSV, Excel or Parquet. One row for each suggestion, or one row for each whole list.",
    )
    if upload is None:
        st.caption("For example:")
        st.dataframe(_example(graph), hide_index=True, width="content")
        return
    table, guess = _read(upload.file_id, upload.name, graph, upload.getvalue())
    st.dataframe(table.head(PREVIEW_ROWS), hide_index=True)
    columns = _correct(guess, list(table.columns), f"own_lists.{upload.file_id}")
    if settings and st.button("Audit these lists", type="primary"):
        with st.spinner("Measuring…"):
            state.open_audit(audit_table(graph, settings, upload.name, table, columns))
        state.go_to("findings")


def _example(graph: Graph) -> pd.DataFrame:
    first, second, last = graph.ids[0], graph.ids[1], graph.ids[-1]
    return pd.DataFrame(
        [(first, second, "0.93"), (first, last, "0.71"), (second, last, "0.88")],
        columns=["who", "whom", "score"],
    )


def _read(file_id: str, name: str, graph: Graph, data: bytes) -> tuple[pd.DataFrame, ListColumns]:
    """Once for each upload. It is kept in the session, so no other visitor can reach it."""
    if st.session_state.get("own_lists.source") != (file_id, graph):
        table = read_table(name, data)
        st.session_state["own_lists.read"] = table, require_columns(name, table, graph)
        st.session_state["own_lists.source"] = file_id, graph
    read: tuple[pd.DataFrame, ListColumns] = st.session_state["own_lists.read"]
    return read


def _correct(guess: ListColumns, names: list[str], key: str) -> ListColumns:
    st.caption("This is how the columns were understood. Change any that is wrong.")
    boxes = st.columns(4)
    who = boxes[0].selectbox("Who was shown it", names, names.index(guess.who), key=f"{key}.who")
    whom = boxes[1].multiselect(
        "Who was suggested",
        names,
        guess.whom,
        key=f"{key}.whom",
        help="Choose several, best first, if each row holds a whole list.",
    )
    rank, score = (
        box.selectbox(
            label,
            ["", *names],
            names.index(chosen) + 1 if chosen else 0,
            format_func=lambda name: name or "(none)",
            key=f"{key}.{label}",
            disabled=len(whom) > 1,
        )
        for box, label, chosen in (
            (boxes[2], "Rank (lowest is best)", guess.rank),
            (boxes[3], "Score (highest is best)", guess.score),
        )
    )
    return ListColumns(who=who, whom=tuple(whom), rank=rank or None, score=score or None)
