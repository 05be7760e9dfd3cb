"""Windows's refusal to touch a file that is open elsewhere, imitated."""

import errno
import os
from pathlib import Path

import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.samples.table import load_sample
from fairegm_core.store import disk
from fairegm_core.store.store import Store
from fairegm_core.values.settings import Settings
from tests.factories import random_audit


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "OPEN_FILES_ARE_LOCKED", True)
    monkeypatch.setattr(disk, "PAUSES", (0,) * 5)
    return Store(tmp_path / "runs")


@pytest.fixture
def run(store):
    return store.add_run("ann", load_sample("karate"), Settings(sensitive="club"), "cpu")


def refuse(monkeypatch, owner, action, times):
    """The action fails this often on run.zip. Gives the refusals that are left."""
    real, left = getattr(owner, action), [None] * times

    def locked(*paths, **options):
        if left and any(Path(path).name == "run.zip" for path in paths):
            left.pop()
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(*paths, **options)

    monkeypatch.setattr(owner, action, locked)
    return left


def test_a_run_is_finished_read_and_deleted_while_others_have_it_open(store, run, monkeypatch):
    finished = store.record(run).finished_as(random_audit())
    actions = [(Path, "replace"), (Path, "read_bytes"), (os, "unlink")]
    left = [refuse(monkeypatch, owner, action, 3) for owner, action in actions]
    store.save_record(run, finished)
    assert store.record(run) == finished
    store.release("ann", run)
    assert not list(store.root.iterdir())
    assert left == [[], [], []]


def test_a_file_that_stays_locked_is_reported_and_kept(store, run, monkeypatch):
    before = store.record(run)
    refuse(monkeypatch, Path, "replace", 100)
    with pytest.raises(FairEGMError, match="could not be saved"):
        store.save_record(run, before.finished_as(random_audit()))
    assert store.record(run) == before
    assert not list(store.root.rglob("*.partial"))
