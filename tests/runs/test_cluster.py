"""With a real Dask scheduler and two worker processes, on loopback."""

import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.sweep import plan_sweep, run_many
from fairegm_core.runs.executor import open_executor
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import Settings
from tests.waiting import wait_for

distributed = pytest.importorskip("distributed")
GRAPH = load_sample("workplace")
LOOPBACK = "127.0.0.1"


@pytest.fixture
def cluster():
    """The scheduler, and its workers' processes by name."""
    with ExitStack() as stack:
        local = stack.enter_context(
            distributed.LocalCluster(
                n_workers=0,
                host=LOOPBACK,
                protocol="tcp://",
                dashboard_address=f"{LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
            )
        )
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host", LOOPBACK, "--dashboard-address", f"{LOOPBACK}:0", "--no-dashboard"]
        command += ["--no-nanny", "--nthreads", "1"]
        workers = {}
        for name in ("one", "two"):
            process = subprocess.Popen([*command, "--name", name], cwd=Path(__file__).parents[2])
            workers[name] = stack.enter_context(process)
            stack.callback(process.kill)
        wait_for(lambda: len(local.scheduler.workers) == 2)
        yield local.scheduler, workers


def test_a_cluster_gives_the_local_figures_though_a_worker_is_killed(cluster, monkeypatch):
    scheduler, workers = cluster
    from fairegm_core.runs import cluster as module

    sent, to_bytes = [], module.graph_to_bytes
    monkeypatch.setattr(module, "graph_to_bytes", lambda g: sent.append(g) or to_bytes(g))
    plan = plan_sweep(Settings(sensitive="gender", epochs=20), lambdas=(1,), seeds=3)
    refused = Settings(sensitive="height")

    with open_executor(cluster=scheduler.address, device="cpu") as executor:
        arriving = run_many(executor, GRAPH, [*plan, refused])
        results = [next(arriving)]
        while results[-1].error:
            results.append(next(arriving))
        [busy, *_] = wait_for(lambda: [w for w in scheduler.workers.values() if w.processing], 5)
        workers[busy.name].kill()
        results += arriving

    assert len(scheduler.workers) == len(sent) == 1
    by_settings = {figures.settings: figures for figures in results}
    assert len(results) == len(by_settings) == len(plan) + 1
    assert "height" in by_settings[refused].error
    for settings in plan:
        local = audit_graph(GRAPH, settings, device="cpu")
        assert by_settings[settings].metrics == local.metrics
        assert by_settings[settings].baseline_metrics == local.baseline.metrics


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("fairegm_core.runs.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{unused.getsockname()[1]}"
        with (
            pytest.raises(FairEGMError, match="No Dask scheduler"),
            open_executor(cluster=address, device="cpu"),
        ):
            pass


def test_a_worker_with_other_code_gives_no_figures():
    from fairegm_core.runs.cluster import _Baselines, _train

    figures = _train(b"", Settings(sensitive="gender"), "cpu", "other code", _Baselines())
    assert "another version" in figures.error
