"""People: one node's lists before and after, its neighbourhood, and what was changed for it."""

import streamlit as st

from dashboard.parts.charts import show_chart
from dashboard.parts.node_clicks import choose_node, chosen_node, clickable_chart, clickable_table
from dashboard.parts.standard_controls import pick_k_of
from dashboard.parts.text import plain
from dashboard.session import state
from fairegm_core.explain.nodes import full_name, group_name
from fairegm_core.explain.people import person
from fairegm_core.explain.people.changes import changes_for
from fairegm_core.explain.people.search import search
from fairegm_core.explain.terms import term
from fairegm_core.report.charts.person import mix_chart, neighbourhood_chart
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

OFFERED = 50
NUMBER = st.column_config.NumberColumn(format="%.3f")


def show() -> None:
    audit = state.require_audit()
    node, k = _pick(audit)
    if node is None:
        return
    st.subheader(plain(full_name(audit.network, node)), anchor=False)
    st.markdown("  \n".join(map(plain, person.describe_person(audit, node, k))))
    key = f"people.{state.audit_key()}.{node}.{k}"
    names = stage_names(audit)
    for stage, column in zip(names, st.columns(len(names)), strict=True):
        with column:
            st.markdown(f"**{plain(stage)}**")
            table = person.list_table(audit, stage, node, k)
            _follow(clickable_table(table, f"{key}.{stage}", {}), node)
    held_out = f" {term('held_out').label}: {term('held_out').definition}"
    st.caption(plain("Click a row to go there." + ("" if audit.uploaded else held_out)))
    show_chart(mix_chart(audit, node, k), "people.mix")
    if picture := neighbourhood_chart(audit, node):
        _follow(clickable_chart(picture, f"{key}.ring"), node)
    if len(names) > 1:
        st.subheader("What the method changed here", anchor=False)
        text, changes = changes_for(audit, node)
        st.markdown(plain(text))
        if changes is not None:
            numbers = dict.fromkeys(changes.select_dtypes("number").columns, NUMBER)
            st.dataframe(changes, hide_index=True, column_config=numbers)


def _follow(clicked: int | None, node: int) -> None:
    if clicked is not None and clicked != node:
        choose_node(clicked)
        st.rerun()


def _pick(audit: Audit) -> tuple[int | None, int]:
    """The node and the list length. The node is None when a search finds nothing."""
    network, key, names = audit.network, f"people.{state.audit_key()}", stage_names(audit)
    left, middle, right = st.columns([3, 4, 3])
    query = left.text_input(
        "Search by name or id",
        key=f"{key}.query",
        type="search",
        on_change=choose_node,
        args=[None],
    ).strip()
    with right:
        k = pick_k_of(audit)
    if query:
        found = search(network, query)
        more = f", the first {OFFERED} shown" if len(found) > OFFERED else ""
        heading = f"Matches ({len(found):,}{more})"
    else:
        stage = names[-1]
        if len(names) > 1:
            stage = st.radio(
                "Judge who is worst served by",
                names,
                index=1,
                format_func=plain,
                horizontal=True,
                key=f"{key}.stage",
                on_change=choose_node,
                args=[None],
            )
        found, heading = person.worst_served(audit, stage, k), "Worst served first"
    offered: list[int] = found[:OFFERED].tolist()
    chosen = chosen_node(network)
    if chosen is not None and chosen not in offered:
        offered, heading = [chosen, *offered], f"Your choice, then: {heading.lower()}"
    if not offered:
        st.info(plain(f"No name or id holds “{query}”. Try a part of it."))
        return None, k
    node = offered[0] if chosen is None else chosen
    box = f"{key}.node.{node}"  # A new key, so that the box follows a click made elsewhere.
    middle.selectbox(
        heading,
        offered,
        offered.index(node),
        format_func=lambda each: f"{full_name(network, each)} · {group_name(network, each)}",
        key=box,
        on_change=lambda: choose_node(st.session_state[box]),
        help="The worst served are those whose lists are furthest from the network's mix of "
        "groups: the most suggestions would have to be swapped to match it.",
    )
    return node, k
