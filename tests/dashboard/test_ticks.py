"""Against Streamlit's own session, so that these fail if what the patch relies on moves."""

import asyncio
from unittest.mock import MagicMock

import pytest
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime import app_session
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.script_data import ScriptData

from dashboard.server.ticks import take_ticks_in_turn


@pytest.fixture
def session(monkeypatch):
    monkeypatch.setattr(AppSession, "request_rerun", AppSession.request_rerun)
    monkeypatch.setattr(AppSession, "has_fragment", lambda _, name: name != "gone")
    monkeypatch.setattr(app_session, "ScriptRunner", MagicMock())
    take_ticks_in_turn()

    async def make():
        return AppSession(ScriptData("app.py"), MagicMock(), MagicMock(), None, {})

    return asyncio.run(make())


def started():
    return [
        c.kwargs["initial_rerun_data"].fragment_id for c in app_session.ScriptRunner.call_args_list
    ]


def test_fragments_that_tick_together_take_turns_and_none_is_queued(session):
    for _ in range(2):
        for _ in range(3):
            for name in ("gone", "a", "b", "c"):
                session.request_rerun(ClientState(is_auto_rerun=True, fragment_id=name))
            session._scriptrunner.request_rerun.assert_not_called()
            session._scriptrunner = None  # The script ends.
    assert started() == [*"abcabc"]


def test_a_click_in_a_fragment_is_still_queued(session):
    session.request_rerun(None)
    session.request_rerun(ClientState(fragment_id="a"))
    assert session._scriptrunner.request_rerun.call_args.args[0].fragment_id == "a"
