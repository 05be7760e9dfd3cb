"""The buttons that let an audit leave the browser. Each file is built when it is clicked."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.parts.auditor.columns import scan_made
from dashboard.session import state
from fairegm_core.archive.audit_file import audit_to_bytes
from fairegm_core.measure.gather import Evidence
from fairegm_core.measure.standing import standard_of
from fairegm_core.own_vectors.write import repaired_bytes, repaired_name
from fairegm_core.report import exports
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.exports import download_name, zip_bytes
from fairegm_core.report.html import report_html
from fairegm_core.report.tables.data import data_tables
from fairegm_core.report.tables.spreadsheet import csv_bytes, fits_xlsx, xlsx_bytes
from fairegm_core.values.result import Audit


def report_buttons(audit: Audit, evidence: Evidence) -> None:
    standard, k, scan = evidence.standard, evidence.k, scan_made(audit, evidence.standard)
    named = st.session_state.get(f"findings.named.{state.audit_key()}", False)
    _button(
        "Download the summary (PDF)",
        lambda: summary_pdf(audit, standard, k),
        download_name(audit, exports.SUMMARY_FILE),
        help="To sign and to send.",
        type="primary",
    )
    _button(
        "Download the report",
        lambda: report_html(audit, standard, k, name_individuals=named, scan=scan()).encode(),
        download_name(audit, exports.REPORT_FILE),
        help="All the details, in one file that opens offline in any browser, and prints.",
    )
    offer_repaired_vectors(audit)


def offer_repaired_vectors(audit: Audit) -> None:
    if name := repaired_name(audit):
        like = "With the same ids, width and format as your file."
        _button("Download the repaired vectors", lambda: repaired_bytes(audit), name, help=like)


def offer_example(name: str, build: Callable[[], bytes]) -> None:
    _button(name, build, name, type="tertiary")


def data_downloads(audit: Audit) -> None:
    st.caption("Unlike the reports, these hold every id and group, however small. Share with care.")
    with st.container(horizontal=True):
        _button(
            "Save the audit",
            lambda: audit_to_bytes(audit),
            download_name(audit, exports.AUDIT_FILE),
        )
        scan, name = scan_made(audit, standard_of(audit)), download_name(audit, "all.zip")
        _button("Everything, as a zip", lambda: zip_bytes(audit, scan()), name)
    st.caption("A saved audit reopens under Past audits, here or elsewhere, without training.")
    tables = data_tables(audit)
    name = st.selectbox("One table", tables, format_func=lambda name: tables[name].description)
    table_buttons(audit, name, tables[name].build())


def table_buttons(audit: Audit, name: str, table: pd.DataFrame) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        _button("Download as CSV", lambda: csv_bytes(table), download_name(audit, f"{name}.csv"))
        if fits_xlsx(table):
            file_name = download_name(audit, f"{name}.xlsx")
            _button("Download for Excel", lambda: xlsx_bytes(table, name), file_name)
        else:
            st.caption("This table is too large for an Excel workbook.")


def _button(label: str, build: Callable[[], bytes], name: str, **more: Any) -> None:
    st.download_button(label, build, name, on_click="ignore", icon=":material/download:", **more)
