"""What the server does before its first visitor comes, so that no first click pays for it."""

import gc
from contextlib import suppress
from importlib import import_module

import plotly.graph_objects as go

from dashboard.navigation import VIEWS, view_module
from dashboard.server import services
from fairegm_core.samples.table import FIRST_SAMPLE


def preload() -> None:
    """Not for a thread: two threads that import one package can see half of it."""
    for name in VIEWS:
        with suppress(Exception):  # A page that cannot load says so when it is opened.
            view_module(name)
    with suppress(ImportError):
        import_module("streamlit.emojis")  # Streamlit loads it for the first message box.
    # Plotly loads on first use.
    go.Figure([go.Scatter(), go.Bar(), go.Heatmap()], {"shapes": [{"type": "path"}]}).to_json()
    services.sample(FIRST_SAMPLE)
    gc.freeze()  # Or searching the libraries for garbage would now and then stall a click.
