"""Keeps the URL and the session in step, so that a refresh or a link opens the same experiment.

A run on a sample is spelt out, so that anyone can repeat it. Any other run is given by its name
in the store, and an upload by a token. Both open for their own visitor alone.
"""

import streamlit as st

from dashboard.parts.attribute_picker import remember_attribute
from dashboard.parts.text import plain
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import training, upload
from dashboard.session.choices import session
from fairegm_core.archive.graph_file import graph_digest
from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs.query import SETTINGS_KEYS, settings_from_query, settings_to_query
from fairegm_core.samples.table import SAMPLES
from fairegm_core.store.names import graph_name, graph_of, run_name
from fairegm_core.store.record import RunRecord
from fairegm_core.values.graph import Graph

KEYS = ("graph", "upload", "run", *SETTINGS_KEYS)


def write_address() -> None:
    """Call it whenever the session's graph or run has changed."""
    address = session().address = _describe_session()
    if address != _in_url():
        st.query_params.from_dict(address)  # This keeps the parameters that are bound to widgets.
    st.session_state["address.seen"] = address


def follow_address(page_title: str) -> None:
    """Opens what the URL names, if the visitor has come by a link, a refresh or Back."""
    memory, address = st.session_state, _in_url()
    moved = memory.get("address.page") != page_title
    if moved and address == memory.get("address.in_links"):
        write_address()  # Our own link, which may have been drawn before the session changed.
    elif address != memory.get("address.seen"):
        try:
            _open(address)
        except FairEGMError as error:
            st.warning(plain(f"This link could not be opened. {error}"))
        session().address = _describe_session()
        memory["address.seen"] = address
    memory["address.page"], memory["address.in_links"] = page_title, session().address


def open_run(run: str) -> None:
    """Makes one of the visitor's runs current, with its graph and its settings."""
    state, store = session(), services.store()
    store.renew(visitor(), run)
    state.run = run
    record = store.record(run)
    if not is_on(state.graph, run) and store.has_graph(run):
        try:
            state.graph = store.graph(run)
        except FairEGMError as error:
            st.warning(plain(str(error)))
    if record and state.graph and is_about(state.graph, run, record):
        remember_attribute(state.graph, record.settings)
        if not record.uploaded:
            state.controls.take(record.settings)
    if record:
        state.controls.take_standard(record.settings)


def is_on(graph: Graph | None, run: str) -> bool:
    return graph is not None and graph_name(visitor(), graph) == graph_of(run)


def is_about(graph: Graph, run: str, record: RunRecord) -> bool:
    """An audit that was not trained here holds no graph, so only its name can be compared."""
    if services.store().has_graph(run):
        return is_on(graph, run)
    return graph.name == record.graph_name


def _in_url() -> dict[str, str]:
    return {key: st.query_params[key] for key in KEYS if key in st.query_params}


def _describe_session() -> dict[str, str]:
    graph, run = session().graph, session().run
    named = {"run": run} if run else {}
    if graph and (token := upload.token_for(graph)):
        return {"upload": token} | named
    if graph is None or graph.sample not in SAMPLES:
        return named
    if graph_digest(graph) != graph_digest(services.sample(graph.sample)):
        return named
    address = {"graph": graph.sample}
    if run and is_on(graph, run) and (record := services.store().record(run)):
        address |= settings_to_query(record.settings)
        if run == run_name(visitor(), graph, record.settings, "auto"):
            return address
    return address | named


def _open(address: dict[str, str]) -> None:
    state, store = session(), services.store()
    graph = None
    if "graph" in address:
        if address["graph"] not in SAMPLES:
            raise FairEGMError(f"It names no sample. The samples are: {', '.join(SAMPLES)}.")
        graph = state.graph = services.sample(address["graph"])
    elif "upload" in address:
        graph = upload.recover(address["upload"])
        state.graph = graph or state.graph
        if graph is None and "run" not in address:
            raise FairEGMError("Its files are no longer here. Upload them again on the Data page.")

    run = address.get("run", "")
    is_experiment = "graph" in address and address.keys() & SETTINGS_KEYS
    if graph and is_experiment and not store.holds(visitor(), run):
        default = {"sensitive": SAMPLES[address["graph"]].sensitive}
        settings = settings_from_query(default | address)
        run = run_name(visitor(), graph, settings, "auto")
        # A refresh must not start again what the visitor has stopped.
        if not store.holds(visitor(), run):
            training.start(graph, [settings], "auto")
    if store.holds(visitor(), run):
        open_run(run)
        state.graph = graph or state.graph
    elif run:
        raise FairEGMError("Its audit was deleted, has expired, or belongs to someone else.")
