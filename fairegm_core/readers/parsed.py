"""What every format is read into: tables of text, whose roles are decided later."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINKS, MAX_NODES, check_count
from fairegm_core.common.wording import quoted
from fairegm_core.readers.ids import Ids, read_ids
from fairegm_core.values.graph import Noun

Role = Literal["links", "nodes"]
_STEP_ROWS = 400_000
_HEAD_ROWS = 500
_HEAD_COLUMNS = 200


class NotAGraphError(FairEGMError):
    """The file is of another kind altogether. Beside files that do hold a graph, it is skipped."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    name: str
    frame: pd.DataFrame
    """Trimmed text under distinct headings. The index holds the row numbers that a user sees."""
    grid: pd.DataFrame | None = None
    """All the rows, where the header had to be guessed and can be corrected."""
    header: int | None = None
    """The row of `grid` that holds the headings, or 0 for none."""
    role: Role | None = None
    """Where the format states it."""
    graph: str | None = None
    """Shared by the node table and the link table of one graph file."""
    is_matrix: bool = False
    counts_from_zero: bool = False
    """The format lets these links give their ends as positions in the list of nodes."""
    size: int = 0
    """Where the format numbers its nodes and counts them, those with no link included."""
    relations: tuple[str, ...] = ()
    """The columns that the format says are kinds of tie, with 0 for none."""
    two_kinds: bool = False
    """The format says that the two ends are different kinds of node."""
    features: "csr_array[np.float32] | None" = None
    feature_names: tuple[str, ...] = ()
    noun: Noun | None = None
    notes: tuple[str, ...] = ()
    _ids: dict[str, Ids] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def columns(self) -> list[str]:
        return self.frame.columns.tolist()

    @cached_property
    def head(self) -> dict[str, list[str]]:
        """The first cells of the first columns, from which most guesses can be made."""
        shown = self.columns[:_HEAD_COLUMNS]
        return {column: self.frame[column].array[:_HEAD_ROWS].tolist() for column in shown}

    def thinned(self) -> "Table":
        """Evenly spaced rows of a long table: enough for a guess, whatever its columns hold."""
        step = -(-len(self.frame) // _STEP_ROWS)
        return self if step <= 1 else replace(self, frame=self.frame.iloc[::step])

    def ids(self, column: str) -> Ids:
        if column not in self._ids:
            _check_distinct(self.name, self.frame[column])
            self._ids[column] = read_ids(self.frame[column])
        return self._ids[column]

    def find(self, column: str) -> str:
        """A column that the user named, in any case or by its number."""
        alike = [c for c in self.columns if c.casefold() == column.strip().casefold()]
        if column in self.columns or alike:
            return column if column in self.columns else alike[0]
        if column.isdecimal() and 1 <= int(column) <= len(self.columns):
            return self.columns[int(column) - 1]
        raise FairEGMError(
            f"{quoted(self.name)} has no column {quoted(column)}, "
            f"so choose from {', '.join(map(quoted, self.columns[:20]))}."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    check_count(quoted(name), columns, MAX_COLUMNS, "columns")
    # A few rows may be titles and headings. The links themselves are counted later.
    check_count(quoted(name), rows - 100, MAX_LINKS, "links")
    check_count(quoted(name), rows * columns, MAX_CELLS, "cells")


def _check_distinct(name: str, cells: "pd.Series[str]") -> None:
    """A piece at a time, because a hash table of millions of ids could take all the memory."""
    seen = cells.iloc[:0]
    for start in range(0, len(cells) - 3 * _STEP_ROWS, _STEP_ROWS):
        seen = pd.concat([seen, cells.iloc[start : start + _STEP_ROWS]]).drop_duplicates()
        # One id may have several spellings. The exact count comes later.
        check_count(quoted(name), len(seen) // 2, MAX_NODES, "nodes")


def distinct_headings(headings: Iterable[str]) -> list[str]:
    found: dict[str, None] = {}
    copies: dict[str, int] = {}
    for place, heading in enumerate(headings, start=1):
        name = base = " ".join(heading.split()) or f"column {place}"
        while name in found:
            copies[base] = copies.get(base, 1) + 1
            name = f"{base} ({copies[base]})"
        found[name] = None
    return list(found)


class Records:
    """Collects the nodes or the links of a graph file, each of which may have any attributes."""

    def __init__(self, graph: str, role: Role) -> None:
        self.graph = graph
        self.role: Role = role
        self.count = 0
        self._columns: dict[str, list[str]] = {}

    def add(self, record: Mapping[str, str]) -> None:
        for key, value in record.items():
            column = self._columns.get(key)
            if column is None:
                column = self._columns[key] = []
                check_shape(self.graph, self.count, len(self._columns))
            if len(column) < self.count:
                column.extend([""] * (self.count - len(column)))
            column.append(value)
        self.count += 1
        limit = MAX_NODES if self.role == "nodes" else MAX_LINKS
        if self.count > limit:
            check_count(quoted(self.graph), self.count, limit, self.role)

    def table(self, notes: Iterable[str] = ()) -> Table:
        check_shape(self.graph, self.count, len(self._columns))
        cells = (column + [""] * (self.count - len(column)) for column in self._columns.values())
        frame = pd.DataFrame(
            {
                heading: pd.Series(column, dtype=str).str.strip()
                for heading, column in zip(distinct_headings(self._columns), cells, strict=True)
            }
        )
        return graph_part(self.graph, self.role, frame, notes)


def graph_part(graph: str, role: Role, frame: pd.DataFrame, notes: Iterable[str] = ()) -> Table:
    """The nodes (under "id") or the links (under "source" and "target") of a graph file."""
    numbered = frame.astype(str).set_axis(pd.RangeIndex(1, len(frame) + 1))
    return Table(name=f"{graph}: {role}", frame=numbered, role=role, graph=graph, notes=(*notes,))


class GraphRecords:
    """The nodes and the links of one graph in a file, which may hold several."""

    def __init__(self, file_name: str, number: int = 1) -> None:
        name = file_name if number == 1 else f"{file_name} (network {number})"
        self.nodes = Records(name, "nodes")
        self.links = Records(name, "links")

    def tables(self, notes: Iterable[str] = ()) -> list[Table]:
        return [self.nodes.table(notes), self.links.table()]


def with_own_fields(
    given: Mapping[str, str], fields: tuple[str, ...], attributes: Mapping[str, str]
) -> dict[str, str]:
    """The format's own fields first. An attribute that has the name of one is kept beside it."""
    record = {name: given[name] for name in fields if name in given}
    for name, value in attributes.items():
        record[f"{name} (attribute)" if name in record else name] = value
    return record
