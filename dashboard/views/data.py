"""Choose a sample or drop files, see what was understood, and start an audit."""

from dataclasses import replace

import streamlit as st

from dashboard.parts.attribute_picker import chosen_groups, pick_attribute
from dashboard.parts.charts import show_chart
from dashboard.parts.corrections import show_corrections
from dashboard.parts.downloads import offer_example
from dashboard.parts.question import show_question
from dashboard.parts.sample_log import offer_sample_log
from dashboard.parts.text import plain
from dashboard.parts.widgets import bound
from dashboard.pictures.explorer import explore
from dashboard.session import state
from dashboard.session.upload import Upload, upload
from fairegm_core.common.errors import FairEGMError
from fairegm_core.prepare.attributes import crossing
from fairegm_core.readers.files import File
from fairegm_core.readers.network.understand import Reading
from fairegm_core.report.graph_overview import (
    crossing_chart,
    crossing_sentence,
    link_rows,
    node_rows,
    size_chart,
    size_sentence,
)
from fairegm_core.report.tables.spreadsheet import csv_bytes
from fairegm_core.samples.table import FIRST_SAMPLE, SAMPLES
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings

_SHOWN_ROWS = 8
_WANTED_SAMPLE = "data.wanted_sample"


def show() -> None:
    _ask_what_they_have()
    files = upload()
    samples, own = st.columns([2, 3], gap="large")
    with samples:
        _follow_choices(files)
        _sample_controls()
    graph = state.current_graph()
    reading = files.reading if files.graph is graph else None
    with own:
        _drop_zone(files, in_use=reading is not None)

    with st.container():
        if graph is not None:
            st.subheader(plain(size_sentence(graph)), anchor=False)
        elif reading is not None and reading.question is not None:
            show_question(reading.question, files.answer, "data")
        elif reading is not None:
            st.error(plain(str(reading.refusal)))
    if reading is not None:
        _show_reading(files, reading)
    if graph is not None:
        _show_groups(graph)
        _show_contents(graph, with_notes=reading is None)


def _ask_what_they_have() -> None:
    st.markdown("Do recommendations keep groups apart? **What do you have** to find out with?")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**A network:** choose it below.", width="content")
        st.markdown("**A recommender’s output:**", width="content")
        state.link_to("own_lists", "Upload its lists or vectors")
        offer_sample_log()


def _follow_choices(files: Upload) -> None:
    """Done here and not in the widgets' callbacks, so that a spinner can show meanwhile."""
    if wanted := st.session_state.pop(_WANTED_SAMPLE, None):
        try:
            with st.spinner("Opening the sample…"):
                state.set_graph(state.sample(wanted))
        except FairEGMError as error:
            st.error(plain(str(error)))
    elif files.files and files.reading is None:
        with st.spinner("Reading your files…"):
            state.set_graph(files.read().graph)
    if state.current_graph() is None and not (files.reading and files.reading.refusal):
        state.set_graph(state.sample(FIRST_SAMPLE))


def _sample_controls() -> None:
    graph = state.current_graph()
    current = graph.sample if graph and graph.sample in SAMPLES else None
    st.selectbox(
        "A sample",
        list(SAMPLES),
        index=None,
        format_func=lambda name: SAMPLES[name].label,
        placeholder="Choose a sample",
        **bound("data.sample", current, lambda x: st.session_state.update({_WANTED_SAMPLE: x})),
    )
    if current:
        st.caption(SAMPLES[current].description)


def _drop_zone(files: Upload, *, in_use: bool) -> None:
    key = f"data.drop.{files.drops}"

    def keep() -> None:
        files.add(File(dropped.name, dropped.getvalue()) for dropped in st.session_state[key])

    def remove(names: list[str]) -> None:
        files.remove(names)
        if in_use:
            state.set_graph(None)
        elif files.files:
            files.read()  # Or the next run would take this for a wish to use them.

    st.file_uploader(
        "Or your own network’s files, in any order",
        accept_multiple_files=True,
        help="Excel, CSV, Parquet, Stata, SPSS, GraphML, GEXF, GML, Pajek, UCINET, JSON, SNAP, "
        "LINQS or MATLAB files, or a zip of them.",
        key=key,
        on_change=keep,
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if not files.files:
            st.caption("Templates to fill in:", width="content")
            graph = state.sample("workplace")
            offer_example("workplace-nodes.csv", lambda: csv_bytes(node_rows(graph)))
            offer_example("workplace-links.csv", lambda: csv_bytes(link_rows(graph)))
            return
        for name in files.files:
            st.button(
                plain(name),
                icon=":material/close:",
                help="Remove this file",
                key=f"data.remove.{name}",
                on_click=remove,
                args=([name],),
            )
        if len(files.files) > 1:
            st.button("Remove all", type="tertiary", on_click=remove, args=(list(files.files),))
        if not in_use:
            st.button("Use these files", on_click=files.correct, args=(files.options,))


def _show_reading(files: Upload, reading: Reading) -> None:
    with st.container():
        if reading.graph is not None:
            _show_list(reading.graph.notes)
        if files.is_answered:
            st.button("Change my answer", icon=":material/undo:", on_click=files.take_back)
    is_stuck = bool(reading.refusal and reading.tables and not reading.question)
    is_needed = is_stuck or (files.is_corrected and not files.is_answered)
    with st.expander("Correct how the files are read", expanded=is_needed):
        show_corrections(files, reading)


def _show_groups(graph: Graph) -> None:
    controls, picture = st.columns([2, 3], gap="large")
    with controls:
        settings = pick_attribute(graph)
        if settings is None:
            return
        _offer_audit(graph, settings)
    groups = chosen_groups(graph, settings)
    found = crossing(graph, groups)
    controls.markdown(plain(crossing_sentence(found)))
    left, right = st.columns(2, gap="large")
    with left:
        show_chart(size_chart(graph, groups), "data.sizes")
    if found is not None:
        with right:
            show_chart(crossing_chart(groups, found), "data.crossing")
    with picture:  # Last, so that nothing above waits for it.
        explore(graph, settings)


def _offer_audit(graph: Graph, settings: Settings) -> None:
    if graph.vectors:
        st.caption("The audit is of the vectors that you uploaded.")
        st.button(
            "Put my vectors aside",
            on_click=state.set_graph,
            args=[replace(graph, vectors=None) if len(graph.links) else None],
        )
    if st.button("Run the audit", type="primary", icon=":material/play_arrow:", width="stretch"):
        try:
            state.start_audit(graph, settings)
        except FairEGMError as error:
            st.error(plain(str(error)))
        else:
            state.go_to("findings")
    state.link_to("train", "Or choose the method and settings first")


def _show_contents(graph: Graph, *, with_notes: bool) -> None:
    st.subheader("First rows", anchor=False)
    nodes, links = st.columns([3, 2], gap="large")
    nodes.dataframe(node_rows(graph, _SHOWN_ROWS), hide_index=True)
    links.dataframe(link_rows(graph, _SHOWN_ROWS), hide_index=True)
    if with_notes:
        _show_list(graph.notes)


def _show_list(sentences: tuple[str, ...]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))
