"""The visitor's simulations: the one that the controls describe, and starting and loading it."""

from dataclasses import asdict
from typing import Any

import streamlit as st

from dashboard.parts.attribute_picker import remember_attribute
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import training
from dashboard.session.choices import session
from fairegm_core.experiments.tradeoff import population
from fairegm_core.runs.jobs import Job, Request
from fairegm_core.simulation.limits import MOST_MINUTES, check_scenario
from fairegm_core.store import simulations as stored
from fairegm_core.values.graph import Graph
from fairegm_core.values.scenario import Scenario
from fairegm_core.values.settings import Settings
from fairegm_core.values.simulation import Simulation

_SHARED = ("sensitive", "grouping", "excluded", "tolerance", "aim")
"""These parts of a scenario come from the controls that every page shares."""


def choices() -> dict[str, Any]:
    own: dict[str, Any] = st.session_state.setdefault(
        "over_time.choices", _own(Scenario(sensitive=""))
    )
    return own


def chosen_scenario(attribute: Settings) -> Scenario:
    controls = session().controls
    return Scenario(
        sensitive=attribute.sensitive,
        grouping=attribute.grouping,
        excluded=attribute.excluded,
        tolerance=controls.tolerance,
        aim=controls.aim_for(attribute),
        **choices(),
    )


def take(graph: Graph, scenario: Scenario) -> None:
    """Sets every control to it."""
    choices().update(_own(scenario))
    remember_attribute(graph, scenario.settings)
    session().controls.tolerance = scenario.tolerance
    session().controls.set_aim(scenario.aim, scenario.settings)


def name_of(graph: Graph, scenario: Scenario) -> str:
    return stored.simulation_name(visitor(), graph, scenario, session().controls.device)


def job_of(run: str) -> Job | None:
    return training.job_for(Request(run, "simulation"))


def check(graph: Graph, scenario: Scenario) -> None:
    allowance = services.store().allowance
    check_scenario(graph, scenario, allowance.minutes if allowance else MOST_MINUTES)


def start(graph: Graph, scenario: Scenario) -> None:
    """One that is stored or under way is not run twice."""
    run, store = name_of(graph, scenario), services.store()
    is_there = (found := load(run, graph, scenario)) and found.done == scenario.rounds
    if not is_there:
        check(graph, scenario)
        services.pool().check_room(visitor(), 1, in_sweep=False)
    stored.add_simulation(store, visitor(), graph, scenario, session().controls.device)
    if not is_there:
        services.pool().submit(visitor(), Request(run, "simulation"))


def load(run: str, graph: Graph, scenario: Scenario) -> Simulation | None:
    """The rounds so far. This tab keeps the last that it read."""
    store, memory = services.store(), st.session_state
    # A file's time may not show a quick change, and the last of those comes before its job ends.
    key = run, store.simulation_written(run), job_of(run) is None
    last, found = memory.get("over_time.loaded", (None, None))
    if last != key:
        found = stored.stored_simulation(store, run, population(graph, scenario.settings))
        memory["over_time.loaded"] = key, found
    simulation: Simulation | None = found
    return simulation


def delete(run: str) -> None:
    training.stop(Request(run, "simulation"))
    training.delete(run)
    st.session_state.pop("over_time.loaded", None)


def _own(scenario: Scenario) -> dict[str, Any]:
    return {name: value for name, value in asdict(scenario).items() if name not in _SHARED}
