import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT, Server, button, visit
from tests.waiting import wait_for

pytestmark = pytest.mark.browser
SERVE = """
import sys, streamlit as st
from dashboard.__main__ import STREAMLIT_OPTIONS, take_ticks_in_turn
take_ticks_in_turn()
where = {"server.address": "127.0.0.1", "server.port": int(sys.argv[2])}
st.App(sys.argv[1]).run(config=STREAMLIT_OPTIONS | where)
"""
SLOW_LINE = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    const copy = data.slice();
    setTimeout(() => send.call(this, copy), 700);
};
"""


def test_no_fragment_starves_and_no_tick_empties_the_next_page(browser, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def is_up():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    app = Path(__file__).with_name("ticking_app.py")
    process = subprocess.Popen([sys.executable, "-c", SERVE, app, str(port)], cwd=ROOT)
    try:
        wait_for(is_up)
        with visit(
            browser, Server(f"http://127.0.0.1:{port}", tmp_path, process), locale="en"
        ) as page:
            page.add_init_script(SLOW_LINE)
            page.goto("/")
            for name in "ab":
                expect(page.get_by_text(f"{name} is alive")).to_be_visible()
            button(page, "Leave").click()
            page.wait_for_url("**/arrived")
            page.wait_for_timeout(4000)  # For a tick that was queued to do its harm.
            assert page.get_by_text("Arrived", exact=True).is_visible()
    finally:
        process.terminate()
        process.wait(timeout=30)
