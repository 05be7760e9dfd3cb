"""Runs on a Dask cluster.

The graph goes to the scheduler once, as a task. Each baseline is a task on that, and each run a
task on both, so the scheduler can remake whatever a lost worker held.
"""

import contextlib
import math
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, TypeAlias

from distributed import Client, Future, KilledWorker, as_completed
from numpy.typing import NDArray

from fairegm_core.archive.graph_file import graph_from_bytes, graph_to_bytes
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.sweep import RunFigures, failed
from fairegm_core.measure.standing import reached
from fairegm_core.runs.faults import explain_failure
from fairegm_core.store.names import source_name
from fairegm_core.training.cost import estimate_cost
from fairegm_core.values.graph import Graph
from fairegm_core.values.scenario import Scenario
from fairegm_core.values.settings import Settings
from fairegm_core.values.simulation import Rounds

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60
WORKER_OPTIONS = "--nthreads 1 --memory-limit 0.9"
"""Left to itself, Dask gives a worker of one thread only one core's share of the memory."""
KILLED_AT = 0.95
"""Of its memory limit, at which Dask ends a worker."""

_LOST = "The cluster's scheduler was lost. Start it, and run again."
_DIED = "Every worker that tried it died, perhaps of its size."
_OTHER_VERSION = "A worker has another version of FairEGM. Install the same on all."
_Baselines: TypeAlias = dict[str, Mapping[str, NDArray[Any]]]
_one_run_at_a_time = threading.Lock()
"""A run uses threads of its own, and sets PyTorch's for the whole process."""


@contextlib.contextmanager
def connect(address: str) -> Iterator[Client]:
    try:
        client = Client(  # type: ignore[no-untyped-call]
            address, timeout=CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise FairEGMError(
            f"No Dask scheduler answers at {address}. Give the address that `dask scheduler` "
            "printed, such as tcp://127.0.0.1:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError as error:
            raise FairEGMError(
                "The cluster has no workers. "
                f"Start one with `dask worker {address} {WORKER_OPTIONS}`."
            ) from error
        yield client


@dataclass(frozen=True)
class ClusterExecutor:
    client: Client
    device: str

    def run(self, graph: Graph, wanted: Sequence[Settings]) -> Iterator[RunFigures]:
        room = self._room()
        places: dict[Settings, list[str] | None] = {}
        for settings in wanted:
            try:
                places[settings] = workers_for(estimate_cost(graph, settings).memory_bytes, room)
            except FairEGMError as error:
                yield failed(settings, str(error))
        data = self._send(graph)
        submit, common = self.client.submit, (self.device, source_name())
        baselines: dict[Settings, Future[_Baselines]] = {}
        runs = {}
        for settings, workers in places.items():
            # Loosely, as a worker that is started again comes back under another address.
            where = {"workers": workers, "allow_other_workers": bool(workers), "pure": False}
            if (base := settings.for_baseline()) not in baselines:
                baselines[base] = submit(_train_baseline, data, base, *common, **where)
            runs[submit(_train, data, settings, *common, baselines[base], **where)] = settings
        for future in as_completed(runs, loop=self.client.loop):  # type: ignore[no-untyped-call]
            if future.cancelled():
                raise FairEGMError(_LOST)
            try:
                yield future.result()
            except KilledWorker:
                yield failed(runs[future], _DIED)

    def simulate(self, graph: Graph, scenario: Scenario) -> Iterator[Rounds]:
        """Each seed is a task. They are given in their order."""
        workers = workers_for(estimate_cost(graph, scenario.settings).memory_bytes, self._room())
        where = {"workers": workers, "allow_other_workers": bool(workers), "pure": False}
        common = self._send(graph), scenario, self.device, source_name()
        seeds = [self.client.submit(_simulate, *common, s, **where) for s in scenario.seed_range]
        for future in seeds:
            try:
                yield future.result()
            except KilledWorker as error:
                raise FairEGMError(f"A seed could not be simulated. {_DIED}") from error
            except CancelledError as error:
                raise FairEGMError(_LOST) from error

    def _send(self, graph: Graph) -> "Future[bytes]":
        with warnings.catch_warnings():
            # Dask advises scattering, but scattered data dies with the worker that holds it.
            warnings.filterwarnings("ignore", "Sending large graph")
            data: Future[bytes] = self.client.submit(bytes, graph_to_bytes(graph))
        return data

    def _room(self) -> dict[str, float]:
        """The bytes that each worker may use."""
        workers = self.client.scheduler_info(n_workers=-1)["workers"]
        return {
            address: KILLED_AT * (worker["memory_limit"] or math.inf)
            for address, worker in workers.items()
        }


def workers_for(needed: int, room: Mapping[str, float]) -> list[str] | None:
    """Those with room for this many bytes, or None if any will do."""
    fitting = [address for address in room if needed <= room[address]]
    if len(fitting) == len(room):
        return None
    if not fitting:
        raise FairEGMError(
            f"This run needs about {needed / 1e9:.1f} GB of memory, and no worker may use over "
            f"{max(room.values()) / 1e9:.1f} GB. Start the workers with `{WORKER_OPTIONS}`, "
            "or on larger machines."
        )
    return fitting


def _train_baseline(data: bytes, settings: Settings, device: str, source: str) -> _Baselines:
    """If this fails, each run that needs it meets the same fault, and reports it."""
    baselines: _Baselines = {}
    _train(data, settings, device, source, baselines)
    return baselines


def _train(
    data: bytes, settings: Settings, device: str, source: str, baselines: _Baselines
) -> RunFigures:
    if source != source_name():
        return failed(settings, _OTHER_VERSION)
    try:
        from fairegm_core.training.audit import audit_graph

        with _one_run_at_a_time:
            audit = audit_graph(graph_from_bytes(data), settings, device=device, cache=baselines)
    except Exception as error:
        return failed(settings, explain_failure(error))
    return RunFigures(settings, audit.metrics, audit.baseline.metrics, reached=reached(audit))


def _simulate(data: bytes, scenario: Scenario, device: str, source: str, seed: int) -> Rounds:
    if source != source_name():
        raise FairEGMError(_OTHER_VERSION)
    try:
        from fairegm_core.simulation.rounds import simulate

        with _one_run_at_a_time:
            return simulate(graph_from_bytes(data), scenario, device, seeds=[seed]).rounds
    except Exception as error:
        raise FairEGMError(explain_failure(error)) from None
