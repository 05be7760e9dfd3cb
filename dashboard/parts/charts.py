"""Drawing a chart with its line on how to read it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard.parts.text import plain
from fairegm_core.report.charts.dark import for_dark_page
from fairegm_core.report.charts.style import PLOTLY_CONFIG, Chart

NO_TOOLBAR = PLOTLY_CONFIG | {"displayModeBar": False}


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def show_chart(chart: Chart, key: str, *, explained: bool = True, **options: Any) -> Any:
    """`options` go to `st.plotly_chart`, and its selection, if one was asked for, comes back."""
    figure = for_dark_page(chart.figure) if is_dark() else chart.figure
    options = {"config": PLOTLY_CONFIG, "alt": chart.how_to_read, **options}
    selection = st.plotly_chart(figure, key=key, **options)
    if explained:
        st.caption(plain(chart.how_to_read))
    return selection


def show_side_by_side(charts: Sequence[Chart], key: str) -> None:
    """Charts that share one line on how to read them."""
    for place, (column, chart) in enumerate(zip(st.columns(len(charts)), charts, strict=True)):
        with column:
            show_chart(chart, f"{key}.{place}", explained=False, config=NO_TOOLBAR)
    st.caption(plain(charts[0].how_to_read))
