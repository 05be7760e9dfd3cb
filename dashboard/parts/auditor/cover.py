"""The names and fields that the auditor fills in for the reports."""

import streamlit as st

from dashboard.parts.text import plain
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session import state
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.report.documents.lettering import unprintable_note
from fairegm_core.report.documents.small_groups import hiding_note
from fairegm_core.values.cover import ABOUT, FIELDS, LONGEST_NAME, MOST_HIDDEN, STATEMENT, Cover
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.result import Audit

_SAVED = "cover.saved"
NAMES_IN_A_ROW = 3


def offer_cover(audit: Audit) -> None:
    run, cover = state.audit_key(), audit.cover
    st.caption(
        "All of this is optional. The names show wherever this audit does, and the rest in "
        "both reports. "
        "FairEGM never writes the opinion. Save before you download."
    )
    with st.form(f"cover.{run}", border=False, enter_to_submit=False):
        texts = {"title": _field("title", cover, run)}
        names = _group_names(audit, run)
        for column, name in zip(st.columns(len(ABOUT)), ABOUT, strict=True):
            with column:
                texts[name] = _field(name, cover, run)
        texts |= {name: _field(name, cover, run) for name in STATEMENT}
        hide_below = st.number_input(
            "In the reports, hide groups with fewer members than",
            0,
            MOST_HIDDEN,
            cover.hide_below,
            help="A figure for a group of two is a figure for two people. 0 hides none.",
            key=f"cover.{run}.hide_below",
            width=400,
        )
        if st.form_submit_button("Save", type="primary"):
            try:
                new = Cover(**texts, group_names=names, hide_below=hide_below)
                services.save_cover(visitor(), run, new, audit.within)
            except FairEGMError as error:
                st.error(plain(f"Nothing was saved. {error}"))
            else:
                st.session_state[_SAVED] = True
                st.rerun()
    if st.session_state.pop(_SAVED, False):
        st.success("Saved with the audit.")
    for note in filter(None, (hiding_note(audit), unprintable_note(audit))):
        st.info(plain(note))
    st.checkbox(
        "Name individuals in the report",
        key=f"findings.named.{run}",
        help="Adds the most suggested, and those with the least even lists. The PDF names nobody.",
        persist_state="session",
    )


def _field(name: str, cover: Cover, run: str) -> str:
    field = FIELDS[name]
    widget = st.text_area if field.is_prose else st.text_input
    text: str = widget(
        field.label, getattr(cover, name), max_chars=field.longest, key=f"cover.{run}.{name}"
    )
    return text


def _group_names(audit: Audit, run: str) -> dict[str, str]:
    names = {}
    for group, old in enumerate(names_in_data(audit)):
        if group % NAMES_IN_A_ROW == 0:
            columns = st.columns(NAMES_IN_A_ROW)
        names[old] = columns[group % NAMES_IN_A_ROW].text_input(
            plain(f"Name of the group {quoted(old)}"),
            audit.cover.group_names.get(old, ""),
            max_chars=LONGEST_NAME,
            key=f"cover.{run}.group.{group}",
        )
    return names
