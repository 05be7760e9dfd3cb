"""What a worker does with a request. Importing this loads PyTorch."""

import contextlib
import time
from dataclasses import replace

from fairegm_core.common.errors import FairEGMError
from fairegm_core.kernels.device import automatic_choice, choose_device, device_label
from fairegm_core.kernels.threads import set_threads
from fairegm_core.runs.jobs import Request
from fairegm_core.simulation.rounds import simulate
from fairegm_core.store.simulations import save_simulation, simulation_record
from fairegm_core.store.store import Store
from fairegm_core.training.audit import audit_graph, warm_up
from fairegm_core.values.progress import OnStep, Step
from fairegm_core.values.settings import DEVICES, Settings
from fairegm_core.values.simulation import Simulation

_SAVING_SPREAD = 10
"""Rounds are passed over where saving each would take more than one part in so many of the time."""
_SAVING_SECONDS = 2
"""The least between two saves. A browser draws every curve afresh for each."""


def prepare() -> None:
    """Loads compiled code. A GPU is left alone until a run or a survey asks for it."""
    warm_up(Settings.method, Settings.schedule, "cpu", "ranker")  # as a first click asks


def survey_devices() -> dict[str, str]:
    """The label of each device that works."""
    labels = {}
    for name in DEVICES:
        with contextlib.suppress(FairEGMError):
            labels[name] = device_label(choose_device(name))
    if reason := automatic_choice()[1]:
        labels["auto"] += f", because {reason}"
    return labels


def do(store: Store, request: Request, threads: int, on_step: OnStep) -> None:
    set_threads(threads)
    if request.kind == "projection":
        _project(store, request)
    elif request.kind == "simulation":
        _simulate(store, request.run, on_step)
    else:
        _train(store, request, on_step)


def _train(store: Store, request: Request, on_step: OnStep) -> None:
    record = store.record(request.run)
    if record is None:
        raise FairEGMError("The stored settings of this run are damaged or gone. Start it again.")
    audit = audit_graph(
        store.graph(request.run),
        record.settings,
        device=record.device,
        on_step=on_step,
        cache=store.baselines(request.run),
    )
    if request.kind == "audit":
        store.save_audit(request.run, audit)
    # Last, because this is what marks the run as finished.
    store.save_record(request.run, record.finished_as(audit))


def _simulate(store: Store, run: str, on_step: OnStep) -> None:
    """Rounds are stored as they end: that is how a page follows it, and what a stop leaves."""
    record = simulation_record(store, run)
    if record is None:
        raise FairEGMError("The stored scenario of this run is damaged or gone. Start it again.")
    due = 0.0

    def save(so_far: Simulation) -> None:
        nonlocal due
        if (started := time.monotonic()) >= due or so_far.done == record.scenario.rounds:
            save_simulation(store, run, record, so_far.rounds)
            due = started + max(_SAVING_SPREAD * (time.monotonic() - started), _SAVING_SECONDS)
        on_step(Step("method", so_far.done, record.scenario.rounds, {}))

    simulate(store.graph(run), record.scenario, record.device, save)


def _project(store: Store, request: Request) -> None:
    from fairegm_core.pictures.maps.projection import project, starts_from

    audit, maps = store.audit(request.run), store.projections(request.run)
    earlier = starts_from(audit, request.view)
    start = maps.get(replace(request, view=earlier).projection_key) if earlier else None
    points = project(audit, request.view, request.algorithm, start["points"] if start else None)
    maps[request.projection_key] = {"points": points}
