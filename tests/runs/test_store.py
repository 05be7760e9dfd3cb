import errno
import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.samples.table import load_sample
from fairegm_core.store import names
from fairegm_core.store.allowance import Allowance
from fairegm_core.store.store import Store
from fairegm_core.values.settings import Settings
from tests.factories import random_audit

SAMPLE = load_sample("karate")
UPLOAD = replace(SAMPLE, sample=None, name="mine.csv")
SETTINGS = Settings(sensitive="club")
ARRAYS = {"points": np.arange(600.0)}


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "runs")


def finish(store, visitor, graph=UPLOAD, settings=SETTINGS):
    run, audit = store.add_run(visitor, graph, settings, "auto"), random_audit()
    store.save_audit(run, audit)
    store.save_record(run, store.record(run).finished_as(audit))
    store.baselines(run)["key"] = ARRAYS
    store.projections(run)["key"] = ARRAYS
    return run


def files(store):
    return sorted(path for path in store.root.rglob("*") if path.is_file())


def garble(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)


def test_audits_survive_a_restart(store):
    run = finish(store, "ann")
    [entry] = Store(store.root).entries("ann")
    assert (entry.run, entry.record.settings, entry.record.finished) == (run, SETTINGS, True)
    assert entry.record.metrics == Store(store.root).audit(run).metrics == random_audit().metrics


def test_a_new_version_trains_afresh_and_still_opens_old_audits(store, monkeypatch):
    old = finish(store, "ann")
    monkeypatch.setattr(names, "build_name", lambda: "next version")
    monkeypatch.setattr("fairegm_core.store.store.build_name", lambda: "next version")
    new = store.add_run("ann", UPLOAD, SETTINGS, "auto")
    assert not store.finished(new)
    assert store.baselines(new).get("key") is None
    assert {entry.run for entry in store.entries("ann")} == {old, new}
    assert store.audit(old).metrics == random_audit().metrics


def test_visitors_share_a_sample_run_but_not_an_upload(store):
    on_sample, on_upload = finish(store, "ann", SAMPLE), finish(store, "ann")
    assert store.entries("bob") == []
    assert store.add_run("bob", SAMPLE, SETTINGS, "auto") == on_sample
    assert not store.finished(store.add_run("bob", UPLOAD, SETTINGS, "auto"))
    assert not store.holds("bob", on_upload)

    store.release("bob", on_upload)
    store.release("ann", on_sample)
    assert store.finished(on_upload)
    assert store.finished(on_sample)
    assert not store.holds("ann", on_sample)


def test_only_a_run_s_name_is_held(store):
    run = finish(store, "ann")
    graph, _, own = run.partition("-")
    assert store.holds("ann", run)
    for path in (f"{graph}/{own}", f"{graph}-baselines-..-{own}", str(store.root / graph / own)):
        assert not store.holds("ann", path)


def test_deleting_takes_the_data_too(store):
    first, second = finish(store, "ann"), finish(store, "ann", settings=replace(SETTINGS, seed=1))
    store.release("ann", first)
    assert store.baselines(second).get("key") is None
    assert store.projections(first).get("key") is None
    assert store.graph(second).name == "mine.csv"
    store.release("ann", second)
    store.release("ann", store.add_audit("ann", random_audit()))
    assert list(store.root.iterdir()) == []


def test_a_late_result_does_not_bring_back_a_deleted_run(store):
    run = store.add_run("ann", UPLOAD, SETTINGS, "auto")
    store.release("ann", run)
    with pytest.raises(FairEGMError):
        store.save_audit(run, random_audit())
    assert files(store) == []


def test_unused_runs_expire(store):
    stale, renewed = finish(store, "ann"), finish(store, "bob")
    for path in files(store):
        os.utime(path, (time.time() - 7200,) * 2)
    store.renew("bob", renewed)
    store.expire(3600)
    assert [path.name for path in store.root.iterdir()] == [names.graph_of(renewed)]
    assert store.finished(renewed)
    assert not store.holds("ann", stale)


def test_a_full_disk_is_explained_and_harms_nothing(store, monkeypatch):
    kept = finish(store, "ann")
    before, write = files(store), Path.write_bytes

    def write_half(path, data):
        write(path, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    for attempt in (
        lambda: store.add_run("ann", SAMPLE, SETTINGS, "auto"),
        lambda: store.add_audit("ann", random_audit()),
        lambda: store.save_audit(kept, random_audit(seed=1)),
    ):
        with pytest.raises(FairEGMError, match="disk is full"):
            attempt()
    assert files(store) == before
    assert store.audit(kept).metrics == random_audit().metrics


def test_damaged_files_are_noticed(store):
    run = finish(store, "ann")
    for path in files(store):
        if path.suffix != ".visitor":
            garble(path)
    assert [entry.record for entry in store.entries("ann")] == [None]
    assert store.baselines(run).get("key") is None
    assert store.projections(run).get("key") is None
    for read in (store.audit, store.graph):
        with pytest.raises(FairEGMError, match="damaged"):
            read(run)

    assert store.add_run("ann", UPLOAD, SETTINGS, "auto") == run
    assert store.graph(run).ids == UPLOAD.ids
    assert store.record(run).settings == SETTINGS


def test_every_stored_byte_is_counted_against_a_visitor(store):
    finish(store, "ann")
    finish(store, "bob", SAMPLE)
    finish(store, "cy", SAMPLE, replace(SETTINGS, seed=1))
    used = {visitor: store.used_bytes(visitor) for visitor in ("ann", "bob", "cy", "dee")}
    assert sum(used.values()) == pytest.approx(sum(f.stat().st_size for f in files(store)), abs=2)
    assert used["ann"] > used["bob"] > used["dee"] == 0


def test_a_visitor_at_the_quota_can_add_no_audit_and_loses_none(store):
    audit = random_audit()
    kept = store.add_audit("ann", audit)
    store.allowance = Allowance(megabytes=0.001, minutes=60)
    before = files(store)
    with pytest.raises(FairEGMError, match=r"0\.001 MB"):
        store.add_audit("ann", replace(audit, notes=("another",)))
    assert store.add_audit("ann", audit) == kept
    assert files(store) == before
    assert store.holds("bob", store.add_audit("bob", audit))


def test_letting_go_of_everything_leaves_what_others_hold(store):
    shared = finish(store, "bob", SAMPLE)
    before = files(store)
    store.add_run("ann", SAMPLE, SETTINGS, "auto")
    finish(store, "ann")
    store.add_audit("ann", random_audit())
    store.release_all("ann")
    assert files(store) == before
    assert store.finished(shared)
