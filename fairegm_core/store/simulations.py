"""Simulations in the store. Each is held, shared and deleted as a run is."""

from fairegm_core.archive.simulation_file import (
    SimulationRecord,
    record_from_bytes,
    rounds_from_bytes,
    simulation_to_bytes,
)
from fairegm_core.common.errors import FairEGMError
from fairegm_core.store.disk import read_whole, write_whole
from fairegm_core.store.names import build_name, digest, graph_name
from fairegm_core.store.store import Store
from fairegm_core.values.graph import Graph
from fairegm_core.values.problem import Network
from fairegm_core.values.scenario import Scenario, scenario_to_text
from fairegm_core.values.simulation import Rounds, Simulation


def simulation_name(visitor: str, graph: Graph, scenario: Scenario, device: str) -> str:
    own = digest(build_name(), scenario_to_text(scenario), device)
    return f"{graph_name(visitor, graph)}-{own}"


def add_simulation(
    store: Store, visitor: str, graph: Graph, scenario: Scenario, device: str
) -> str:
    """Gives its name, having stored all that a worker needs."""
    run = simulation_name(visitor, graph, scenario, device)
    with store.adding(visitor, run, graph):
        if simulation_record(store, run) is None:
            record = SimulationRecord(graph_name=graph.name, scenario=scenario, device=device)
            save_simulation(store, run, record)
    return run


def save_simulation(
    store: Store, run: str, record: SimulationRecord, rounds: Rounds | None = None
) -> None:
    write_whole(store.simulation_file(run), simulation_to_bytes(record, rounds))


def simulation_record(store: Store, run: str) -> SimulationRecord | None:
    """None if it is absent or damaged."""
    try:
        return record_from_bytes(read_whole(store.simulation_file(run)))
    except (OSError, FairEGMError):
        return None


def stored_simulation(store: Store, run: str, network: Network) -> Simulation | None:
    """The rounds that are done. None if there are none, or they are damaged."""
    try:
        data = read_whole(store.simulation_file(run))
        rounds = rounds_from_bytes(data, network.size, len(network.group_names))
        return Simulation(record_from_bytes(data).scenario, network, rounds)
    except (OSError, FairEGMError):
        return None
