"""What a page may ask for: the current graph and audit, and results from the workers."""

from dataclasses import replace

import streamlit as st

from dashboard.navigation import go_to as go_to
from dashboard.navigation import link_to as link_to
from dashboard.parts.attribute_picker import chosen_attribute
from dashboard.parts.text import plain
from dashboard.parts.waiting import Curves, show_curves, show_progress
from dashboard.server import services
from dashboard.server.services import sample as sample
from dashboard.server.visitor import visitor
from dashboard.session import training
from dashboard.session.address import is_about, is_on, open_run, write_address
from dashboard.session.choices import session
from fairegm_core.common.arrays import Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs.jobs import Request
from fairegm_core.store.names import run_name
from fairegm_core.store.record import RunRecord
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings


def current_graph() -> Graph | None:
    return session().graph


def set_graph(graph: Graph | None) -> None:
    if graph is not session().graph:
        session().graph, session().controls.aim_groups = graph, None
        write_address()


def require_graph() -> Graph:
    graph = current_graph()
    if graph is None:
        st.info("Choose a graph first: a sample, or your own files.")
        link_to("data", "Go to Data")
        st.stop()
    return graph


def current_run() -> str | None:
    run = session().run
    if run and not services.store().holds(visitor(), run):
        st.info("The audit that was open has been deleted, or has expired.")
        run = session().run = None
        write_address()
    return run


def require_audit(*, briefly: bool = False) -> Audit:
    """`briefly` leaves the settings of a finished run for the page to give further down."""
    run = current_run()
    if run is None:
        if current_graph() is None:
            st.info("There is no audit to show yet. Choose a graph, and train on it.")
            link_to("data", "Go to Data")
        else:
            st.info("There is no audit to show yet. Train on the graph that you chose.")
            link_to("train", "Go to Train")
        link_to("history", "Open a past audit")
        st.stop()
    if record := services.store().record(run):
        names = title_of_run(run), describe(record, briefly=briefly and record.finished)
        st.caption(plain(" · ".join(filter(None, names))))
        if changed := _changed_since(run, record):
            st.warning(
                f"You have since chosen {changed}. This page still shows the run named above. "
                "Train again to see your new choice."
            )
    audit = await_run(run, curves=show_curves)
    if audit is None:
        st.stop()
    return audit


def describe(record: RunRecord, *, briefly: bool = False) -> str:
    what = (
        METHODS[record.settings.method].label if briefly and not record.uploaded else record.label
    )
    what += ", on your vectors" * (briefly and record.settings.on_vectors)
    return f"{record.graph_name}, by {attribute_label(record.settings)}: {what}"


def title_of_run(run: str) -> str:
    """What the visitor has called it, if anything."""
    added = services.store().cover(visitor(), run)
    return added[0].title if added else ""


def attribute_label(settings: Settings) -> str:
    return " × ".join(filter(None, [settings.sensitive, settings.grouping.cross]))


def audit_key() -> str:
    """Names the current audit, for the keys of widgets and caches."""
    return session().run or ""


def open_audit(audit: Audit) -> None:
    show_run(_stored(audit))


def show_run(run: str) -> None:
    open_run(run)
    write_address()


def start_audit(graph: Graph, attribute: Settings) -> None:
    """With the visitor's present choices, which start as the ranker and a search."""
    start_run(graph, session().controls.on(attribute))


def start_run(graph: Graph, settings: Settings) -> None:
    [run] = training.start(graph, [settings], session().controls.device)
    if earlier := session().run:
        services.carry_names(visitor(), earlier, run)
    session().graph = graph
    if run == session().passing_run:  # It is now wanted for its own sake.
        session().passing_run = None
    show_run(run)


def replace_run(graph: Graph, settings: Settings) -> None:
    """As `start_run`, but the run that was last started this way goes if it has not finished."""
    run, passing = (
        run_name(visitor(), graph, settings, session().controls.device),
        session().passing_run,
    )
    is_new = not is_held(run)  # One that was asked for in another way is not ours to drop.
    if passing is not None and passing != run:
        # Held first, or the graph and its baseline would go with their last run.
        services.store().add_run(visitor(), graph, settings, session().controls.device)
        training.drop_unfinished(passing)
    start_run(graph, settings)
    session().passing_run = run if is_new or passing == run else None


def is_held(run: str) -> bool:
    return services.store().holds(visitor(), run)


def has_audit_of(graph: Graph, attribute: Settings) -> bool:
    """Whether the current run, finished or not, is of this graph and these groups."""
    run = session().run
    record = services.store().record(run) if run and is_held(run) else None
    if run is None or record is None or not is_about(graph, run, record):
        return False
    settings = record.settings
    return (settings.sensitive, settings.grouping) == (attribute.sensitive, attribute.grouping)


def await_audit(graph: Graph, settings: Settings) -> Audit | None:
    run = run_name(visitor(), graph, settings, session().controls.device)
    if not services.store().holds(visitor(), run):
        training.start(graph, [settings], session().controls.device)
    return await_run(run, graph)


def await_run(
    run: str, graph: Graph | None = None, *, curves: Curves | None = None
) -> Audit | None:
    """The run's audit, or else None, having drawn its progress or why it has none."""
    store = services.store()
    # In this order, because a job leaves the pool only after its record says that it finished.
    job, record = training.job_for(Request(run)), store.record(run)
    if job and job.active and record:
        show_progress(job, record.settings.method_label, curves=curves)
        return None
    if record is None or record.finished:
        try:
            return services.load_own_audit(visitor(), run)
        except FairEGMError as error:
            st.error(plain(str(error)))
    elif job and job.error:
        st.error(plain(job.error))
    else:
        st.info("This run did not finish: it was stopped, or the server was.")
    if graph is None and is_on(current_graph(), run):
        graph = current_graph()
    if (graph or store.has_graph(run)) and st.button("Train it again", key=f"again.{run}"):
        again = training.start_again(run, graph)
        if session().run == run:
            show_run(again)
        st.rerun()
    return None


def await_projection(audit: Audit, view: str, algorithm: str) -> Floats | None:
    request = Request(_stored(audit), "projection", view, algorithm)
    job = training.job_for(request)
    if stored := services.store().projections(request.run).get(request.projection_key):
        return stored["points"]
    # A request that was asked for and has no job was stopped, and must not start by itself.
    asked: set[Request] = st.session_state.setdefault("state.asked", set())
    if not (job and job.active):
        if job and job.error:
            st.error(plain(job.error))
        if (job or request in asked) and not st.button("Draw the picture", key=f"again.{request}"):
            return None
        services.pool().check_room(visitor(), 1, in_sweep=False)
        job = services.pool().submit(visitor(), request)
        asked.add(request)
    show_progress(job, "the picture")
    return None


def _stored(audit: Audit) -> str:
    run = services.run_of.get(audit)
    if run is None or not services.store().holds(visitor(), run):
        run = services.run_of[audit] = services.store().add_audit(visitor(), audit)
    return run


def _changed_since(run: str, record: RunRecord) -> str | None:
    graph, controls, settings = current_graph(), session().controls, record.settings
    if graph is None:
        return None
    trained_here = services.store().has_graph(run)
    if not is_about(graph, run, record):
        return f"another graph ({plain(graph.name)})" if trained_here else None
    attribute = chosen_attribute(graph)
    if attribute and controls.on(attribute) != controls.on(settings):
        return "another attribute, or other groups or features"
    # Every page judges the run by the present standard, so a new one leaves nothing out of date.
    as_run = replace(controls)
    as_run.take_standard(settings)
    if trained_here and as_run.on(settings) != settings:
        return f"other settings ({plain(controls.on(settings).label)})"
    return None
