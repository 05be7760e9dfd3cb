"""With a real worker process."""

import math
import os
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs import pool as pool_module
from fairegm_core.runs.faults import WORKER_DIED, worker_did_not_start
from fairegm_core.runs.jobs import Request
from fairegm_core.runs.pool import Pool
from fairegm_core.runs.processes import start_module
from fairegm_core.samples.table import load_sample
from fairegm_core.store.allowance import Allowance
from fairegm_core.store.store import Store
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import MAX_EPOCHS, Settings
from tests.waiting import is_alive, wait_for, workers_under

GRAPH = load_sample("karate")


@pytest.fixture(scope="module")
def pool(tmp_path_factory):
    with closing(Pool(Store(tmp_path_factory.mktemp("runs")), workers=1)) as pool:
        yield pool
        workers = workers_under(os.getpid())
    assert not any(map(is_alive, workers))


def submit(pool, visitor, epochs=5, **settings):
    chosen = Settings(**{"sensitive": "club", "epochs": epochs, **settings})
    return pool.submit(visitor, Request(pool.store.add_run(visitor, GRAPH, chosen, "cpu")))


def endless(pool, visitor):
    job = submit(pool, visitor, MAX_EPOCHS)
    wait_for(lambda: job.steps)
    return job


def ended(job):
    wait_for(lambda: not job.active)
    return job.state, job.error


def test_a_worker_gives_the_same_audit_as_a_direct_call(pool):
    job = submit(pool, "ann", seed=3)
    assert ended(job) == ("done", None)
    direct = audit_graph(GRAPH, Settings(sensitive="club", epochs=5, seed=3), device="cpu")
    stored = pool.store.audit(job.request.run)
    assert stored.metrics == direct.metrics == pool.store.record(job.request.run).metrics
    assert (stored.outcome.embeddings == direct.outcome.embeddings).all()
    assert pool.devices == pool_module.UNSURVEYED, "nobody asked about a GPU"


def test_one_s_own_run_leaves_room_for_unasked_work_and_another_s_does_not(pool):
    job = endless(pool, "ann")
    assert pool.is_busy("bob") and not pool.is_busy("ann")
    pool.stop("ann", job.request)
    assert not pool.is_busy("bob")


def test_a_refusal_reaches_the_visitor(pool):
    job = submit(pool, "ann", sensitive="height")
    state, error = ended(job)
    assert state == "failed"
    assert "height" in error
    assert pool.job("ann", job.request) is job
    assert pool.job("bob", job.request) is None


def test_a_shared_run_stops_only_when_nobody_wants_it(pool):
    job = endless(pool, "ann")
    [worker] = workers_under(os.getpid())
    assert submit(pool, "bob", MAX_EPOCHS) is job
    pool.stop("ann", job.request)
    steps = len(job.steps)
    wait_for(lambda: len(job.steps) > steps + 5)
    pool.stop("bob", job.request)
    assert ended(submit(pool, "bob")) == ("done", None)
    assert (job.state, pool.store.finished(job.request.run)) == ("stopped", False)
    assert workers_under(os.getpid()) == [worker], "stopping must leave the worker warm"


def test_the_queue_is_bounded_and_keeps_room_for_single_runs(pool, monkeypatch):
    monkeypatch.setattr(pool_module, "MAX_WAITING", 4)
    monkeypatch.setattr(pool_module, "MAX_WAITING_EACH", 3)
    running = endless(pool, "ann")
    waiting = [submit(pool, "ann", seed=seed) for seed in (10, 11, 12)]
    with pytest.raises(FairEGMError, match="of your runs"):
        pool.check_room("ann", 1, in_sweep=False)
    with pytest.raises(FairEGMError, match="queue is full"):
        pool.check_room("bob", 1, in_sweep=True)
    pool.check_room("bob", 1, in_sweep=False)
    late = submit(pool, "newcomer", seed=13)
    assert [pool.place([job]) for job in (running, late, *waiting)] == [None, 1, 2, 3, 4]
    with pytest.raises(FairEGMError, match="queue is full"):
        pool.check_room("cy", 1, in_sweep=False)
    for job in (*waiting, running):
        pool.stop("ann", job.request)
    assert ended(late) == ("done", None)


def test_a_run_that_is_too_long_is_stopped_and_the_next_visitor_is_served(pool, monkeypatch):
    kept = submit(pool, "ann", seed=15)
    ended(kept)
    monkeypatch.setattr(pool.store, "allowance", Allowance(megabytes=math.inf, minutes=0.001))
    state, error = ended(submit(pool, "ann", MAX_EPOCHS))
    assert state == "failed"
    assert "limit of 0.001 min" in error
    monkeypatch.setattr(pool.store, "allowance", Allowance(megabytes=math.inf, minutes=math.inf))
    assert ended(submit(pool, "bob", seed=16)) == ("done", None)
    assert pool.store.audit(kept.request.run).settings.seed == 15


def test_a_sweep_ends_at_the_quota_and_keeps_the_run_that_crossed_it(pool, monkeypatch):
    blocker = endless(pool, "ann")
    first, second = (submit(pool, "dee", seed=seed) for seed in (17, 18))
    room = (pool.store.used_bytes("dee") + 8000) / 2**20  # Less than one audit takes.
    monkeypatch.setattr(pool.store, "allowance", Allowance(megabytes=room, minutes=60))
    pool.check_room("dee", 1, in_sweep=False)
    pool.stop_all("ann")
    assert (ended(blocker), ended(first)) == (("stopped", None), ("done", None))
    assert "have filled" in ended(second)[1]
    assert pool.store.audit(first.request.run).settings.seed == 17
    with pytest.raises(FairEGMError, match="have filled"):
        pool.check_room("dee", 1, in_sweep=False)
    pool.check_room("eve", 1, in_sweep=False)
    pool.store.release("dee", first.request.run)
    assert ended(submit(pool, "dee", seed=18)) == ("done", None)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_worker_that_cannot_write_says_so_and_goes_on(pool):
    kept = submit(pool, "ann", seed=20)
    ended(kept)
    [worker] = workers_under(os.getpid())
    limits = worker.rlimit(psutil.RLIMIT_FSIZE)
    worker.rlimit(psutil.RLIMIT_FSIZE, (1000, limits[1]))
    state, error = ended(submit(pool, "ann", seed=21))
    worker.rlimit(psutil.RLIMIT_FSIZE, limits)
    assert state == "failed"
    assert "disk is full" in error
    assert not list(pool.store.root.rglob("*.partial"))
    assert pool.store.audit(kept.request.run).settings.seed == 20
    assert ended(submit(pool, "ann", seed=21)) == ("done", None)


def test_a_killed_worker_fails_its_own_run_and_no_other(pool):
    kept = submit(pool, "ann", seed=30)
    ended(kept)
    victim, behind = endless(pool, "ann"), submit(pool, "bob", seed=31)
    [worker] = workers_under(os.getpid())
    worker.kill()
    assert ended(victim) == ("failed", WORKER_DIED)
    assert ended(behind) == ("done", None)
    assert pool.store.audit(kept.request.run).settings.seed == 30


def test_a_worker_that_does_not_heed_stop_is_ended(pool, monkeypatch):
    monkeypatch.setattr(pool_module, "STOP_GRACE_SECONDS", 0.05)
    job = endless(pool, "ann")
    [worker] = workers_under(os.getpid())
    worker.suspend()
    pool.stop("ann", job.request)
    wait_for(lambda: not is_alive(worker))
    assert ended(job) == ("stopped", None)


def test_a_worker_that_cannot_start_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(
        pool_module, "start_module", lambda _, replies: start_module("absent", replies=replies)
    )
    with closing(Pool(Store(tmp_path))) as pool:
        assert ended(submit(pool, "ann")) == ("failed", worker_did_not_start())
    assert "Visual C++" in worker_did_not_start(windows=True)
    assert "Visual C++" not in worker_did_not_start(windows=False)


def use_stand_ins(monkeypatch, script):
    """Workers that load nothing, and run this script."""
    opening = """import json, sys; ready = '{"devices": {}}'; greeting = json.loads(input())\n"""
    command = [sys.executable, "-c", opening + script]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    monkeypatch.setattr(
        pool_module, "start_module", lambda *_, **__: subprocess.Popen(command, **pipes)
    )


def test_a_worker_that_dies_of_surveying_the_gpus_is_replaced(tmp_path, monkeypatch):
    one_job = """print(ready, flush=True); input(); print('{"error": null}')"""
    use_stand_ins(monkeypatch, f"if not greeting['survey']: {one_job}")
    with closing(Pool(Store(tmp_path), workers=1)) as pool:
        pool.warm_up()
        assert ended(submit(pool, "ann")) == ("done", None)


def test_on_a_shared_server_one_visitor_s_runs_leave_a_worker_free(tmp_path, monkeypatch):
    use_stand_ins(monkeypatch, "print(ready, flush=True); list(sys.stdin)")  # It never finishes.
    with closing(Pool(Store(tmp_path, Allowance(megabytes=100, minutes=60)), workers=3)) as pool:
        ann = [submit(pool, "ann", seed=seed) for seed in range(3)]
        wait_for(lambda: ann[1].state == "running")
        picture = pool.submit("ann", Request(ann[0].request.run, "projection"))
        wait_for(lambda: picture.state == "running", 30)  # It was behind her third run.
        assert [job.state for job in ann] == ["running", "running", "waiting"]


def test_a_step_with_no_epochs_says_how_far_it_is_and_stops_without_ending_the_worker(pool):
    settings = Settings(sensitive="topic", method="walks", epochs=1)
    request = Request(pool.store.add_run("ann", load_sample("pubmed"), settings, "cpu"))
    job = pool.submit("ann", request)
    wait_for(lambda: "of 2,048 lists made" in (job.status or ""))
    workers = workers_under(os.getpid())
    pool.stop("ann", request)
    assert ended(submit(pool, "ann", seed=8)) == ("done", None)
    assert job.state == "stopped" and workers_under(os.getpid()) == workers
