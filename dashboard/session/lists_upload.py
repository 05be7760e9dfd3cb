"""The visitor's lists and their people. They are read when the files or the choices change."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.status import Partway, listening
from fairegm_core.own_lists.options import GUESS_COLUMNS, ListOptions
from fairegm_core.readers.options import GUESS_ALL, ReadOptions

T = TypeVar("T")


@dataclass
class ListsUpload:
    """It is kept in the session, so no other visitor can reach it."""

    options: ListOptions = GUESS_COLUMNS
    people_options: ReadOptions = GUESS_ALL
    _files: dict[str, Hashable] = field(default_factory=dict)
    _kept: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def follow(self, lists: Hashable, people: Hashable) -> None:
        """Corrections name the old files' columns, which may be gone."""
        if self._files.get("lists") != lists:
            self.options, self._kept = GUESS_COLUMNS, {}
        if self._files.get("people") != people:
            self.people_options = GUESS_ALL
        self._files = {"lists": lists, "people": people}

    def change(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)

    def once(self, name: str, key: Hashable, work: Callable[[], T]) -> T | FairEGMError:
        """The result or the refusal, with a progress bar while it is first worked out."""
        place = st.empty()

        def show(status: str) -> None:
            place.progress(status.done if isinstance(status, Partway) else 0.0, status)

        if name not in self._kept or self._kept[name][0] != key:
            self._kept.pop(name, None)
            try:
                with listening(show):
                    self._kept[name] = key, work()
            except FairEGMError as refusal:
                self._kept[name] = key, refusal.with_traceback(None)
            place.empty()
        found: T | FairEGMError = self._kept[name][1]
        return found


def lists_upload() -> ListsUpload:
    current: ListsUpload = st.session_state.setdefault("own_lists.upload", ListsUpload())
    return current
