"""The invented log, to audit in one click or to download as an example."""

from dataclasses import replace

import streamlit as st

from dashboard.parts.auditor.columns import open_with_columns
from dashboard.parts.downloads import offer_example
from dashboard.session import state
from dashboard.session.choices import session
from fairegm_core.own_lists.audit import audit_reading
from fairegm_core.own_lists.options import ListOptions
from fairegm_core.own_lists.read import read_lists
from fairegm_core.readers.files import File
from fairegm_core.samples import log
from fairegm_core.values.settings import Settings


def offer_sample_log() -> None:
    if not st.button("Try an invented log", icon=":material/play_arrow:", help=log.DESCRIPTION):
        return
    with st.spinner("Measuring…"):
        graph, options = (
            state.sample("workplace"),
            ListOptions(by="variant", outcome_column="clicked"),
        )
        reading = read_lists([File(log.NAME, log.sample_log(graph))], graph, options)
        settings = session().controls.on(Settings(sensitive="gender"), "base")
        settings = replace(settings, tolerance=session().controls.tolerance)
        open_with_columns(audit_reading(graph, settings, reading), graph)
    state.go_to("findings")


def offer_sample_file() -> None:
    graph = state.sample("workplace")
    offer_example(log.NAME, lambda: log.sample_log(graph))
