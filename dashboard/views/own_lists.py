"""Auditing a recommender that is already in use, from its lists."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard.parts.attribute_picker import pick_attribute
from dashboard.parts.auditor.columns import open_with_columns
from dashboard.parts.list_corrections import offer_undo, pick_split_and_outcome, show_corrections
from dashboard.parts.question import show_question
from dashboard.parts.sample_log import offer_sample_file, offer_sample_log
from dashboard.parts.standard_controls import pick_aim, pick_tolerance, pick_top
from dashboard.parts.text import plain
from dashboard.session import state
from dashboard.session.choices import session
from dashboard.session.lists_upload import ListsUpload, lists_upload
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.tradeoff import population, usual_top
from fairegm_core.own_lists.audit import audit_reading
from fairegm_core.own_lists.files.export import open_export
from fairegm_core.own_lists.later import read_later_links
from fairegm_core.own_lists.people.in_lists import NoGroupsError, people_in_lists
from fairegm_core.own_lists.people.table import people_in_table
from fairegm_core.own_lists.preview import first_list
from fairegm_core.own_lists.read import read_lists
from fairegm_core.own_lists.reading import Reading
from fairegm_core.readers.files import File
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.samples.table import FIRST_SAMPLE
from fairegm_core.values.graph import Graph

Uploads = Sequence[UploadedFile]


def show() -> None:
    st.markdown(
        "Audit the recommender that you really use. Upload what it suggested, and get the same "
        "findings with no training."
    )
    left, right = st.columns(2, gap="large")
    lists = left.file_uploader(
        "Its lists or its log, as they were exported",
        accept_multiple_files=True,
        key="own_lists.file",
        help="CSV, JSON, Parquet or Excel, in one file, in parts, or zipped. A row may hold one "
        "suggestion or a whole list.",
    )
    upload = lists_upload()
    if not lists:
        upload.follow((), ())
        right.markdown(
            "It must say who was shown whom. Next you can add a table of the people and their "
            "groups. No links are needed."
        )
        with right.container(horizontal=True, vertical_alignment="center"):
            offer_sample_log()
            offer_sample_file()
        return
    people = right.file_uploader(
        "The people and their groups, with or without links",
        accept_multiple_files=True,
        key="own_lists.people",
        help="Not needed if the lists say which group each person is in, or if they are for the "
        "network on the Data page.",
    )
    upload.follow(_ids(lists), _ids(people))
    if (graph := _people(upload, lists, people)) is None:
        return
    found = _read(upload, lists, graph)
    reading = found if isinstance(found, Reading) else None
    if isinstance(found, FairEGMError):
        _show_refusal(found, upload)
    else:
        _offer_audit(upload, found, graph)
    is_stuck = reading is None and not isinstance(found, QuestionError)
    with st.expander("Correct how the lists are read", expanded=is_stuck):
        names = reading.head.columns if reading else _headings(upload, lists, graph)
        show_corrections(upload, names, reading)
    offer_undo(upload)


def _ids(uploads: Uploads) -> tuple[str, ...]:
    return tuple(each.file_id for each in uploads)


def _files(uploads: Uploads) -> list[File]:
    return [File(each.name, each.getvalue()) for each in uploads]


def _read(upload: ListsUpload, lists: Uploads, graph: Graph) -> Reading | FairEGMError:
    options = upload.options
    return upload.once("lists", (graph, options), lambda: read_lists(_files(lists), graph, options))


def _headings(upload: ListsUpload, lists: Uploads, graph: Graph) -> list[str]:
    key = graph, upload.options
    found = upload.once("headings", key, lambda: open_export(_files(lists), *key).head.columns)
    return [] if isinstance(found, FairEGMError) else found


def _people(upload: ListsUpload, lists: Uploads, people: Uploads) -> Graph | None:
    """From their own files; or else from the lists or the Data page, whichever has them."""
    if people:
        chosen = upload.people_options
        found = upload.once(
            "people", (_ids(people), chosen), lambda: people_in_table(_files(people), chosen)
        )
        if isinstance(found, Graph):
            return found
        _show_refusal(found, upload, of_people=True)
        return None
    graph, options = state.current_graph(), upload.options
    if graph is not None and graph.sample != FIRST_SAMPLE:  # The visitor chose it.
        return graph
    # The groups do not depend on how the lists are split, and the people must stay the same.
    kept = replace(options, by=None, only=None, blend=None, outcome_column=None, outcome_value=None)
    found = upload.once("people", kept, lambda: people_in_lists(_files(lists), kept))
    if isinstance(found, Graph):
        return found
    graph = graph or state.sample(FIRST_SAMPLE)
    read = _read(upload, lists, graph)
    if isinstance(read, Reading | QuestionError) or options != kept:
        return graph
    if isinstance(found, NoGroupsError):
        st.info("Now add the table of people, with a column for their group, such as gender.")
    else:
        _show_refusal(found, upload)
    offer_undo(upload)
    return None


def _show_refusal(refusal: FairEGMError, upload: ListsUpload, *, of_people: bool = False) -> None:
    def answer(given: Answer) -> None:
        if of_people:
            upload.people_options = replace(upload.people_options, **given.changes)
        else:
            upload.options = upload.options.answered(given.changes)

    if isinstance(refusal, QuestionError):
        show_question(refusal, answer, "own_lists")
    else:
        st.error(plain(str(refusal)))


def _offer_audit(upload: ListsUpload, reading: Reading, graph: Graph) -> None:
    choices, preview = st.columns(2, gap="large")
    with preview:
        text, table = first_list(reading, graph)
        st.markdown(f"**One list, as it was read.** {plain(text)}")
        st.dataframe(table, hide_index=True, row_height=26, height="content")
        first = f"The {graph.noun} are the {len(graph.ids):,} of {graph.name}."
        notes = (first, *(() if len(graph.links) else graph.notes), *reading.notes)
        st.caption("\n".join(f"- {plain(note)}" for note in notes))
    with choices:
        settings = pick_attribute(graph, features=False)
        pick_split_and_outcome(upload, reading)
        if not settings:
            return
        # The reports say what these were before the figures were seen.
        pick_top(usual_top(graph))
        tolerance = pick_tolerance()
        pick_aim(population(graph, settings), settings)
        with st.expander("Add links that formed later, to measure recall"):
            later = st.file_uploader("A table of links", key="own_lists.later")
        if not st.button("Audit these lists", type="primary", width="stretch"):
            return
        with st.spinner("Measuring…"):
            links = read_later_links(_files([later])[0], graph) if later else None
            settings = replace(session().controls.on(settings, "base"), tolerance=tolerance)
            open_with_columns(audit_reading(graph, settings, reading, links), graph)
    state.go_to("findings")
