"""The answer in a picture and in sentences, with the details folded under it."""

import streamlit as st

from dashboard.parts.charts import show_chart, show_side_by_side
from dashboard.parts.downloads import report_button
from dashboard.parts.further import further_tabs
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
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import Evidence, gather
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.ahead import work_ahead
from fairegm_core.report.charts.logs import parts_chart
from fairegm_core.report.charts.typical_lists import typical_list_charts
from fairegm_core.report.sections import Section, definitions, sections_of
from fairegm_core.report.tables.findings import key_figures
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard


def show() -> None:
    audit = state.require_audit(briefly=True)
    top = st.container()  # The answer comes first, and the controls that it depends on under it.
    _controls(audit)
    standard = chosen_standard(audit)
    with top:
        with st.spinner("Measuring…"):
            evidence = gather(audit, standard, chosen_k(standard.top, audit.network.size))
        _answer(audit, evidence)

    st.subheader("The details", anchor=False)
    further = further_tabs(audit, evidence)
    titles = [*sections_of(audit), *further]
    tabs = st.tabs(titles, key=f"findings.tab.{audit.uploaded}.{titles[0]}", on_change="rerun")
    for title, tab in zip(titles, tabs, strict=True):
        if not tab.open:
            continue
        with tab:
            if title in further:
                further[title]()
            else:
                _draw(_section(audit, title, standard, evidence.k), title)
    work_ahead(audit)


def _answer(audit: Audit, evidence: Evidence) -> None:
    found = answer(audit, evidence)
    st.subheader(plain(found.verdict), anchor=False)
    st.caption(plain(found.scope))
    if chart := parts_chart(audit, evidence):  # A picture of all together could hide a fault.
        show_side_by_side([chart], "findings.parts")
    else:
        show_side_by_side(typical_list_charts(audit, evidence), "findings.lists")
    st.markdown(
        "\n".join(f"- **{plain(ask)}** {plain(text)}" for ask, text in found.points.items())
    )
    if warnings := caveats.warnings(audit, evidence):
        st.warning("\n\n".join(map(plain, warnings)))
    figures = key_figures(audit, evidence.k)
    for column, figure in zip(st.columns(len(figures), border=True), figures, strict=True):
        with column.container(gap=None):
            meaning = term(figure.key)
            st.metric(plain(meaning.label), plain(figure.values), help=plain(meaning.definition))
            st.caption(plain(figure.yardsticks))
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        named = st.checkbox(
            "Name individuals in it",
            key=f"findings.named.{state.audit_key()}",
            help="Adds the most suggested, and those with the least even lists.",
        )
        with button:
            report_button(audit, evidence, name_individuals=named)
    run = "" if audit.uploaded else f"This run: {audit.settings.label}. "
    st.caption(f"{plain(run + caveats.basis(audit))} {plain(caveats.wrong_aim(audit))}")
    if audit.network.notes:
        # What was left out of uploaded lists changes the answer, so that is not folded away.
        with st.expander("How the data was read", expanded=audit.uploaded):
            st.markdown("\n".join(f"- {plain(note)}" for note in audit.network.notes))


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
def _section(audit: Audit, title: str, standard: Standard, k: int) -> Section:
    return sections_of(audit)[title](audit, gather(audit, standard, k))


def _draw(section: Section, title: str) -> None:
    for sentence in section.sentences:
        st.markdown(plain(sentence))
    if section.charts:
        columns = st.columns(len(section.charts))
        for position, (column, chart) in enumerate(zip(columns, section.charts, strict=True)):
            with column:
                show_chart(chart, f"findings.{title}.{position}")
    for table in section.tables:
        st.markdown(f"**{plain(table.title)}**")
        st.table(table.rows.map(plain).rename(columns=plain), hide_index=True, border="horizontal")
        st.caption(plain(table.note))
    if section.terms:
        with st.expander("What these words mean"):
            meanings = definitions(section.terms).items()
            st.markdown("\n".join(f"- **{plain(name)}.** {plain(text)}" for name, text in meanings))
