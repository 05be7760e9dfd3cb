"""Starts the real server, and uses the dashboard as a person would."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect, sync_playwright

from dashboard.navigation import FIRST, VIEWS
from fairegm_core.report.graph_overview import link_rows, node_rows
from fairegm_core.samples.synthetic import workplace

ROOT = Path(__file__).parents[2]
CHROMIUM_FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # With no graphics card, Chromium would emulate one, at great cost.
    "--disable-gpu",
    "--disable-software-rasterizer",
    # Each new window would start these, and no test sees them.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIReloadButton,InitialWebUI,"
    "PreloadTopChromeWebUI,SpareRendererForSitePerProcess,BackForwardCache,RenderDocument",
]
PATIENCE_MS = 120_000
"""Long enough for a first run on a busy machine, which compiles its kernels."""


@dataclass(frozen=True)
class Server:
    url: str
    home: Path
    process: subprocess.Popen
    idle_tabs: list = field(default_factory=list)
    """A new tab spends seconds compiling Streamlit's and Plotly's scripts, so tabs are kept."""


@contextmanager
def serve(home, *options, stderr=None):
    """The fairegm command, on a free port of loopback."""
    process = subprocess.Popen(
        [sys.executable, "-m", "fairegm_core", "--port", "0", "--no-browser", *options],
        cwd=ROOT,
        env={**os.environ, "FAIREGM_HOME": str(home)},
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
    )
    try:
        line = process.stdout.readline()
        found = re.search(r"http://127\.0\.0\.1:\d+", line)
        assert found, f"the server did not start on loopback: {line!r}"
        yield Server(found[0], home, process)
    finally:
        process.terminate()
        # Its output ends when the last of its children has.
        process.communicate(timeout=30)


@contextmanager
def visit(browser, server, **options):
    """A tab with no cookies and no session. Fails if it asked for anything outside the server."""
    if server.idle_tabs and not options:
        page = server.idle_tabs.pop()
    else:
        page = browser.new_context(base_url=server.url, **options).new_page()
        page.context.set_default_timeout(PATIENCE_MS)
    page.set_viewport_size({"width": 1280, "height": 720})
    outside = []

    def watch(request):
        parts = urlsplit(request.url)
        if parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1":
            outside.append(request.url)

    page.context.on("request", watch)
    try:
        yield page
    except BaseException:
        page.context.close()
        raise
    if options or server.process.poll() is not None:
        page.context.close()
    else:
        page.goto("/_stcore/health")
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.context.clear_cookies()
        page.context.remove_listener("request", watch)
        server.idle_tabs.append(page)
    assert not outside, f"requests left the machine: {outside}"


@contextmanager
def laptop():
    """For the scripts outside the tests: a laptop's screen, on a server with an empty store."""
    expect.set_options(timeout=PATIENCE_MS)
    with TemporaryDirectory() as home, serve(Path(home)) as server, sync_playwright() as playwright:
        path = shutil.which("chromium")
        with visit(
            playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS), server
        ) as page:
            page.set_viewport_size({"width": 1366, "height": 768})
            yield page


def wait_until_idle(page):
    """Waits until the script has run and stayed still. Fails if it shows an exception."""
    page.evaluate("window.busyAt = performance.now()")
    page.wait_for_function(
        """() => {
            const app = document.querySelector('[data-testid="stApp"]');
            const busy = !app || app.dataset.testScriptState !== 'notRunning'
                || !document.querySelector('h1')
                || document.querySelector('[data-testid="stSkeleton"]')
                || document.querySelector('[data-testid="stFileChipIconSpinner"]')
                // While a fold slides open, a click can be pressed on one thing and end on another.
                || document.getAnimations().some(each => each.effect.target.tagName === 'DETAILS');
            // A page that follows a worker never stays still.
            const following = document.querySelector('[data-testid="stProgress"]');
            if ((busy && !following) || !window.busyAt) window.busyAt = performance.now();
            return !busy && performance.now() - window.busyAt > 150;
        }""",
        polling=25,
    )
    faults = page.get_by_test_id("stException").all_inner_texts()
    assert not faults, f"the page shows an exception; the server's log has more: {faults}"


def open_url(page, name=FIRST, **query):
    """Loads a page afresh, in a new session. `graph="karate"` chooses that sample."""
    page.goto(f"/{'' if name == FIRST else name}?{urlencode(query)}".rstrip("?"))
    wait_until_idle(page)


def open_page(page, name):
    """Clicks the page in the menu, and so keeps the session."""
    title = VIEWS[name].title
    if page.get_by_test_id("stSidebar").get_attribute("aria-expanded") == "false":
        page.get_by_test_id("stExpandSidebarButton").click()
    page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
    expect(page.get_by_role("heading", level=1, name=title)).to_be_visible()
    wait_until_idle(page)


def button(page, name):
    """By its label alone: an icon's name is part of the button's accessible name."""
    return page.get_by_role("button").filter(has=page.get_by_text(name, exact=True))


def choose(page, label, option):
    """Picks an option of a select box."""
    wanted = page.get_by_role("option", name=option, exact=True)
    # The list closes again if the page is still moving, as when an expander has just opened.
    for tries_left in reversed(range(10)):
        if not wanted.count():
            page.get_by_role("combobox", name=label).first.click()
        try:
            wanted.click(timeout=3000 * (10 - tries_left))  # A busy machine needs longer.
            break
        except BrowserTimeout:
            if not tries_left:
                raise
            page.keyboard.press("Escape")
    wait_until_idle(page)


def slider(page, label):
    return page.get_by_role("slider", name=label)


def network(page, key):
    """The picture of the network with this key, once it is laid out and drawn."""
    plot = page.locator(f".st-key-{key} .js-plotly-plot")
    expect(plot.locator(".scatterlayer .point").first).to_be_attached()
    return plot


def hover_a_point(page, chart):
    """Gives the name that the chart shows for the point."""
    point = chart.locator(".scatterlayer .point").first
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    return chart.locator(".hovertext tspan.line").first.text_content()


def drag(page, label, share):
    """Takes a slider to this share of its length, and does not let go."""
    track = page.get_by_test_id("stSlider").filter(has=slider(page, label)).bounding_box()
    thumb = slider(page, label).locator("xpath=../..").bounding_box()
    level = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, level)
    page.mouse.down()
    page.mouse.move(track["x"] + 6 + share * (track["width"] - 12), level, steps=4)


def wait_until_trained(page):
    """On the Train page."""
    ended = page.get_by_test_id("stAlertContentError").or_(page.get_by_test_id("stException"))
    expect(button(page, "See the findings").or_(ended).first).to_be_visible()
    wait_until_idle(page)
    assert button(page, "See the findings").is_visible(), main_text(page)


def train_sample(page, sample="karate", **settings):
    """Leaves the page on Train, with the audit finished. `settings` are those of the URL."""
    open_url(page, "train", graph=sample, **{"method": "gfo", **settings})
    wait_until_trained(page)


def upload_graph(page, folder, *, size=60, seed=0):
    """Drops a small workplace on the Data page, as two CSV files. Gives their paths."""
    graph = workplace(size=size, seed=seed)
    paths = [folder / f"staff-{seed}.csv", folder / f"ties-{seed}.csv"]
    for path, rows in zip(paths, (node_rows(graph), link_rows(graph)), strict=True):
        rows.to_csv(path, index=False)
    page.locator("input[type=file]").set_input_files(paths)
    expect(page.get_by_role("heading", name=re.compile(rf"\b{size} "))).to_be_visible()
    wait_until_idle(page)
    return paths


def main_text(page):
    return page.get_by_test_id("stMain").inner_text().replace("\u200b", "")
