"""An audit's projections, side by side."""

import secrets
from pathlib import Path

import streamlit as st

from dashboard.parts.charts import is_dark
from dashboard.parts.node_clicks import clickable_chart
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.common.arrays import Floats
from fairegm_core.pictures.maps.projection import starts_from, why_no_map
from fairegm_core.pictures.maps.rows import View, sample_note, views_of
from fairegm_core.report.charts.embeddings import embedding_chart, group_legend, view_title
from fairegm_core.values.result import Audit

FITTED = (
    "The last map is fitted to the baseline’s, so that the two can be compared. Part of any move "
    "comes from laying them out flat. "
)
PLAY = Path(__file__).with_name("play.js").read_text(encoding="utf-8")


def show_maps(audit: Audit, algorithm: str, key: str) -> int | None:
    """Each map appears when its worker is done. Gives the node that was clicked."""
    views, clicked = views_of(audit), []
    maps: dict[View | None, Floats] = {}
    heading = st.container(horizontal=True, vertical_alignment="center")
    heading.html(group_legend(audit.network, dark=is_dark()))
    for view, column in zip(views, st.columns(len(views)), strict=True):
        earlier = starts_from(audit, view)
        with column.container(key="moving_map" if earlier else None):
            if reason := why_no_map(audit, view):
                st.markdown(f"**{plain(view_title(audit, view))}**")
                st.info(reason)
            elif earlier and earlier not in maps:
                st.caption("This map is fitted to the baseline’s, and comes after it.")
            elif (points := state.await_projection(audit, view, algorithm)) is not None:
                maps[view] = points
                chart = embedding_chart(audit, view, algorithm, points, maps.get(earlier))
                clicked.append(clickable_chart(chart, f"{key}.{view}.{algorithm}"))
    compared = starts_from(audit, "outcome") is not None
    if compared and heading.button(
        "Play the move", icon=":material/play_arrow:", disabled="outcome" not in maps
    ):
        # A script runs again only if its text has changed.
        script = f"<script>{PLAY}// {secrets.token_hex(4)}</script>"
        heading.html(script, unsafe_allow_javascript=True, width="content")
    st.caption(
        (FITTED if compared else "")
        + "The axes have no units, and gaps between clusters mean little. Nodes with equal numbers "
        "share one point. Click a point to open it in People."
    )
    if note := sample_note(audit):
        st.caption(note)
    return next((node for node in clicked if node is not None), None)
