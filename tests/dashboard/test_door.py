import asyncio
from types import SimpleNamespace

import pytest
from starlette.responses import HTMLResponse
from streamlit.testing.v1 import AppTest

from dashboard.server import services
from dashboard.server.door import COOKIE, Door
from fairegm_core.runs.hosting import Hosting


def knock(*, shared, kind="http", **headers):
    """The first message of the reply. No socket is opened."""
    sent = []

    async def send(message):
        sent.append(message)

    raw = [(name.encode(), value.encode()) for name, value in headers.items()]
    scope = {"type": kind, "scheme": "http", "headers": raw}
    asyncio.run(Door(HTMLResponse("page"), shared=shared)(scope, None, send))
    return sent[0]


@pytest.mark.parametrize(
    ("shared", "headers", "status"),
    [
        (False, {"host": "127.0.0.1:8501"}, 200),
        (False, {"host": "localhost:8501", "origin": "http://localhost:8501"}, 200),
        (False, {"host": "other.invalid:8501"}, 403),
        (False, {"host": "localhost:8501", "origin": "http://localhost:3000"}, 403),
        (False, {"host": "["}, 403),
        (True, {"host": "class.invalid", "origin": "https://class.invalid"}, 200),
        (True, {"host": "class.invalid", "origin": "https://other.invalid"}, 403),
    ],
)
def test_other_sites_are_refused(shared, headers, status):
    assert knock(shared=shared, **headers)["status"] == status
    if status == 403:
        assert knock(shared=shared, kind="websocket", **headers)["type"] == "websocket.close"


def test_only_a_new_visitor_to_a_shared_server_gets_a_cookie():
    def cookie(**request):
        return dict(knock(host="localhost", **request)["headers"]).get(b"set-cookie")

    assert b"HttpOnly" in cookie(shared=True)
    assert cookie(shared=True) != cookie(shared=True)
    assert cookie(shared=True, cookie=f"{COOKIE}=abc") is None
    assert cookie(shared=False) is None


def test_with_login_a_visitor_is_an_account(monkeypatch):
    monkeypatch.setattr(services, "_hosting", Hosting(shared=True, login=True))
    script = (
        "import streamlit as st, dashboard.server.visitor as v; v.admit(); st.text(v.visitor())"
    )

    def enter(**user):
        monkeypatch.setattr("streamlit.user", user)
        monkeypatch.setattr("streamlit.context", SimpleNamespace(cookies={}))
        return AppTest.from_string(script, default_timeout=60).run()

    stranger = enter(is_logged_in=False)
    assert ([button.label for button in stranger.button], len(stranger.text)) == (["Sign in"], 0)
    ann, again, bob = (enter(is_logged_in=True, sub=sub).text[0].value for sub in "aab")
    assert ann == again != bob


def test_signing_out_empties_and_locks_every_tab_of_that_browser(monkeypatch):
    monkeypatch.setattr(services, "_hosting", Hosting(shared=True, login=True))
    monkeypatch.setattr("streamlit.user", {"is_logged_in": True, "sub": "ann"})
    logouts = []
    monkeypatch.setattr("streamlit.logout", lambda: logouts.append(None))

    def run(tab, browser):
        context = SimpleNamespace(cookies={COOKIE: browser})
        monkeypatch.setattr("streamlit.context", context)
        return [button.label for button in tab.run().button]

    script = "import dashboard.server.visitor as v; v.admit(); v.offer_sign_out()"
    first, second, elsewhere = (AppTest.from_string(script, default_timeout=60) for _ in range(3))
    for tab, browser in ((first, "lab"), (second, "lab"), (elsewhere, "home")):
        tab.session_state["files"] = "staff.csv"
        assert run(tab, browser) == ["Sign out"]
    first.button[0].click()
    for tab in (first, second):
        assert run(tab, "lab") == ["Sign in"]
        assert "files" not in tab.session_state
    assert run(elsewhere, "home") == ["Sign out"]
    assert len(logouts) == 2
