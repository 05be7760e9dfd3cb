"""Ties a widget to a value that is kept elsewhere, and so outlives a change of page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.session.choices import session

MOVED = "train.moved"


def bound(key: str, value: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show `value` and hand its new value to `store`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def control(field: str, *, live: bool = False) -> dict[str, Any]:
    """For one of the session's controls. Moving a `live` one is enough to train again."""
    controls = session().controls

    def store(value: object) -> None:
        setattr(controls, field, value)
        st.session_state[MOVED] = live

    return bound(f"train.{field}", getattr(controls, field), store)
