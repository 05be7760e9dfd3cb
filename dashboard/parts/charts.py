"""Drawing a chart with its line on how to read it."""

from typing import Any

import streamlit as st

from dashboard.parts.text import plain
from fairegm_core.report.charts.style import PLOTLY_CONFIG, Chart


def show_chart(chart: Chart, key: str, **options: Any) -> Any:
    """`options` go to `st.plotly_chart`, and its selection, if one was asked for, comes back."""
    selection = st.plotly_chart(chart.figure, key=key, **{"config": PLOTLY_CONFIG, **options})
    st.caption(plain(chart.how_to_read))
    return selection
