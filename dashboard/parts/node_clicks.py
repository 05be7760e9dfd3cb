"""Charts and tables in which a click picks a node, and the node that People shows."""

from collections.abc import Mapping
from typing import Any, NoReturn, cast

import pandas as pd
import streamlit as st

from dashboard.parts.charts import show_chart
from dashboard.session import state
from fairegm_core.report.charts.style import Chart
from fairegm_core.values.problem import Network

_CHOSEN = "people.chosen"


def chosen_node(network: Network) -> int | None:
    """A choice holds only for the audit in which it was made."""
    audit_key, node = st.session_state.get(_CHOSEN, (None, None))
    if audit_key != state.audit_key():
        return None
    if isinstance(node, str):
        node = network.ids.index(node) if node in network.ids else None
        choose_node(node)
    return cast(int | None, node)


def choose_node(node: int | None) -> None:
    st.session_state[_CHOSEN] = (state.audit_key(), node)


def open_person(node: int) -> NoReturn:
    choose_node(node)
    state.go_to("people")


def open_person_by_id(node_id: str) -> NoReturn:
    """From a graph, whose nodes an audit on the published settings numbers otherwise."""
    st.session_state[_CHOSEN] = (state.audit_key(), node_id)
    state.go_to("people")


def clickable_chart(chart: Chart, key: str, **options: Any) -> int | None:
    """Draws a chart whose points carry their node, and gives the one that was clicked."""
    event = show_chart(chart, key, on_select="rerun", selection_mode="points", **options)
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
