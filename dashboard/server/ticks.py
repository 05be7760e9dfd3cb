"""Keeps the timer of a page that is being left from disturbing the next page."""

from functools import wraps
from weakref import WeakKeyDictionary

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession


def take_ticks_in_turn() -> None:
    """Streamlit queues a fragment's tick behind the script that is running, together with the page
    that sent it. If that script changes page, the tick leaves the new one empty for good.

    So no tick is queued. One that meets a running script only puts its fragment in line, and one
    that does not runs the fragment that has waited longest.
    """
    request_rerun = AppSession.request_rerun
    lines: WeakKeyDictionary[AppSession, list[str]] = WeakKeyDictionary()

    @wraps(request_rerun)
    def in_turn(self: AppSession, client_state: ClientState | None) -> None:
        if client_state is not None and client_state.is_auto_rerun:
            waiting = dict.fromkeys([*lines.get(self, ()), client_state.fragment_id])
            line = lines[self] = list(filter(self.has_fragment, waiting))
            if self._scriptrunner is not None or not line:
                return
            client_state.fragment_id = line.pop(0)
        request_rerun(self, client_state)

    AppSession.request_rerun = in_turn  # type: ignore[method-assign]
