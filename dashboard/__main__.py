"""The server process. The fairegm command starts it, and sends it a Hosting value."""

import contextlib
import os
import signal
import socket
import threading
import time
import webbrowser
from collections.abc import AsyncIterator, Iterator
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from dashboard.server import services
from dashboard.server.door import Door
from dashboard.server.preload import preload
from dashboard.server.ticks import take_ticks_in_turn
from fairegm_core.runs.hosting import LOOPBACK, Hosting
from fairegm_core.runs.processes import from_parent
from fairegm_core.store.names import build_name

EVERYWHERE = {"0.0.0.0": LOOPBACK, "::": "::1"}
EXPIRY_CHECK_SECONDS = 600
SHUTDOWN_SECONDS = 5
STREAMLIT_OPTIONS = {
    "server.headless": True,
    "browser.gatherUsageStats": False,
    "logger.hideWelcomeMessage": True,  # Writing it asks an outside service for our address.
    "logger.level": "warning",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "server.fileWatcherType": "none",
    "server.enableAgentApi": False,
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # It would add a tenth of a second to every click.
}


def main() -> None:
    messages = from_parent()
    hosting = Hosting(**next(messages))
    threading.Thread(target=_end_with_parent, args=[messages], daemon=True).start()
    services.configure(hosting)
    build_name()  # Now, while the code on disk is the code that is running.

    @contextlib.asynccontextmanager
    async def lifespan(_: Any) -> AsyncIterator[None]:
        services.pool().warm_up()
        preload()
        threading.Thread(target=_announce, args=[hosting], daemon=True).start()
        if hosting.shared:
            threading.Thread(target=_expire, args=[hosting.keep_hours * 3600], daemon=True).start()
        try:
            yield
        finally:
            services.pool().close()

    take_ticks_in_turn()
    app = st.App(
        Path(__file__).with_name("app.py"),
        middleware=[Middleware(Door, shared=hosting.shared)],
        lifespan=lifespan,
    )
    where = {"server.address": hosting.address, "server.port": hosting.port}
    with contextlib.suppress(KeyboardInterrupt):
        app.run(config=STREAMLIT_OPTIONS | where)


def _end_with_parent(messages: Iterator[object]) -> None:
    for _ in messages:
        pass
    signal.raise_signal(signal.SIGTERM)
    time.sleep(SHUTDOWN_SECONDS)
    os._exit(0)  # A page that is still busy must not keep the process alive.


def _announce(hosting: Hosting) -> None:
    host = EVERYWHERE.get(hosting.address, hosting.address)
    while True:
        with contextlib.suppress(OSError), socket.create_connection((host, hosting.port)):
            break
        time.sleep(0.05)
    url = f"http://[{host}]:{hosting.port}" if ":" in host else f"http://{host}:{hosting.port}"
    print(f"FairEGM is running at {url} (press Ctrl+C to end it)", flush=True)
    if hosting.address in EVERYWHERE:
        print(f"On other machines, open http://{socket.gethostname()}:{hosting.port}", flush=True)
    if hosting.open_browser:
        webbrowser.open(url)


def _expire(seconds: float) -> None:
    while True:
        with contextlib.suppress(OSError):
            if services.store().expire(seconds):
                services.forget_loaded()
        time.sleep(min(EXPIRY_CHECK_SECONDS, seconds))


if __name__ == "__main__":
    main()
