"""What a repair changed, in pictures."""

import streamlit as st

from dashboard.parts.charts import NO_TOOLBAR, show_chart
from dashboard.pictures.network import await_drawing, show_network
from fairegm_core.explain.changes.links import LinkFilter
from fairegm_core.report.charts import changed_network
from fairegm_core.report.charts.changes import mix_change_chart, move_chart
from fairegm_core.values.result import Audit

FACTORS = (1.0, 1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0)
SHARES_OF_STRONGEST = (0.0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9)


def show_group_moves(audit: Audit, k: int, key: str) -> None:
    charts = [chart for chart in (move_chart(audit), mix_change_chart(audit, k)) if chart]
    for place, (column, chart) in enumerate(zip(st.columns(len(charts)), charts, strict=True)):
        with column:
            show_chart(chart, f"{key}.moves.{place}", config=NO_TOOLBAR)


def show_turned_links(audit: Audit, key: str) -> tuple[LinkFilter, int | None]:
    """Gives the links that were asked for, and the node that was clicked."""
    picture, controls = st.columns([3, 1], gap="medium")
    with controls:
        group = _pick_group(audit, "Links with an end in", key)
        factor = st.select_slider(
            "Turned up or down at least",
            FACTORS,
            format_func=lambda factor: "Any" if factor == 1 else f"{factor:g} times",
            key=f"{key}.factor",
        )
        across_only = st.toggle("Across groups only", key=f"{key}.across")
    wanted = LinkFilter(group=group, across_only=across_only, factor=factor)
    with picture:
        if (drawing := await_drawing(audit.network, changed_network.HEIGHT)) is None:
            return wanted, None
        chart = changed_network.turned_links_chart(audit, drawing, wanted)
        return wanted, show_network(chart, f"{key}_links")


def show_added_nodes(audit: Audit, key: str) -> int | None:
    """Gives the node that was clicked."""
    picture, controls = st.columns([3, 1], gap="medium")
    with controls:
        group = _pick_group(audit, "Links to members of", key)
        least = st.select_slider(
            "Least share of the strongest link",
            SHARES_OF_STRONGEST,
            format_func=lambda share: f"{share:.0%}" if share else "Any",
            key=f"{key}.least",
        )
    with picture:
        if (drawing := await_drawing(audit.network, changed_network.HEIGHT)) is None:
            return None
        chart = changed_network.added_nodes_chart(audit, drawing, group, least)
        return show_network(chart, f"{key}_added")


def _pick_group(audit: Audit, label: str, key: str) -> int | None:
    names = audit.network.group_names
    return st.selectbox(
        label,
        range(len(names)),
        index=None,
        format_func=names.__getitem__,
        placeholder="Any group",
        key=f"{key}.group.{hash(names)}",
    )
