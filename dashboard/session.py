"""What one browser tab has chosen."""

from dataclasses import dataclass, field

import streamlit as st

from fairegm_core.graph import Graph
from fairegm_core.settings import Settings


@dataclass
class Session:
    graph: Graph | None = None
    run: str | None = None
    """The run that the result pages show, whether or not it has finished."""
    opened: Settings | None = None
    """Settings that the Train page has yet to put in its controls."""
    draft: Settings | None = None
    """What the Train page's controls last said."""
    device: str = "auto"
    address: dict[str, str] = field(default_factory=dict)
    """The URL's parameters for this graph and run."""


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    current: Session = st.session_state["session"]
    return current
