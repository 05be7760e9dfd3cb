"""Charts and tables in which a click picks a node, and the node that People shows."""

from collections.abc import Mapping
from typing import Any, NoReturn

import pandas as pd
import streamlit as st

from dashboard.parts.charts import show_chart
from dashboard.session import state
from fairegm_core.report.charts.style import Chart

_CHOSEN = "people.chosen"


def chosen_node() -> int | None:
    """A choice holds only for the audit in which it was made."""
    audit_key, node = st.session_state.get(_CHOSEN, (None, None))
    return node if audit_key == state.audit_key() else None


def choose_node(node: int | None) -> None:
    st.session_state[_CHOSEN] = (state.audit_key(), node)


def open_person(node: int) -> NoReturn:
    choose_node(node)
    state.go_to("people")


def clickable_chart(chart: Chart, key: str) -> int | None:
    """Draws a chart whose points carry their node, and gives the one that was clicked."""
    event = show_chart(chart, key, on_select="rerun", selection_mode="points")
    nodes = (point["customdata"] for point in event.selection.points if "customdata" in point)
    return next(nodes, None)


def clickable_table(table: pd.DataFrame, key: str, columns: Mapping[str, Any]) -> int | None:
    """Draws a table that is indexed by node, and gives the node whose row was clicked."""
    event = st.dataframe(
        table,
        key=key,
        hide_index=True,
        column_config=columns,
        on_select="rerun",
        selection_mode="single-cell",
    )
    return next((int(table.index[row]) for row, _ in event.selection.cells), None)
