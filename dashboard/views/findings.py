"""The answer in a picture and in sentences, with the details under it by question."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.parts.auditor.columns import ask_of_other_columns
from dashboard.parts.auditor.cover import offer_cover
from dashboard.parts.charts import show_chart, show_side_by_side
from dashboard.parts.downloads import data_downloads, report_buttons
from dashboard.parts.reranking import offer_reranking
from dashboard.parts.standard_controls import (
    chosen_k,
    chosen_standard,
    pick_aim,
    pick_k_of,
    pick_tolerance,
    pick_top,
)
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.common.memo import remembered
from fairegm_core.explain.findings import caveats
from fairegm_core.explain.findings.answer import answer
from fairegm_core.measure.gather import Evidence, gather
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.ahead import work_ahead
from fairegm_core.report.sections import (
    CHECKED,
    COST,
    WHY,
    Builder,
    Section,
    definitions,
    opening_charts,
    questions_of,
)
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard

_COLOURS = {True: "green", False: "red"}


def show() -> None:
    audit = state.require_audit(briefly=True)
    top = st.container()  # The answer comes first, and the controls that it depends on under it.
    _controls(audit)
    standard = chosen_standard(audit)
    with top:
        with st.spinner("Measuring…"):
            evidence = gather(audit, standard, chosen_k(standard.top, audit.network.size))
        _answer(audit, evidence)

    questions = {ask: parts for ask, parts in _details(audit, evidence).items() if parts}
    tabs = st.tabs(list(questions), key=f"findings.tab.{COST in questions}", on_change="rerun")
    for parts, tab in zip(questions.values(), tabs, strict=True):
        # A tab shows its first part, and folds the rest.
        for place, (title, draw) in enumerate(parts.items() if tab.open else ()):
            key = f"findings.{title}"
            folded = tab.expander(title, key=key, on_change="rerun") if place else tab
            if folded.open:
                with folded:
                    draw()
    work_ahead(audit)


def _answer(audit: Audit, evidence: Evidence) -> None:
    found = answer(audit, evidence)
    for column, each in zip(st.columns(len(found.standings)), found.standings, strict=True):
        sign = f":{_COLOURS[each.within]}[{each.sign}]"
        column.subheader(f"{sign} {plain(each.text)}", anchor=False)
    show_side_by_side(opening_charts(audit, evidence), "findings.lists")
    st.markdown("\n".join(f"- **{ask}** {plain(text)}" for ask, text in found.lines.items()))
    if warnings := [*found.warnings, *caveats.left_out(audit)]:
        st.warning("\n\n".join(map(plain, warnings)))
    with st.container(horizontal=True, vertical_alignment="center"):
        report_buttons(audit, evidence)
        st.caption(caveats.whose_lists(audit))


def _details(audit: Audit, evidence: Evidence) -> dict[str, dict[str, Callable[[], object]]]:
    """The report's sections, and then the parts that ask something of the reader."""
    found: dict[str, dict[str, Callable[[], object]]] = {CHECKED: {}}
    for question, builders in questions_of(audit).items():
        found[question] = {t: partial(_draw, audit, evidence, each) for t, each in builders.items()}
    run = [f"This run: {audit.settings.label}."] * bool(audit.vectors or not audit.uploaded)
    text = "\n".join(f"- {plain(note)}" for note in (*run, *audit.network.notes))
    found[CHECKED]["The run and its data"] = partial(st.markdown, text)
    if audit.uploaded and audit.baseline.log is None and not audit.vectors:
        found[COST] = {"Re-rank": partial(offer_reranking, audit, evidence)} | found[COST]
    found[WHY]["Other columns"] = partial(ask_of_other_columns, audit, evidence)
    found["Report and files"] = {
        "Names and report": partial(offer_cover, audit),
        "Downloads": partial(data_downloads, audit),
    }
    return found


def _controls(audit: Audit) -> None:
    lengths, tolerance, aim = st.columns(3, gap="large")
    with lengths:
        pick_top(standard_of(audit).top)
        pick_k_of(audit)
    with tolerance:
        pick_tolerance()
    with aim:
        pick_aim(audit.network, audit.settings, names_in_data(audit))


@remembered
def _section(audit: Audit, build: Builder, standard: Standard, k: int) -> Section:
    return build(audit, gather(audit, standard, k))


def _draw(audit: Audit, evidence: Evidence, build: Builder) -> None:
    section = _section(audit, build, evidence.standard, evidence.k)
    for sentence in filter(None, section.sentences):
        st.markdown(plain(sentence))
    for place, column in enumerate(st.columns(len(section.charts)) if section.charts else ()):
        with column:
            show_chart(section.charts[place], f"findings.{build.__name__}.{place}")
    for table in section.tables:
        st.markdown(f"**{plain(table.title)}**")
        st.table(table.rows.map(plain).rename(columns=plain), hide_index=True, border="horizontal")
        st.caption(plain(table.note))
    if terms := definitions(section.terms).items():
        glossary = "\n\n".join(f"**{plain(name)}.** {plain(text)}" for name, text in terms)
        st.caption("What these words mean", help=glossary)
