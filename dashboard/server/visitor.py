"""Who is asking, and whether a shared server lets them in."""

import secrets
import threading
import time

import streamlit as st

from dashboard.server.door import COOKIE
from dashboard.server.services import hosting
from fairegm_core.runs.storage.names import digest

OWNER = "owner"
"""The one visitor of a private server."""
WRONG_CODE_SECONDS = 1.0

_gave_the_code: set[str] = set()
_one_guess_at_a_time = threading.Lock()


def visitor() -> str:
    if not hosting().shared:
        return OWNER
    if hosting().login:
        return digest("account", st.user.get("iss"), st.user.get("sub"))
    # A browser that refuses cookies is a new visitor after every refresh.
    stand_in = st.session_state.setdefault("visitor.token", secrets.token_hex(16))
    return digest("browser", st.context.cookies.get(COOKIE) or stand_in)


def admit() -> None:
    """Stops the page until the visitor has signed in and given the code, as the host asked."""
    if hosting().login and not st.user.get("is_logged_in"):
        st.title("FairEGM")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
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
    st.stop()
