"""The network on a page. Its layout is made in the background, and the page goes on without it."""

from concurrent.futures import wait

import streamlit as st

from dashboard.parts.node_clicks import clickable_chart
from dashboard.parts.text import plain
from dashboard.parts.waiting import poll_seconds
from fairegm_core.common.errors import FairEGMError
from fairegm_core.pictures.drawing.part import Drawing
from fairegm_core.report.charts.network import suggestion_chart
from fairegm_core.report.charts.style import PLOTLY_CONFIG, Chart
from fairegm_core.runs.layouts import drawing_of
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit

LOOK_UP_SECONDS = 0.1
"""Enough to find a layout that is kept, so that a new run's picture does not blink."""
TOOLBAR = PLOTLY_CONFIG | {
    "displayModeBar": True,
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "zoom2d", "pan2d", "autoScale2d", "toImage"]],
}


def await_drawing(network: Network, height: int = 400) -> Drawing | None:
    """None, having drawn a placeholder that runs the page again when the layout is there."""
    attempt = st.session_state.get("network.attempt", 0)
    drawing = drawing_of(network, attempt)
    if wait([drawing], LOOK_UP_SECONDS).done:
        try:
            return drawing.result()
        except FairEGMError as error:
            st.info(plain(str(error)))
            st.button(
                "Try again",
                on_click=st.session_state.update,
                args=[{"network.attempt": attempt + 1}],
            )
            return None

    @st.fragment(run_every=max(poll_seconds(), 0.5))
    def follow() -> None:
        if drawing.done():
            st.rerun()

    with st.container(height=height, vertical_alignment="center"):
        st.caption("Laying out the network. You need not wait for it.", text_alignment="center")
        follow()
    return None


def show_network(chart: Chart, key: str, *, explained: bool = True) -> int | None:
    """Gives the node that was clicked."""
    return clickable_chart(chart, key, config=TOOLBAR, explained=explained)


def show_suggestions(audit: Audit, stages: tuple[str, ...], k: int, key: str) -> int | None:
    """One picture for each stage, with the nodes in the same places."""
    if (drawing := await_drawing(audit.network, 440)) is None:
        return None
    charts, clicked = [suggestion_chart(audit, drawing, stage, k) for stage in stages], []
    for place, (column, chart) in enumerate(zip(st.columns(len(charts)), charts, strict=True)):
        with column:
            clicked.append(show_network(chart, f"{key}_{place}", explained=False))
    st.caption(plain(charts[-1].how_to_read))
    return next((node for node in clicked if node is not None), None)
