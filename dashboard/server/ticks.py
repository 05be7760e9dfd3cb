"""Keeps the timer of a page that is being left from disturbing the next page."""

from functools import wraps
from typing import Any

from streamlit.runtime.app_session import AppSession


def drop_ticks_while_running() -> None:
    """Streamlit queues a fragment's tick behind the script that is running, together with the page
    that sent it. If that script changes page, the tick leaves the new one empty for good. Dropping
    a tick costs nothing, as the next one follows."""
    request_rerun = AppSession.request_rerun

    @wraps(request_rerun)
    def unless_busy(self: AppSession, client_state: Any) -> None:
        is_tick = client_state is not None and client_state.is_auto_rerun
        if not (is_tick and getattr(self, "_scriptrunner", None)):
            request_rerun(self, client_state)

    AppSession.request_rerun = unless_busy  # type: ignore[method-assign]
