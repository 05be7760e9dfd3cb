"""Auditing a recommender that is already in use, from its lists."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.auditor.columns import open_with_columns
from dashboard.parts.question import show_question
from dashboard.parts.standard_controls import pick_aim, pick_tolerance, pick_top
from dashboard.parts.text import plain
from dashboard.parts.widgets import bound
from dashboard.session import state
from dashboard.session.choices import session
from fairegm_core.experiments.tradeoff import population, usual_top
from fairegm_core.own_lists.checks import question_on_lists
from fairegm_core.own_lists.columns import GUESS_COLUMNS, ListColumns, ListOptions
from fairegm_core.own_lists.lists import audit_table, choose_columns
from fairegm_core.readers.options import NONE
from fairegm_core.readers.tables import read_table
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import origin_of

PREVIEW_ROWS = 3


@dataclass
class _Lists:
    table: pd.DataFrame
    options: ListOptions = GUESS_COLUMNS

    def change(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)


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
    read = _read(upload.file_id, upload.name, graph, upload.getvalue())
    table, options = read.table, read.options
    columns = choose_columns(upload.name, table, graph, options)
    if question := question_on_lists(upload.name, table, graph, columns, options):
        show_question(question, lambda answer: read.change(**answer.changes), "own_lists")
    else:
        st.dataframe(table.head(PREVIEW_ROWS), hide_index=True)
    _correct(read, columns)
    if not settings or question:
        return
    with st.container(width=400):  # The reports say what these were before the figures were seen.
        pick_top(usual_top(graph))
        tolerance = pick_tolerance()
        pick_aim(population(graph, settings), settings)
    settings = session().controls.on(settings, "base")
    if st.button("Audit these lists", type="primary"):
        with st.spinner("Measuring…"):
            audit = audit_table(graph, settings, upload.name, table, columns)
            origin = origin_of([(upload.name, upload.getvalue())], asdict(options))
            settings = replace(audit.settings, tolerance=tolerance)
            open_with_columns(replace(audit, settings=settings, lists_origin=origin), graph)
        state.go_to("findings")


def _example(graph: Graph) -> pd.DataFrame:
    first, second, last = graph.ids[0], graph.ids[1], graph.ids[-1]
    return pd.DataFrame(
        [(first, second, "0.93"), (first, last, "0.71"), (second, last, "0.88")],
        columns=["who", "whom", "score"],
    )


def _read(file_id: str, name: str, graph: Graph, data: bytes) -> _Lists:
    """Once for each upload. It is kept in the session, so no other visitor can reach it."""
    if st.session_state.get("own_lists.source") != (file_id, graph):
        st.session_state["own_lists.read"] = _Lists(read_table(name, data))
        st.session_state["own_lists.source"] = file_id, graph
    read: _Lists = st.session_state["own_lists.read"]
    return read


def _correct(read: _Lists, columns: ListColumns) -> None:
    def control(option: str, value: object) -> dict[str, Any]:
        return bound(f"own_lists.{option}", value, lambda new: read.change(**{option: new}))

    st.caption("This is how the columns were understood. Change any that is wrong.")
    names, boxes = list(read.table.columns), st.columns(4)
    boxes[0].selectbox("Who was shown it", names, **control("who_column", columns.who))
    boxes[1].multiselect(
        "Who was suggested",
        names,
        help="Choose several, best first, if each row holds a whole list.",
        **control("whom_column", list(columns.whom)),
    )
    for box, label, option, chosen in (
        (boxes[2], "Rank (lowest is best)", "rank_column", columns.rank),
        (boxes[3], "Score (highest is best)", "score_column", columns.score),
    ):
        is_wide = len(columns.whom) > 1
        box.selectbox(label, [NONE, *names], disabled=is_wide, **control(option, chosen or NONE))
    if read.options != GUESS_COLUMNS:
        st.button("Undo my choices", on_click=setattr, args=(read, "options", GUESS_COLUMNS))
