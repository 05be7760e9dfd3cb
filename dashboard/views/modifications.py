"""Modifications: what the repair changed in the model's view of the graph."""

import streamlit as st

from dashboard.parts.charts import show_chart
from dashboard.parts.node_clicks import clickable_chart, clickable_table, open_person
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.explain.changes import features as feature_changes
from fairegm_core.explain.changes import links as link_changes
from fairegm_core.report.charts import changes as change_charts
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit, LinkWeights

LISTED = 200
WEIGHT = st.column_config.NumberColumn(format="%.3f")


def show() -> None:
    audit = state.require_audit()
    method = METHODS[audit.settings.method]
    if audit.modification is None:
        subject = "Nothing was trained" if audit.uploaded else f"{method.label}: {method.summary}"
        st.info(
            plain(subject.removesuffix("."))
            + ". This run holds no modification of the graph. GFO, CFO and FEW each make one."
        )
        state.link_to("train", "Go to Train")
        return
    st.markdown(plain(f"{method.label}: {method.summary}"))
    if isinstance(audit.modification, LinkWeights):
        _show_link_weights(audit)
        return
    _show_shift(audit)
    if method.uses_c:
        _show_added_nodes(audit)


def _show_link_weights(audit: Audit) -> None:
    st.markdown(plain(" ".join(link_changes.describe_weights(audit))))
    st.dataframe(
        link_changes.summarise_weights(audit).by_kind,
        column_config={"_index": "Kind of link", "Average": WEIGHT, "Median": WEIGHT},
    )
    show_chart(change_charts.group_weight_chart(audit), "modifications.groups")

    st.subheader("Link by link", anchor=False)
    across_only = st.toggle("Only links across groups", key="modifications.across")
    picture = change_charts.link_picture(audit, across_only=across_only)
    if picture is None:
        st.info("No such link was turned up or down.")
        return
    clicked = clickable_chart(picture, f"modifications.{state.audit_key()}.{across_only}")
    if clicked is not None:
        open_person(clicked)
    for tab, up in zip(st.tabs(["Turned up", "Turned down"]), (True, False), strict=True):
        entries = link_changes.most_turned(audit, LISTED, up=up, across_only=across_only)
        table = link_changes.weight_table(audit, entries)
        tab.dataframe(table, hide_index=True, column_config={"Weight": WEIGHT})
    st.caption(
        f"Each table holds up to {LISTED} links, the furthest from 1 first. "
        "The downloads on Findings have every weight."
    )


def _show_shift(audit: Audit) -> None:
    st.markdown(plain(" ".join(feature_changes.describe_shift(audit))))
    if not feature_changes.summarise_shift(audit).by_node.any():
        st.stop()
    st.caption(feature_changes.shift_caveat(audit))
    show_chart(change_charts.shift_chart(audit), "modifications.shift")
    st.subheader(f"Which {audit.network.noun} moved most", anchor=False)
    table = feature_changes.moved_nodes(audit, LISTED)
    clicked = clickable_table(
        table, f"modifications.{state.audit_key()}", {"Size of shift": WEIGHT}
    )
    if clicked is not None:
        open_person(clicked)
    st.caption(
        "The size of a shift is the length of that node's row of W_f. It has no unit, so compare "
        "sizes within this run only. Click a row to open it in People."
    )


def _show_added_nodes(audit: Audit) -> None:
    st.subheader("The added nodes", anchor=False)
    show_chart(change_charts.added_node_chart(audit), "modifications.added")
    table = feature_changes.added_nodes(audit, LISTED).table
    st.dataframe(table, hide_index=True, column_config={"Strength": WEIGHT})
    st.caption(
        "Strength is the typical size of the shift that one added node gives. Added nodes are "
        "imaginary, and are never suggested to anyone."
    )
