"""A simulation on a page: waiting for it, its answer, its curves and its film."""

from collections.abc import Callable

import streamlit as st

from dashboard.parts.charts import NO_TOOLBAR, show_chart
from dashboard.parts.text import plain
from dashboard.parts.waiting import show_progress
from dashboard.pictures.network import await_drawing
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import simulations, state
from dashboard.session.choices import session
from fairegm_core.explain import over_time as words
from fairegm_core.report.charts.over_time import curve_chart, film
from fairegm_core.store.simulations import simulation_record
from fairegm_core.values.graph import Graph
from fairegm_core.values.scenario import Scenario
from fairegm_core.values.simulation import Simulation


def await_simulation(
    graph: Graph, scenario: Scenario, draw: Callable[[Simulation], None]
) -> Simulation | None:
    """The whole simulation; or else None, having drawn the rounds so far."""
    run = simulations.name_of(graph, scenario)
    services.store().renew(visitor(), run)

    def so_far() -> Simulation | None:
        return simulations.load(run, graph, scenario)

    def draw_so_far(*_: object) -> None:
        if found := so_far():
            draw(found)

    job = simulations.job_of(run)  # First, as a job ends only after its last round is stored.
    if job and job.active:
        show_progress(job, "the simulation", curves=draw_so_far)
        return None
    if (found := so_far()) and found.done == scenario.rounds:
        return found
    if job and job.error:
        st.error(plain(job.error))
    else:
        st.info(f"This simulation ended after {found.done if found else 0} of its rounds.")
    if st.button("Run it again"):
        simulations.start(graph, scenario)
        st.rerun()
    draw_so_far()
    return None


def show_answer(simulation: Simulation, group: int) -> None:
    st.subheader(plain(words.headline(simulation)), anchor=False)
    st.caption(plain(words.describe(simulation.scenario)))
    points = words.points(simulation, group).items()
    st.markdown("\n".join(f"- **{plain(lead)}** {plain(text)}" for lead, text in points))
    for warning in words.warnings(simulation):
        st.warning(plain(warning))


def show_curves(simulation: Simulation, group: int, *rows: tuple[str, ...]) -> None:
    for row in rows:
        for column, figure in zip(st.columns(len(row), gap="medium"), row, strict=True):
            with column:
                chart = curve_chart(simulation, figure, group)
                show_chart(chart, f"over_time_{figure}", config=NO_TOOLBAR)


def show_film(simulation: Simulation) -> None:
    names = words.assumption_names(simulation.scenario)
    chosen = st.segmented_control("Watch it happen", names, default=names[0], required=True)
    if drawing := await_drawing(simulation.network, 520):
        chart = film(simulation, drawing, names.index(chosen))
        show_chart(chart, "over_time_film", config=NO_TOOLBAR)


def list_simulations() -> None:
    """For Past audits."""
    store = services.store()
    if entries := store.entries(visitor(), simulations=True):
        box = st.expander(f"Simulations ({len(entries)})")
    for entry in entries:
        record = simulation_record(store, entry.run)
        title = "A simulation that is damaged"
        if record:
            scenario = record.scenario
            title = (
                f"{record.graph_name}, by {state.attribute_label(scenario.settings)}: "
                f"{words.describe(scenario)} {', '.join(words.assumption_names(scenario))}."
            ) + " Not finished." * (not record.finished)
        with box.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(title), width="stretch")
            if record and st.button("Open", key=f"open.{entry.run}"):
                graph, session().controls.device = store.graph(entry.run), record.device
                state.set_graph(graph)
                simulations.take(graph, record.scenario)
                state.go_to("over_time")
            st.button(
                "Delete", key=f"delete.{entry.run}", on_click=simulations.delete, args=[entry.run]
            )
