"""Embeddings, Modifications and People, on audits of every shape, with no worker."""

from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from dashboard.session import state
from tests.factories import HOSTILE, make_audit, make_network, random_audit
from tests.modified import with_method, with_random, with_shift, with_weights

NAMED = random_audit(30, 5, group_names=HOSTILE, names=HOSTILE * 6, attribute=HOSTILE[1])
UPLOADED = make_audit(make_network([0, 1, -1], [(0, 1)]), [[1, 2], [], []], uploaded=True)
AUDITS = {
    "gfo": with_shift(NAMED, np.random.default_rng(0).normal(size=(30, 5)), names=HOSTILE),
    "cfo": with_random(NAMED, "cfo"),
    "few": with_random(NAMED, "few"),
    "no features": with_shift(NAMED, np.arange(60).reshape(30, 2), [[1], [2]], names=()),
    "zero shift": with_shift(NAMED, np.zeros((30, 3))),
    "unit weights": with_weights(NAMED, {}),
    "base": with_method(replace(NAMED, outcome=NAMED.baseline), "base", None),
    "rerank": with_method(NAMED, "rerank", None),
    "uploaded": UPLOADED,
}


@pytest.fixture
def open_page(monkeypatch):
    def opened(name, audit):
        monkeypatch.setattr(state, "require_audit", lambda: audit)
        monkeypatch.setattr(state, "link_to", lambda *_: None)
        monkeypatch.setattr(state, "await_projection", lambda *_: audit.baseline.embeddings[:, :2])
        script = f"from dashboard.views.{name} import show\nshow()"
        return AppTest.from_string(script, default_timeout=60).run()

    return opened


def markdown(app):
    kinds = (app.markdown, app.caption, app.info, app.subheader)
    return "\n".join(element.value for kind in kinds for element in kind)


@pytest.mark.parametrize("page", ["embeddings", "modifications", "people"])
@pytest.mark.parametrize("kind", AUDITS)
def test_every_audit_is_drawn_or_explained_and_names_stay_text(open_page, page, kind):
    app = open_page(page, AUDITS[kind])
    assert not app.exception
    text = markdown(app)
    assert app.get("plotly_chart") or app.info or "changed nothing" in text
    assert not any(live in text for live in ("<script>", "<img src=", "![x]", "$a$", ":red["))
    assert "nan" not in text.split()


def test_people_opens_on_the_worst_served_and_tells_namesakes_apart(open_page):
    network = make_network([0, 0, 0, 1, 1], names=("Ann", "Bo", "Ann", "Cy", "Di"))
    app = open_page("people", make_audit(network, [[1, 3], [0, 3], [0, 3], [0, 4], [3]]))
    assert app.subheader[0].value == r"Di \(n4\)"

    app.text_input[0].set_value("ann").run()
    [box] = [box for box in app.selectbox if box.label == "Matches (2)"]
    assert box.options == ["Ann (n0) · Group 0", "Ann (n2) · Group 0"]
    box.set_value(2).run()
    assert app.subheader[0].value == r"Ann \(n2\)"

    app.text_input[0].set_value("nobody").run()
    assert not app.subheader
    assert "No name or id" in app.info[0].value
