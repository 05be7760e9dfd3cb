"""Modifications: what the repair changed in the model's view of the graph, and for whom."""

import streamlit as st

from dashboard.parts.charts import show_chart
from dashboard.parts.downloads import offer_repaired_vectors
from dashboard.parts.node_clicks import clickable_table, open_person
from dashboard.parts.standard_controls import pick_k_of
from dashboard.parts.text import plain
from dashboard.pictures import changes as pictures
from dashboard.session import state
from fairegm_core.explain.changes import effects
from fairegm_core.explain.changes import features as feature_changes
from fairegm_core.explain.changes import links as link_changes
from fairegm_core.explain.findings.repair import needed_none, search_summary
from fairegm_core.measure.standing import reached
from fairegm_core.report.charts import changes as change_charts
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit, LinkWeights

LISTED = 200
STRENGTH = st.column_config.NumberColumn(format="%.2g")
KEY = "modifications"


def show() -> None:
    audit = state.require_audit()
    method = METHODS[audit.settings.method]
    if audit.modification is None:
        is_lists = audit.uploaded and not audit.vectors
        subject = "Nothing was trained" if is_lists else f"{method.label}: {method.summary}"
        makers = "GFO and CFO" if audit.vectors else "GFO, CFO and FEW"
        st.info(
            plain(subject.removesuffix("."))
            + f". This run holds no modification. {makers} each make one."
        )
        state.link_to("train", "Go to Train")
        return
    st.markdown(plain(f"{method.label}: {method.summary}"))
    offer_repaired_vectors(audit)
    if needed_none(audit):
        st.info(plain(search_summary(audit)))
        state.link_to("train", "Choose a narrower tolerance, or a strength, under Train")
    elif isinstance(audit.modification, LinkWeights):
        if (found := reached(audit)) and not found.met:
            st.warning(plain(search_summary(audit)))
        _show_link_weights(audit)
        _show_effect(audit)
    elif not feature_changes.summarise_shift(audit).by_node.any():
        st.info(plain(" ".join(feature_changes.describe_shift(audit))))
    else:
        if method.uses_c:
            _show_added_nodes(audit)
        _show_effect(audit)
        _show_shift(audit)


def _follow(clicked: int | None) -> None:
    if clicked is not None:
        open_person(clicked)


def _show_effect(audit: Audit) -> None:
    st.subheader("Where the groups moved", anchor=False)
    moves = st.container()
    st.subheader("Whose suggestions changed most", anchor=False)
    k = pick_k_of(audit)
    with moves, st.spinner("Measuring…"):
        sentences = effects.describe_effect(audit, k)
    with moves:
        pictures.show_group_moves(audit, k, KEY)
        st.markdown(plain(" ".join(sentences)))
    table = effects.most_changed(audit, k, LISTED)
    _follow(clickable_table(table, f"{KEY}.{state.audit_key()}.{k}", {}))
    st.caption("Click a row to see both lists in People.")


def _show_link_weights(audit: Audit) -> None:
    st.subheader("Link by link", anchor=False)
    wanted, clicked = pictures.show_turned_links(audit, KEY)
    _follow(clicked)
    st.markdown(plain(" ".join(link_changes.describe_weights(audit))))
    up, down, kinds = st.tabs(["Turned up", "Turned down", "By kind of link"])
    for tab, way in ((up, True), (down, False)):
        entries = link_changes.turned_links(audit, wanted, up=way)
        table = link_changes.weight_table(audit, link_changes.furthest(audit, entries, LISTED))
        tab.dataframe(table, hide_index=True, height=250)
        tab.caption(
            f"Up to {LISTED} of the chosen links, the largest change first. "
            "The downloads on Findings have every weight as it was trained."
        )
    kinds.dataframe(link_changes.kinds_table(audit), hide_index=True)
    show_chart(change_charts.group_weight_chart(audit), f"{KEY}.groups")


def _show_shift(audit: Audit) -> None:
    st.subheader("The shift itself", anchor=False)
    st.markdown(plain(" ".join(feature_changes.describe_shift(audit))))
    st.caption(feature_changes.shift_caveat(audit))
    if chart := change_charts.shift_chart(audit):
        show_chart(chart, f"{KEY}.shift")


def _show_added_nodes(audit: Audit) -> None:
    st.subheader("The added nodes", anchor=False)
    _follow(pictures.show_added_nodes(audit, KEY))
    table = feature_changes.added_nodes(audit, LISTED).table
    st.dataframe(table, hide_index=True, column_config={"Strength": STRENGTH})
    st.caption(
        "Strength is the typical size of the shift that one added node gives, and it serves most "
        "the group whose members it shifts furthest. Added nodes are imaginary, and are never "
        "suggested to anyone."
    )
    show_chart(change_charts.added_node_chart(audit), f"{KEY}.added")
