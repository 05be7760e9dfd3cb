"""The network before any audit: search it, click it, and go on to People."""

import streamlit as st

from dashboard.parts.node_clicks import open_person_by_id
from dashboard.parts.text import plain
from dashboard.pictures.network import await_drawing, show_network
from dashboard.session import state
from fairegm_core.common.errors import FairEGMError
from fairegm_core.experiments.tradeoff import population
from fairegm_core.explain.nodes import full_name
from fairegm_core.explain.people.person import describe_links
from fairegm_core.explain.people.search import search
from fairegm_core.report.charts.network import network_chart
from fairegm_core.values.graph import Graph
from fairegm_core.values.problem import Network
from fairegm_core.values.settings import Settings

OFFERED = 50


def explore(graph: Graph, attribute: Settings) -> None:
    network, picture = population(graph, attribute), st.container()
    found, clicked = _find(network), None
    with picture:
        if drawing := await_drawing(network):
            clicked = show_network(network_chart(network, drawing, found), "data_network")
    node = found if clicked is None else clicked
    if node is None:
        return
    audited = state.has_audit_of(graph, attribute)
    if clicked is not None and audited:
        open_person_by_id(network.ids[node])
    absent = (
        " Not in the sample that is drawn." if drawing and node not in drawing.part.nodes else ""
    )
    with picture.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(describe_links(network, node) + absent))
        pressed = st.button("Open in People" if audited else "Audit, and open in People")
    if pressed:
        try:
            if not audited:
                state.start_audit(graph, attribute)
        except FairEGMError as error:
            st.error(plain(str(error)))
        else:
            open_person_by_id(network.ids[node])


def _find(network: Network) -> int | None:
    left, right = st.columns(2)
    query = left.text_input(
        "Find in the network",
        key=f"explorer.query.{network.name}",
        type="search",
        placeholder="Find a name or id",
        label_visibility="collapsed",
    ).strip()
    if not query:
        return None
    found = search(network, query)
    if len(found) == 0:
        right.caption(plain(f"No name or id holds “{query}”."))
        return None
    chosen: int = right.selectbox(
        "Matches",
        found[:OFFERED].tolist(),
        format_func=lambda node: full_name(network, node),
        label_visibility="collapsed",
    )
    return chosen
