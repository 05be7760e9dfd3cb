"""Embeddings: maps of the modification, the baseline and the repaired model."""

import streamlit as st

from dashboard.parts.node_clicks import open_person
from dashboard.parts.text import plain
from dashboard.pictures.maps import show_maps
from dashboard.session import state
from fairegm_core.explain.terms import term
from fairegm_core.pictures.maps.projection import ALGORITHMS
from fairegm_core.pictures.maps.readability import readability
from fairegm_core.pictures.maps.rows import views_of
from fairegm_core.values.result import Audit


def show() -> None:
    audit = state.require_audit()
    views = views_of(audit)
    if not views:
        st.info("These lists were uploaded and nothing was trained, so there are no embeddings.")
        if len(audit.network.train):
            state.link_to("train", "Train a model on this graph")
        else:
            state.link_to("data", "Training needs links: choose a network on the Data page")
        return
    embedding = term("embedding")
    st.markdown(plain(f"{embedding.label}: {embedding.definition} A map lays them out flat."))
    if "outcome" not in views:
        st.info(plain(_why_baseline_only(audit)))
    algorithm = st.segmented_control(
        "Kind of map",
        ALGORITHMS,
        default="tsne",
        required=True,
        format_func=ALGORITHMS.__getitem__,
        key="embeddings.algorithm",
        persist_state="session",
        help="Both put similar nodes near each other. t-SNE is what the paper uses. UMAP tends "
        "to give tighter clusters, and takes longer the very first time.",
    )
    clicked = show_maps(audit, algorithm, f"embeddings.{state.audit_key()}")
    if clicked is not None:
        open_person(clicked)
    st.subheader("Can the group still be read?", anchor=False)
    st.markdown(plain(" ".join(readability(audit))))


def _why_baseline_only(audit: Audit) -> str:
    if audit.settings.method == "base":
        return "This run has no repair, so there is one map. Train GFO, CFO or FEW to compare."
    return (
        f"{audit.settings.method_label} learns no embeddings of its own, so only the baseline's "
        "are shown."
    )
