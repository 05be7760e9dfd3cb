"""Clicks that train nothing, on every page, against the training that they must not repeat.

    python -m benchmarks.clicks [SAMPLE]

Each figure is the time that the server spends on the page's script, with real workers and a real
store. The browser's drawing is not in it. "First" is the first time ever that a page, or a value
of a control, is shown for this audit; "again" is the same click a second time.
"""

import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from dashboard import navigation
from dashboard.server import services
from dashboard.server.preload import preload
from fairegm_core.runs.jobs import Job

APP = Path(navigation.__file__).with_name("app.py")
LIMIT_SECONDS = 0.3
RESULT_PAGES = {"gfo": tuple(navigation.VIEWS), "few": ("modifications", "people")}
"""FEW has views of its own."""
CONTROLS = ("radio", "segmented_control", "selectbox", "select_slider", "slider", "toggle")
FINDINGS_TAB = "findings.tab.True"


def main(sample: str = "pubmed") -> None:
    logging.disable(logging.WARNING)
    preload()
    jobs: list[Job] = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FAIREGM_HOME"] = folder
        pool, submit = services.pool(), services.pool().submit

        def watched(*arguments: Any, **options: Any) -> Job:
            jobs.append(submit(*arguments, **options))
            return jobs[-1]

        print(f"{'Page':15}{'Click':52}{'first':>7}{'again':>7}{'of training':>13}")
        with patch.object(pool, "submit", watched):
            times = [
                pair
                for method, pages in RESULT_PAGES.items()
                for pair in measure_pages(pages, {"graph": sample, "method": method}, jobs)
            ]
        pool.close()
    for name, column in zip(("first", "again"), zip(*times, strict=True), strict=True):
        over = sum(seconds > LIMIT_SECONDS for seconds in column)
        print(
            f"{name}: slowest {max(column):.2f} s; {over} of {len(column)} over {LIMIT_SECONDS} s"
        )
    print(f"Runs and projections done twice: {len(jobs) - len({job.request for job in jobs})}")


def measure_pages(
    pages: tuple[str, ...], query: dict[str, str], jobs: list[Job]
) -> Iterator[tuple[float, float]]:
    app, earlier = AppTest.from_file(str(APP), default_timeout=600), len(jobs)
    app.query_params.update(query)
    turn_to(app, "history")
    timed(app.run, app, jobs)
    training = services.load_audit(jobs[earlier].request.run).train_seconds
    for page in pages:
        turn_to(app, page)
        for name, click, undo in clicks(app):
            first = timed(click, app, jobs)
            timed(undo, app, jobs)
            again = timed(click, app, jobs)
            timed(undo, app, jobs)
            print(f"{page:15}{name[:50]:52}{first:7.2f}{again:7.2f}{again / training:13.1%}")
            yield first, again


def turn_to(app: AppTest, page: str) -> None:
    # AppTest's own switch_page takes only pages that are files.
    app._page_hash = calc_hash(page)


def clicks(app: AppTest) -> Iterator[tuple[str, Callable[[], object], Callable[[], object]]]:
    """Opening the page, and then one other value of each control, and each tab, that it shows."""
    yield "open the page", app.run, app.run
    for kind in CONTROLS:
        for widget in list(getattr(app, kind)):
            if widget.label in ("A sample", "Device") or widget.value is None:
                continue
            if (other := another_value(kind, widget)) is not None:
                choose = partial(set_value, app, kind, widget.label)
                yield widget.label, partial(choose, other), partial(choose, widget.value)
    if FINDINGS_TAB in app.session_state and app.title[0].value == "Findings":
        first, *others = (tab.label for tab in app.tabs)
        for title in others:
            yield f"tab: {title}", partial(open_tab, app, title), partial(open_tab, app, first)


def open_tab(app: AppTest, title: str) -> None:
    app.session_state[FINDINGS_TAB] = title
    app.run()


def another_value(kind: str, widget: Any) -> object:
    if kind == "toggle":
        return not widget.value
    if kind == "slider":
        return widget.max if widget.value != widget.max else widget.min
    # A test sees the options only as they are shown, so try which values would show as one.
    shown = [text for text in widget.options if text != widget.format_func(widget.value)]
    for text in shown:
        for guess in (text, text.lower(), *text.lower().split()):
            try:
                if widget.format_func(value := type(widget.value)(guess)) == text:
                    return value
            except (KeyError, IndexError, ValueError):
                continue
    return None


def set_value(app: AppTest, kind: str, label: str, value: object) -> None:
    next(widget for widget in getattr(app, kind) if widget.label == label).set_value(value).run()


def timed(click: Callable[[], object], app: AppTest, jobs: list[Job]) -> float:
    """If the click sets the workers going, it is the first showing of their result that counts."""
    while True:
        before, started = len(jobs), time.perf_counter()
        click()
        seconds = time.perf_counter() - started
        if app.exception:
            raise RuntimeError(app.exception[0].message)
        if len(jobs) == before:
            return seconds
        list(services.pool().as_finished(jobs[before:]))
        click = app.run


if __name__ == "__main__":
    main(*sys.argv[1:])
