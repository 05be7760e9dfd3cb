"""An audit's projections, side by side."""

import streamlit as st

from dashboard.parts.node_clicks import clickable_chart
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.explain.maps.projection import why_no_map
from fairegm_core.explain.maps.rows import sample_note, views_of
from fairegm_core.report.charts.embeddings import embedding_chart, group_legend, view_title
from fairegm_core.values.result import Audit


def show_maps(audit: Audit, algorithm: str, key: str) -> int | None:
    """Each map appears when its worker is done. Gives the node that was clicked."""
    views, clicked = views_of(audit), []
    st.html(group_legend(audit.network))
    for view, column in zip(views, st.columns(len(views)), strict=True):
        with column:
            if reason := why_no_map(audit, view):
                st.markdown(f"**{plain(view_title(audit, view))}**")
                st.info(reason)
            elif (points := state.await_projection(audit, view, algorithm)) is not None:
                chart = embedding_chart(audit, view, algorithm, points)
                clicked.append(clickable_chart(chart, f"{key}.{view}.{algorithm}"))
    st.caption(
        "Each map is laid out on its own, and its axes have no units: compare how the colours "
        "mix, and not positions or the gaps between clusters. Nodes with equal numbers share one "
        "point. Click a point to open it in People."
    )
    if note := sample_note(audit):
        st.caption(note)
    return next((node for node in clicked if node is not None), None)
