"""Starting, stopping and deleting the visitor's runs."""

from collections.abc import Sequence

from dashboard.server import services
from dashboard.server.visitor import visitor
from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs.jobs import Job, Request, baseline_name
from fairegm_core.store.names import run_name
from fairegm_core.training.cost import check_fits
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings


def start(graph: Graph, wanted: Sequence[Settings], device: str) -> list[str]:
    """Gives the runs' names. Those that are stored or under way are not trained twice."""
    pool, store, in_sweep = services.pool(), services.store(), len(wanted) > 1
    runs = {run_name(visitor(), graph, settings, device): settings for settings in wanted}
    new = [run for run in runs if not store.finished(run) and not under_way(run)]
    for run in new:
        check_fits(graph, runs[run])
    if new:
        pool.check_room(visitor(), len(new), in_sweep=in_sweep)
    for run, settings in runs.items():
        store.add_run(visitor(), graph, settings, device)
        if not store.finished(run):
            baseline = baseline_name(run, settings)
            pool.submit(visitor(), Request(run), baseline=baseline, in_sweep=in_sweep)
    return list(runs)


def start_again(run: str, graph: Graph | None) -> str:
    """`graph` is the run's own, if the session has it. It mends a damaged stored copy."""
    store = services.store()
    record = store.record(run)
    if record is None:
        raise FairEGMError("This run's settings are lost. Choose them again on the Train page.")
    graph = graph or store.graph(run)
    services.pool().check_room(visitor(), 1, in_sweep=False)  # A refusal must cost nothing.
    store.forget_figures(run)
    [again] = start(graph, [record.settings], record.device)
    if again != run:  # An older version began it.
        store.release(visitor(), run)
    return again


def job_for(request: Request) -> Job | None:
    return services.pool().job(visitor(), request)


def under_way(run: str) -> bool:
    job = job_for(Request(run))
    return job is not None and job.active


def stop(request: Request) -> None:
    services.pool().stop(visitor(), request)


def drop_unfinished(run: str) -> None:
    if under_way(run):
        stop(Request(run))
        if not services.store().finished(run):
            services.store().release(visitor(), run)


def delete(run: str) -> None:
    stop(Request(run))
    services.store().release(visitor(), run)
    services.forget_loaded()
