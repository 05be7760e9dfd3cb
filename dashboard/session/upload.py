"""The visitor's files and corrections. They are read when either changes, and never otherwise."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from weakref import WeakValueDictionary

import streamlit as st

from dashboard.server.visitor import visitor
from fairegm_core.common.errors import FairEGMError
from fairegm_core.readers.files import File
from fairegm_core.readers.network.understand import Reading, understand
from fairegm_core.readers.options import GUESS_ALL, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer
from fairegm_core.readers.tables import read_tables
from fairegm_core.samples.load import files_origin
from fairegm_core.values.graph import Graph


@dataclass
class Upload:
    files: dict[str, File] = field(default_factory=dict)
    options: ReadOptions = GUESS_ALL
    reading: Reading | None = None
    """None until the present files have been read with the present options."""
    drops: int = 0
    """Names the drop zone. A new name empties it, once its files are kept here."""
    token: str = field(default_factory=lambda: secrets.token_hex(6))
    _before_answers: tuple[ReadOptions, ...] = ()
    _parsed: tuple[list[Table], list[str]] | None = None

    @property
    def is_corrected(self) -> bool:
        return self.options != GUESS_ALL

    @property
    def is_answered(self) -> bool:
        return bool(self._before_answers)

    @property
    def graph(self) -> Graph | None:
        return self.reading.graph if self.reading else None

    def add(self, files: Iterable[File]) -> None:
        self.drops += 1
        self._replace_files(self.files | {file.name: file for file in files})

    def remove(self, names: Iterable[str]) -> None:
        gone = set(names)
        self._replace_files({name: file for name, file in self.files.items() if name not in gone})

    def correct(self, options: ReadOptions) -> None:
        if options.for_parsing() != self.options.for_parsing():
            self._parsed = None
        self.options, self.reading, self._before_answers = options, None, ()

    def answer(self, answer: Answer) -> None:
        earlier = (*self._before_answers, self.options)
        self.correct(replace(self.options, **answer.changes))
        self._before_answers = earlier

    def take_back(self) -> None:
        """Undoes the last answer, so that its question is asked again."""
        earlier = self._before_answers
        self.correct(earlier[-1] if earlier else self.options)
        self._before_answers = earlier[:-1]

    def read(self) -> Reading:
        if self.reading is None:
            try:
                self._parsed = self._parsed or read_tables(self.files.values(), self.options)
                tables, notes = self._parsed
                reading = understand(tables, self.options, notes)
                origin = files_origin(self.files.values(), self.options)
                graph = reading.graph and replace(reading.graph, origin=origin)
                self.reading = replace(reading, graph=graph)
            except FairEGMError as refusal:
                self.reading = Reading(refusal=refusal)
        return self.reading

    def _replace_files(self, files: dict[str, File]) -> None:
        # Corrections name the old files' tables and columns, which may be gone.
        self.files, self.options, self.reading, self._parsed = files, GUESS_ALL, None, None
        self._before_answers = ()


_KEY = "data.upload"
_alive: WeakValueDictionary[tuple[str, str], Upload] = WeakValueDictionary()
"""Streamlit keeps a closed tab's session for two minutes, and with it the upload."""


def upload() -> Upload:
    current: Upload = st.session_state.setdefault(_KEY, Upload())
    return current


def token_for(graph: Graph) -> str | None:
    """What lets a refreshed page find the files again, if they are where `graph` came from."""
    current = upload()
    if current.graph is not graph:
        return None
    _alive[visitor(), current.token] = current
    return current.token


def recover(token: str) -> Graph | None:
    """Takes over the files and corrections of the visitor's earlier session, if that is left."""
    if token != upload().token:
        if (earlier := _alive.get((visitor(), token))) is None:
            return None
        # A copy, because the earlier session may be another tab that is still open.
        st.session_state[_KEY] = replace(earlier, drops=upload().drops)
    return upload().graph
