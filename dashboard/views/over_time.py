"""Over time: what many rounds of suggestions would do to the network, under stated assumptions."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.over_time import await_simulation, show_answer, show_curves, show_film
from dashboard.parts.standard_controls import chosen_standard, pick_aim, pick_tolerance
from dashboard.parts.text import plain
from dashboard.parts.widgets import bound
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import simulations, state
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.tradeoff import population
from fairegm_core.explain import over_time as words
from fairegm_core.report.exports import REPORT_FILE, download_name
from fairegm_core.report.html import report_html
from fairegm_core.report.over_time import ends_table, is_of
from fairegm_core.report.tables.spreadsheet import csv_bytes
from fairegm_core.simulation.limits import duration, estimate_seconds
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.scenario import (
    REPAIRS,
    SUGGESTERS,
    Scenario,
    as_across,
    scenario_from_text,
    scenario_to_text,
)
from fairegm_core.values.settings import MAX_SEED
from fairegm_core.values.simulation import Simulation

IN_ADDRESS = "scenario"
CURVES = (("across",), ("links_per_person", "links_against_others"), ("top_tenth", "gini"))
READINESS = tuple(percent / 100 for percent in range(0, 101, 5))


def show() -> None:
    graph = state.require_graph()
    with st.container():
        _follow_link(graph)
    st.caption(
        plain(
            "Suggestions become links, and links become the next suggestions. This simulates "
            f"that on {graph.name}: with no recommender, a plain one, and a repaired one."
        )
    )
    if graph.vectors:
        st.info(
            "Your vectors cannot learn from new links, so a stand-in is simulated in their place."
        )
    assumptions = st.container()
    with st.expander("The groups, the recommender and the other assumptions"):
        if (attribute := pick_attribute(graph)) is None:
            assumptions.info("Choose an attribute to audit, in the box below.")
            return
        network = population(graph, attribute)
        _pick_the_rest()
        tolerance, aim = st.columns(2, gap="large")
        with tolerance:
            pick_tolerance()
        with aim:
            pick_aim(network, attribute)
    audit = _audit_of(network)
    with assumptions:
        group = _pick_assumptions(network)
        if audit and (measured := words.measured_acceptance(audit)):
            _offer_measured(*measured)
    scenario = simulations.chosen_scenario(attribute)
    is_held = state.is_held(simulations.name_of(graph, scenario))
    _write_link(scenario if is_held else None)
    if not is_held:
        simulations.check(graph, scenario)
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Run the simulation", type="primary", icon=":material/play_arrow:"):
                simulations.start(graph, scenario)
                st.rerun()
            st.caption(f"It takes roughly {duration(estimate_seconds(graph, scenario))}.")
    elif simulation := await_simulation(graph, scenario, lambda s: show_curves(s, group, *CURVES)):
        show_answer(simulation, group)
        show_curves(simulation, group, *CURVES)
        show_film(simulation)
        _details(simulation, audit)
    st.caption(plain(words.BASIS))


def _follow_link(graph: Graph) -> None:
    text = st.query_params.get(IN_ADDRESS)
    if text is None or text == st.session_state.get("over_time.link"):
        return
    st.session_state["over_time.link"] = text
    try:
        scenario = scenario_from_text(text)
        simulations.take(graph, scenario)
        # A refresh must not start again what the visitor has stopped.
        if not state.is_held(simulations.name_of(graph, scenario)):
            simulations.start(graph, scenario)
    except FairEGMError as error:
        st.warning(plain(f"This link could not be opened. {error}"))


def _write_link(scenario: Scenario | None) -> None:
    text = st.session_state["over_time.link"] = (
        scenario_to_text(scenario, briefly=True) if scenario else None
    )
    if text is None:
        st.query_params.pop(IN_ADDRESS, None)
    elif st.query_params.get(IN_ADDRESS) != text:
        st.query_params[IN_ADDRESS] = text


def _pick_assumptions(network: Network) -> int:
    """Gives the group that the curves follow."""
    own, (*columns, last) = simulations.choices(), st.columns([3, 3, 2], gap="large")

    def store(at: int, value: float) -> None:
        own["across"] = (*own["across"][:at], value, *own["across"][at + 1 :])

    hopeful = int(own["across"][1] > own["across"][0])
    for column, kind, at in zip(
        columns, ("Hopeful", "Doubtful"), (hopeful, 1 - hopeful), strict=True
    ):
        column.select_slider(
            f"{kind}: how readily another group is accepted",
            sorted({*READINESS, *own["across"]}),  # A link or a log may give any value.
            format_func=lambda value: f"{100 * value:g}%",
            help="At 100%, a suggestion from another group is accepted as often as one from the "
            "own group, at the same place in the list. At 0%, it never is.",
            **bound(f"over_time.{kind}", own["across"][at], partial(store, at)),
        )
    names = network.group_names
    name = last.selectbox(
        "Group to follow",
        names,
        index=words.smallest_group(network),
        key=f"over_time.group.{network.attribute}",
        help="The smallest, at first. The table at the end has them all.",
    )
    return names.index(name)


def _offer_measured(value: float, source: str) -> None:
    own = simulations.choices()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"Use the measured {100 * value:g}%",
            on_click=lambda: own.update(across=as_across(value)),
            disabled=value in own["across"],
        )
        st.caption(plain(source), width="stretch")


def _pick_the_rest() -> None:
    own = simulations.choices()

    def tied(name: str) -> dict[str, Any]:
        return bound(f"over_time.{name}", own[name], partial(own.__setitem__, name))

    def slider(label: str, name: str, steps: Iterable[float], meaning: str) -> None:
        options = sorted({*steps, own[name]})
        st.select_slider(label, options, format_func="{:g}".format, help=meaning, **tied(name))

    if own["method"] not in (repairs := REPAIRS[own["recommender"]]):
        own["method"] = repairs[0]
    own["accept"] = min(own["accept"], own["shown"])
    first, second, third = st.columns(3, gap="large")
    with first:
        labels = {name: label.capitalize() for name, label in SUGGESTERS.items()}
        st.selectbox("Who suggests", labels, format_func=labels.__getitem__, **tied("recommender"))
        st.selectbox("Repair", repairs, format_func=lambda n: METHODS[n].label, **tied("method"))
    with second:
        meaning = "The repair is made for lists of this length."
        slider("Suggestions shown each round", "shown", range(1, 21), meaning)
        meaning = "On average, for each person, if all are from their own group."
        slider("Of those, how many are accepted", "accept", (0, 0.1, 0.2, 0.3, 0.5, 1), meaning)
        meaning = "The longer it rests, the further down their lists people get."
        slider("Rounds before a refused one may return", "rest", (1, 2, 3, 5, 10, 20), meaning)
    with third:
        slider("Rounds", "rounds", (1, 2, 3, 5, 10, 20, 30, 50, 100), "Each ends with new links.")
        with st.container(horizontal=True):
            meaning = "It is run once for each, with other luck. The bands show their range."
            st.number_input("Seeds", 1, help=meaning, **tied("seeds"))
            st.number_input("First seed", 0, MAX_SEED, **tied("seed"))


def _audit_of(network: Network) -> Audit | None:
    """The current one, if it is of these people and groups."""
    run = state.current_run()
    if run is None or not services.store().finished(run):
        return None
    try:
        audit = services.load_own_audit(visitor(), run)
    except FairEGMError:
        return None
    return audit if is_of(network, audit) else None


def _details(simulation: Simulation, audit: Audit | None) -> None:
    table = ends_table(simulation)
    with st.expander(table.title):
        st.table(table.rows.map(plain), hide_index=True, border="horizontal")
        st.caption(plain(table.note))
    options: dict[str, Any] = {"on_click": "ignore", "icon": ":material/download:"}
    with st.container(horizontal=True):
        if audit:
            build = partial(report_html, audit, chosen_standard(audit), simulation=simulation)
            name = download_name(audit, REPORT_FILE)
            st.download_button("The audit’s report, with this", build, name, "text/html", **options)
        for at, name in enumerate(words.assumption_names(simulation.scenario)):
            st.download_button(
                f"New links: {name}",
                partial(lambda at: csv_bytes(simulation.new_links(at)), at),
                f"new_links_{name.split()[0].lower()}.csv",
                **options,
            )
    st.caption(
        ("" if audit else "To put this in a report, audit the same graph and attribute first. ")
        + "The new links hold every id. To share a simulation of a sample, copy the address."
    )
