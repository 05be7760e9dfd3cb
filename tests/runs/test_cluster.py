"""With a real Dask scheduler and two worker processes, on loopback."""

import io
import re
import shutil
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
import pytest

from fairegm_core import audit_figures, audit_recommendations
from fairegm_core.cli.main import main
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.sweep import plan_sweep, run_many
from fairegm_core.own_lists.rows.locate import Locator
from fairegm_core.runs.executor import open_executor
from fairegm_core.samples.log import sample_log
from fairegm_core.samples.table import load_sample
from fairegm_core.store.names import source_name
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import Settings
from tests.waiting import wait_for

distributed = pytest.importorskip("distributed")
GRAPH = load_sample("workplace")
LOOPBACK = "127.0.0.1"
ROOT = Path(__file__).parents[2]


def lay_out_as_wheel(folder):
    """From the build's own table. .ci/check_install.py does the same with a real wheel."""
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    wheel = build["targets"]["wheel"]
    for source, target in (
        {name: name for name in wheel["packages"]} | wheel["force-include"]
    ).items():
        shutil.copytree(ROOT / source, folder / target)  # Its compiled kernels come along.
    return folder


@contextmanager
def running_cluster(**wanted):
    """The scheduler, and its workers' processes by name. Each is given as (folder, options)."""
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
        command += ["--no-nanny"]
        workers = {}
        for name, (folder, options) in wanted.items():
            process = subprocess.Popen([*command, *options.split(), "--name", name], cwd=folder)
            workers[name] = stack.enter_context(process)
            stack.callback(process.kill)
        wait_for(lambda: len(local.scheduler.workers) == len(wanted))
        yield local.scheduler, workers


@pytest.fixture
def cluster(tmp_path):
    """Started as the manual says: one worker from this clone, and one as pip installs it."""
    manual = (ROOT / "docs/hosting.md").read_text("utf-8")
    [options] = re.findall(r"^ +dask worker \S+ ([^#\n]*)", manual, re.MULTILINE)
    installed = lay_out_as_wheel(tmp_path)
    (installed / "fairegm_core/._api.py").write_bytes(b"\0\5\x16\7\xff")
    with running_cluster(clone=(ROOT, options), wheel=(installed, options)) as running:
        yield running


def test_a_mixed_cluster_gives_the_local_figures_though_a_worker_is_killed(cluster, monkeypatch):
    scheduler, workers = cluster
    from fairegm_core.runs import cluster as module

    for worker in scheduler.workers.values():
        assert worker.nthreads == 1
        assert worker.memory_limit > 0.8 * distributed.system.MEMORY_LIMIT
    sent, to_bytes = [], module.graph_to_bytes
    monkeypatch.setattr(module, "graph_to_bytes", lambda g: sent.append(g) or to_bytes(g))
    plan = plan_sweep(Settings(sensitive="gender", epochs=20), lambdas=(1,), seeds=2)
    ranker = Settings(sensitive="gender", epochs=20, recommender="ranker")
    plan += plan_sweep(
        ranker, methods=("gfo", "cfo", "rerank"), lambdas=(), tolerances=(0.2,), seeds=1
    )
    refused = Settings(sensitive="height")

    with open_executor(cluster=scheduler.address, device="cpu") as executor:
        folders = executor.client.run(lambda: __import__("fairegm_core").__path__[0])
        assert len(set(folders.values())) == 2
        assert set(executor.client.run(source_name).values()) == {source_name()}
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


def test_a_run_that_no_worker_has_room_for_is_refused_before_it_starts():
    with (
        running_cluster(small=(ROOT, "--nthreads 1 --memory-limit 500MB")) as (scheduler, _),
        open_executor(cluster=scheduler.address, device="cpu") as executor,
    ):
        [figures] = run_many(executor, GRAPH, [Settings(sensitive="gender")])
    assert re.search(r"no worker may use over 0\.5 GB.*--memory-limit", figures.error)


def test_a_large_run_goes_to_the_workers_with_room():
    from fairegm_core.runs.cluster import workers_for

    room = {"small": 1e9, "large": 8e9, "unlimited": float("inf")}
    assert workers_for(2 * 10**9, room) == ["large", "unlimited"]
    assert workers_for(10**8, room) is None, "a worker that joins later may take it too"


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


def test_a_simulations_seeds_give_on_a_cluster_what_they_give_here(tmp_path, capsys):
    command = "simulate karate --sensitive club --rounds 2 --seeds 3 --seed 4 --device cpu --json"
    results = []
    with running_cluster(only=(ROOT, "--nthreads 1")) as (scheduler, _):
        for more in (["--cluster", scheduler.address], []):
            assert main([*command.split(), "--out", str(tmp_path), *more]) == 0
            results.append((capsys.readouterr().out, (tmp_path / "new_links.csv").read_text()))
        assert scheduler.task_prefixes["simulate"].state_counts["memory"] == 3
    assert results[0] == results[1]


def test_the_parts_of_a_log_are_counted_on_the_workers(tmp_path, monkeypatch):
    log = pd.read_csv(io.BytesIO(sample_log(GRAPH))).sample(frac=1, random_state=0)
    (folder := tmp_path / "log").mkdir()
    for part in range(7):
        log[part::7].to_parquet(folder / f"part-{part}.parquet")
    settings, options = Settings(sensitive="gender"), {"by": "variant", "outcome_column": "clicked"}
    here = audit_figures(audit_recommendations(GRAPH, settings, folder, **options))
    with running_cluster(a=(ROOT, "--nthreads 1"), b=(ROOT, "--nthreads 1")) as (scheduler, _):
        monkeypatch.setattr(Locator, "_locate", None)  # Only the workers can still count.
        options |= {"cluster": scheduler.address}
        assert audit_figures(audit_recommendations(GRAPH, settings, folder, **options)) == here
        (folder / "part-5.parquet").write_bytes(log[:99].drop(columns="time").to_parquet())
        with pytest.raises(FairEGMError, match="part-5"):
            audit_recommendations(GRAPH, settings, folder, **options)
