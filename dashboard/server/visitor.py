"""Who is asking, and whether a shared server lets them in."""

import secrets
import threading
import time
from collections import Counter

import streamlit as st

from dashboard.server.door import COOKIE
from dashboard.server.services import hosting
from fairegm_core.store.names import digest

OWNER = "owner"
"""The one visitor of a private server."""
WRONG_CODE_SECONDS = 1.0

_gave_the_code: set[str] = set()
_one_guess_at_a_time = threading.Lock()
_sign_outs: Counter[str] = Counter()
"""For each browser. Streamlit signs out one tab, and would leave the others open."""


def visitor() -> str:
    if not hosting().shared:
        return OWNER
    if hosting().login:
        return digest("account", st.user.get("iss"), st.user.get("sub"))
    return _browser()


def _browser() -> str:
    # A browser that refuses cookies is a new visitor after every refresh.
    stand_in = st.session_state.setdefault("visitor.token", secrets.token_hex(16))
    return digest("browser", st.context.cookies.get(COOKIE) or stand_in)


def admit() -> None:
    """Stops the page until the visitor has signed in and given the code, as the host asked."""
    if hosting().login:
        _require_account()
    code = hosting().access_code
    if code is None or visitor() in _gave_the_code:
        return
    st.title("FairEGM")
    with st.form("visitor.code", width=420):
        typed = st.text_input("Access code", type="password", help="Your host has it.")
        sent = st.form_submit_button("Enter", type="primary")
    if sent:
        with _one_guess_at_a_time:
            right = secrets.compare_digest(typed.strip().encode(), code.encode())
            if not right:
                time.sleep(WRONG_CODE_SECONDS)
        if right:
            _gave_the_code.add(visitor())
            st.rerun()
        st.error("That is not the code. Check it with your host.")
    offer_sign_out()
    st.stop()


def offer_sign_out() -> None:
    if hosting().login:
        st.button("Sign out", icon=":material/logout:", on_click=_sign_out)


def _sign_out() -> None:
    _sign_outs[_browser()] += 1


def _require_account() -> None:
    count = _sign_outs[_browser()]
    signed_out = st.session_state.setdefault("visitor.sign_outs", count) != count
    if signed_out:
        st.session_state.clear()
        st.logout()
    if signed_out or not st.user.get("is_logged_in"):
        st.title("FairEGM")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
