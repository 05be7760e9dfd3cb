"""The Train page with a pool that has no workers, so that every run stays in the queue."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import services
from dashboard.server.visitor import OWNER
from dashboard.session.choices import Controls, Session
from dashboard.views import train
from fairegm_core.runs.jobs import Request
from fairegm_core.runs.pool import Pool
from fairegm_core.values.settings import MAX_EPOCHS


@pytest.fixture
def app(monkeypatch):
    monkeypatch.setattr(Pool, "_add_worker", lambda self: self._workers.update({object(): None}))
    monkeypatch.setattr(Pool, "close", lambda self: None)
    monkeypatch.setattr(train, "await_drawing", lambda network: None)
    app = AppTest.from_string("from dashboard.views.train import show\nshow()", default_timeout=60)
    app.session_state["session"] = Session(graph=services.sample("karate"), controls=Controls())
    yield app.run()
    services._pool_at.cache_clear()


def waiting():
    """The λ_f of each stored run, all of which must be in the queue."""
    entries = services.store().entries(OWNER)
    assert {job.request for job in services.pool()._turns.waiting} == {
        Request(e.run) for e in entries
    }
    return sorted(entry.record.settings.lambda_f for entry in entries)


def move(app, *values):
    for value in values:
        app.select_slider("train.lambda_f").set_value(value).run()
        assert not app.exception


def test_rapid_moves_leave_one_run_and_spare_those_that_were_asked_for(app):
    assert waiting() == []
    move(app, 0.1, 0.3, 3.0)
    assert waiting() == [3]
    assert not app.toggle("train.searches").value
    [button] = [button for button in app.button if button.label == "Train"]
    button.click().run()
    move(app, 10.0, 3.0, 30.0, 100.0)
    assert waiting() == [3, 100]


def test_a_long_run_waits_for_the_button(app):
    app.number_input("train.epochs").set_value(MAX_EPOCHS).run()
    move(app, 3.0)
    assert waiting() == []


def test_a_run_that_is_being_stopped_calls_for_no_second_worker(app, monkeypatch):
    pool = services.pool()
    monkeypatch.setattr(pool, "_interrupt", lambda job: None)
    move(app, 3.0)
    job = pool._turns.waiting.pop()
    job.state, pool._running[job] = "running", None
    move(app, 10.0)
    assert (job.state, waiting(), len(pool._workers)) == ("stopped", [10], 1)
