"""Deleting all that a visitor has, from the store and from each of their tabs."""

import threading
from collections import Counter
from weakref import WeakValueDictionary

import streamlit as st

from dashboard.navigation import FIRST, go_to
from dashboard.server import services
from dashboard.server.visitor import visitor
from dashboard.session.upload import Upload, upload

_deletions: Counter[str] = Counter()
"""For each visitor, so that their other tabs learn of it."""
_uploads: WeakValueDictionary[tuple[str, int], Upload] = WeakValueDictionary()
"""Of every tab, even a closed one, whose address could otherwise bring its files back."""
_lock = threading.Lock()


def delete_everything() -> None:
    services.pool().stop_all(visitor())
    services.store().release_all(visitor())
    services.forget_loaded()
    st.cache_resource.clear()  # Sentences and tables that were made from those audits.
    with _lock:
        own = [files for (owner, _), files in _uploads.items() if owner == visitor()]
    for files in own:
        files.remove(list(files.files))
    _deletions[visitor()] += 1
    go_to(FIRST)


def follow_deletion() -> None:
    """Starts this tab afresh if the visitor has deleted everything, here or in another."""
    count = _deletions[visitor()]
    if st.session_state.setdefault("deletion.count", count) == count:
        return
    for key in list(st.session_state):
        if not str(key).startswith("visitor."):
            del st.session_state[key]
    st.session_state["deletion.count"] = count
    st.query_params.clear()
    st.success("All your audits and uploads have been deleted.")


def note_upload() -> None:
    with _lock:
        _uploads[visitor(), id(upload())] = upload()
