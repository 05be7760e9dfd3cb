"""One shared server, on loopback. The last test kills it."""

import http.client
import json
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Barrier
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import MAX_EPOCHS, Settings
from tests.browser.driver import (
    button,
    main_text,
    open_page,
    open_url,
    serve,
    train_sample,
    upload_graph,
    visit,
    wait_until_trained,
)
from tests.waiting import is_alive, wait_for, workers_under

pytestmark = pytest.mark.browser
SHARED = ("--share", "127.0.0.1", "--workers", "1")
VISITORS = 30


@pytest.fixture(scope="module")
def classroom(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("class"), *SHARED, stderr=subprocess.PIPE) as running:
        yield running


@contextmanager
def light_visitor(server):
    """Speaks Streamlit's protocol, as thirty browsers would not fit. Gives a page's elements."""
    address = urlsplit(server.url).netloc
    with closing(http.client.HTTPConnection(address)) as connection:
        connection.request("GET", "/")
        cookies = connection.getresponse().headers.get_all("set-cookie")
    headers = {"Cookie": "; ".join(cookie.partition(";")[0] for cookie in cookies)}
    url = f"ws://{address}/_stcore/stream"
    with connect(url, additional_headers=headers, proxy=None, open_timeout=180) as socket:

        def show(page, **query):
            request = BackMsg()
            request.rerun_script.page_name = page
            request.rerun_script.query_string = urlencode(query)
            socket.send(request.SerializeToString())
            elements = []
            while True:
                reply = ForwardMsg.FromString(socket.recv(180))
                if reply.HasField("new_session"):
                    elements = []
                elif reply.delta.HasField("new_element"):
                    elements.append(reply.delta.new_element)
                elif reply.HasField("script_finished") and (
                    reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
                ):
                    assert not any(element.HasField("exception") for element in elements)
                    return elements

        yield show


def text_of(elements):
    parts = [e.markdown.body + e.alert.body + e.progress.text for e in elements]
    return "\n".join(parts).replace("\\", "")


def test_thirty_visitors_at_once_each_get_their_own_result(browser, classroom):
    seeds = [min(number, 20) for number in range(VISITORS)]  # The last ten ask for the same run.
    together = Barrier(VISITORS + 1, timeout=180)

    def attend(seed):
        query = {"graph": "karate", "method": "gfo", "epochs": 5, "seed": seed}
        with light_visitor(classroom) as show:
            together.wait()
            first = text_of(show("train", **query))
            together.wait()
            deadline = time.monotonic() + 180
            while "Under way" in (listed := text_of(show("history", **query))):
                assert time.monotonic() < deadline
                time.sleep(1)
            charts = [e.plotly_chart.spec for e in show("train", **query) if e.plotly_chart.spec]
            return first, listed, json.loads(charts[0])["data"][0]["y"]

    with visit(browser, classroom) as teacher, ThreadPoolExecutor(VISITORS) as threads:
        # The one worker is kept busy until everyone has seen their place in the queue.
        open_url(teacher, "findings", graph="karate", method="base", epochs=MAX_EPOCHS)
        expect(teacher.get_by_text("Training the baseline")).to_be_visible()
        attending = threads.map(attend, seeds)
        together.wait()
        together.wait()
        button(teacher, "Stop").click()
        results = list(attending)

    places = [int(re.search(r"number (\d+) in the queue", first)[1]) for first, _, _ in results]
    assert max(places) == len(set(seeds))
    for seed, (_, listed, curve) in zip(seeds, results, strict=True):
        audit = audit_graph(load_sample("karate"), Settings(sensitive="club", epochs=5, seed=seed))
        assert re.findall(r"seed (\d+)", listed) == [str(seed)]
        assert f"{audit.baseline.metrics['dp@20']:.3f} → {audit.metrics['dp@20']:.3f}" in listed
        steps = [step for step in audit.history if step.phase == "baseline"]
        assert curve == [step.losses["reconstruction_loss"] for step in steps]
    assert len(list(classroom.home.rglob("audit.fairegm"))) == len(set(seeds))


def test_an_upload_is_its_visitor_s_alone(browser, classroom, tmp_path):
    with visit(browser, classroom) as ann, visit(browser, classroom) as bob:
        open_url(ann, graph="karate")
        upload_graph(ann, tmp_path, seed=2)
        bob.goto(ann.url)
        expect(bob.get_by_text("Its files are no longer here")).to_be_visible()
        open_page(ann, "train")
        button(ann, "Train").click()
        wait_until_trained(ann)
        ann.reload()
        wait_until_trained(ann)

        bob.goto(ann.url)
        expect(bob.get_by_text("belongs to someone else")).to_be_visible()
        open_page(bob, "history")
        assert "no past audits" in main_text(bob)
        assert str(classroom.home) not in main_text(bob)


def test_deleting_all_my_data_reaches_the_store_and_every_tab(browser, classroom, tmp_path):
    before = set(classroom.home.rglob("*"))
    with visit(browser, classroom) as ann:
        open_url(ann, graph="karate")
        upload_graph(ann, tmp_path, seed=3)
        files_url = ann.url
        open_page(ann, "train")
        button(ann, "Train").click()
        wait_until_trained(ann)
        assert set(classroom.home.rglob("*")) > before

        with ann.context.new_page() as other_tab:
            open_url(other_tab, "history")
            assert "of your 2,000 MB" in main_text(other_tab)
            button(other_tab, "Delete all my data").click()
            button(other_tab, "Delete everything").click()
            expect(other_tab.get_by_text("have been deleted")).to_be_visible()
            assert set(classroom.home.rglob("*")) - {classroom.home / "shared-runs"} <= before
            other_tab.goto(files_url)
            expect(other_tab.get_by_text("Its files are no longer here")).to_be_visible()
        open_page(ann, "data")
        assert "have been deleted" in main_text(ann)
        assert "staff-3" not in main_text(ann)


def test_a_killed_server_leaves_no_process_and_loses_no_finished_work(browser, classroom):
    with visit(browser, classroom) as page:
        train_sample(page, epochs=5, seed=99)
        open_url(page, "train", graph="karate", method="few", epochs=MAX_EPOCHS)
        expect(page.get_by_text("Training the baseline")).to_be_visible()
        workers = workers_under(classroom.process.pid)
        [server] = psutil.Process(classroom.process.pid).children()
        server.kill()
        assert classroom.process.wait(60) == 2
        wait_for(lambda: not any(map(is_alive, workers)))
        assert workers
        assert "Finished audits are kept" in classroom.process.stderr.read()

        with serve(classroom.home, *SHARED, "--access-code", "otter") as again:
            page.goto(f"{again.url}/history")
            for code in ("badger", "otter"):
                page.get_by_role("textbox", name="Access code").fill(code)
                assert "Karate" not in main_text(page)
                button(page, "Enter").click()
                if code == "badger":
                    expect(page.get_by_text("That is not the code")).to_be_visible()
            expect(page.get_by_text("Did not finish")).to_be_visible()
            finished = page.locator("[class*=st-key-run-]").filter(has_text="seed 99")
            finished.get_by_role("button", name="Open").click()
            expect(page.locator(".js-plotly-plot").first).to_be_attached()

            children = psutil.Process(again.process.pid).children(recursive=True)
            again.process.kill()
            wait_for(lambda: not any(map(is_alive, children)))
            assert len(children) == 2
