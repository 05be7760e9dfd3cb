"""What one visitor adds to a run that others hold too."""

import pytest

from dashboard.server import services
from fairegm_core import Cover, FairEGMError, Settings, load_graph, with_cover
from fairegm_core.store.store import Store
from tests.factories import random_audit


@pytest.fixture
def store(tmp_path, monkeypatch):
    store = Store(tmp_path / "runs")
    monkeypatch.setattr(services, "store", lambda: store)
    yield store
    services.forget_loaded()


def test_a_visitor_s_names_and_fields_are_theirs_alone_and_go_with_their_hold(store):
    graph, settings = load_graph("karate"), Settings(sensitive="club")
    [run] = {store.add_run(visitor, graph, settings, "cpu") for visitor in ("ann", "bo")}
    store.save_audit(run, random_audit())
    for name in ("Nurses", "Porters"):
        services.save_cover("ann", run, Cover(opinion="Mine", group_names={"Group 0": name}), None)
        ann, bo = (services.load_own_audit(visitor, run) for visitor in ("ann", "bo"))
        assert (ann.network.group_names[0], ann.cover.opinion) == (name, "Mine")
        assert (bo.network.group_names[0], bo.cover) == ("Group 0", Cover())
    with pytest.raises(FairEGMError, match="its own name"):
        services.save_cover("ann", run, Cover(group_names={"Group 0": "Group 1"}), None)
    assert services.load_own_audit("ann", run) is ann

    store.release("ann", run)
    assert not list(store.root.rglob("ann.*")) and store.holds("bo", run)
    assert services.load_own_audit("ann", run).cover == Cover()
    with pytest.raises(FairEGMError, match="deleted"):
        services.save_cover("ann", run, Cover(), None)


def test_an_opened_file_s_names_can_be_swapped_and_taken_back(store):
    named = with_cover(
        random_audit(), Cover(title="Old", group_names={"Group 0": "A", "Group 1": "B"})
    )
    run = store.add_audit("ann", named)
    assert store.cover("ann", run)[0].title == "Old"
    services.save_cover("ann", run, Cover(group_names={"Group 0": "B", "Group 2": "A"}), None)
    assert services.load_own_audit("ann", run).network.group_names == ("B", "Group 1", "A")


def test_the_next_run_on_the_same_groups_keeps_their_names_and_not_the_opinion(store):
    graph, names = load_graph("workplace"), {"Man": "Men"}
    first, same, other = (
        store.add_run("ann", graph, Settings(sensitive=column, seed=seed), "cpu")
        for column, seed in (("gender", 0), ("gender", 1), ("office", 0))
    )
    store.save_cover("ann", first, Cover(opinion="Mine", group_names=names), None)
    for run in (same, other):
        services.carry_names("ann", first, run)
    assert store.cover("ann", same) == (Cover(group_names=names), None)
    assert store.cover("ann", other) is None
