import inspect
from types import SimpleNamespace

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession

from dashboard.server.ticks import drop_ticks_while_running


def test_only_a_tick_that_meets_a_running_script_is_dropped(monkeypatch):
    assert "self._scriptrunner is not None" in inspect.getsource(AppSession.request_rerun)
    passed = []
    monkeypatch.setattr(AppSession, "request_rerun", lambda _, state: passed.append(state))
    drop_ticks_while_running()
    tick, click = ClientState(is_auto_rerun=True, fragment_id="f"), ClientState(fragment_id="f")
    for state in (tick, click, None):
        AppSession.request_rerun(SimpleNamespace(_scriptrunner=object()), state)
    AppSession.request_rerun(SimpleNamespace(_scriptrunner=None), tick)
    assert passed == [click, None, tick]
