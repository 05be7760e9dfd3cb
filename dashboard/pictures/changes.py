"""What a repair changed, in pictures."""

import streamlit as st

from dashboard.parts.charts import NO_TOOLBAR, show_chart
from dashboard.pictures.network import await_drawing, show_network
from fairegm_core.explain.changes.links import LinkFilter
from fairegm_core.report.charts import changed_network
from fairegm_core.report.charts.changes import mix_change_chart, move_chart
from fairegm_core.values.result import Audit

FACTORS = (1.0, 1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0)
SHARES_OF_STRONGEST = (0.0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9)


def show_group_moves(audit: Audit, k: int, key: str) -> None:
    charts = [chart for chart in (move_chart(audit), mix_change_chart(audit, k)) if chart]
    for place, (column, chart) in enumerate(zip(st.columns(len(charts)), charts, strict=True)):
        with column:
            show_chart(chart, f"{key}.moves.{place}", config=NO_TOOLBAR)


def pick_links(audit: Audit, key: str) -> LinkFilter:
    left, middle, right = st.columns(3, gap="medium", vertical_alignment="center")
    with left:
        group = _pick_group(audit, "Links with an end in", key)
    factor = middle.select_slider(
        "Turned up or down at least",
        FACTORS,
        format_func=lambda factor: "Any" if factor == 1 else f"{factor:g} times",
        key=f"{key}.factor",
    )
    across_only = right.toggle("Only links across groups", key=f"{key}.across")
    return LinkFilter(group=group, across_only=across_only, factor=factor)


def show_turned_links(audit: Audit, wanted: LinkFilter, key: str) -> int | None:
    """Gives the node that was clicked."""
    if (drawing := await_drawing(audit.network, changed_network.HEIGHT)) is None:
        return None
    return show_network(changed_network.turned_links_chart(audit, drawing, wanted), f"{key}_links")


def show_added_nodes(audit: Audit, key: str) -> int | None:
    """Gives the node that was clicked."""
    left, right = st.columns(2, gap="medium")
    with left:
        group = _pick_group(audit, "Links to members of", key)
    least = right.select_slider(
        "At least this share of the strongest link",
        SHARES_OF_STRONGEST,
        format_func=lambda share: f"{share:.0%}" if share else "Any",
        key=f"{key}.least",
    )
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
