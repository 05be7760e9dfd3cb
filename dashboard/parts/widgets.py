"""Ties a widget to a value that is kept elsewhere, and so outlives a change of page."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(key: str, value: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show `value` and hand its new value to `store`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}
