"""The download of a user's vectors, once they are repaired."""

import streamlit as st

from fairegm_core.own_vectors.write import repaired_bytes, repaired_name
from fairegm_core.values.result import Audit


def offer_repaired_vectors(audit: Audit, key: str) -> None:
    if name := repaired_name(audit):
        st.download_button(
            "Download the repaired vectors",
            lambda: repaired_bytes(audit),
            name,
            help="With the same ids, width and format as your file.",
            key=f"{key}.repaired_vectors",
            on_click="ignore",
            icon=":material/download:",
        )
