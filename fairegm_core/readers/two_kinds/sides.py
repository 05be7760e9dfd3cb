"""Which of two kinds of node is kept, and which tables describe it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.prepare.distinct import read_values, words_of
from fairegm_core.readers.headings import (
    ID_WORDS,
    PERSON_WORDS,
    names_a_person,
    thing_named,
)
from fairegm_core.readers.network.join import Join, key_columns, locate
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.network.ties import describes
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.two_kinds.signs import TwoKinds, kinds_of

_MOST_VALUES = 50


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    """Its heading, or its value in the column of kinds. Empty if it has neither."""
    ends: Ints
    """For each link, the position among the links' ids of its end of this kind."""
    tables: tuple[Table, ...]

    @property
    def attributes(self) -> list[str]:
        return [
            column
            for table in self.tables
            for column, cells in table.head.items()
            if 1 < len(set(cells) - {""}) <= min(_MOST_VALUES, len(cells) / 2)
        ]


def split_sides(
    links: Links, join: Join | None, tables: Sequence[Table], kinds: TwoKinds | None
) -> tuple[Side, Side]:
    """The kind that has the attribute, and then the other."""
    if join is not None and kinds is not None and kinds.column is not None:
        sides = _by_column(links, join, kinds.column, [t for t in tables if t is not join.table])
    else:
        sides = _by_end(links, tables)
    first, second = sorted(sides, key=_claim, reverse=True)
    return first, second


def _claim(side: Side) -> tuple[bool, bool, bool]:
    is_people = names_a_person(side.name) or not thing_named(side.name)
    return _are_personal(side.attributes), bool(side.attributes), is_people


def _are_personal(columns: Sequence[str]) -> bool:
    words = PERSON_WORDS - {"genre"}  # Films have a genre too.
    return any(words.intersection(words_of(column)) for column in columns)


def _by_column(links: Links, join: Join, column: str, others: Sequence[Table]) -> list[Side]:
    kinds = kinds_of(links, join, column)[links.pairs]
    table, sides = join.table, []
    values = read_values(table.frame[column])
    for kind in np.unique(kinds):
        rows = np.flatnonzero(values.codes == kind)
        features = None if table.features is None else table.features[rows]
        own = replace(table, frame=table.frame.iloc[rows], features=features, grid=None)
        name = values.labels[kind] if kind != MISSING else ""
        sides.append(Side(name, links.pairs[kinds == kind], (own,)))
    return _with_tables(links, sides, others)


def _by_end(links: Links, tables: Sequence[Table]) -> list[Side]:
    ends = links.columns.ends
    is_list = links.columns.layout == "list" and len(ends) == 2
    names = ends if is_list else (links.columns.source or "", "")
    sides = [
        Side(name, end, _on_rows(links, name) if is_list else ())
        for name, end in zip(names, links.pairs.T, strict=True)
    ]
    return _with_tables(links, sides, tables)


def _on_rows(links: Links, end: str) -> tuple[Table, ...]:
    """The attributes that a list repeats on each row of a node, such as a user's gender."""
    table = links.table
    own = [c for c in table.head if c not in links.columns.ends and describes(table, c, end)]
    if not own:
        return ()
    return (Table(name=table.name, frame=table.frame[[end, *own]].drop_duplicates(), role="nodes"),)


def _with_tables(links: Links, sides: list[Side], tables: Sequence[Table]) -> list[Side]:
    ids = [links.ids[np.unique(side.ends)] for side in sides]
    owners = [
        max((0, 1), key=lambda place: _fit(table, sides[place].name, ids[place]))
        for table in tables
    ]
    return [
        replace(
            side,
            tables=(*(t for t, o in zip(tables, owners, strict=True) if o == place), *side.tables),
        )
        for place, side in enumerate(sides)
    ]


def _fit(table: Table, name: str, ids: "pd.Index[str]") -> tuple[bool, bool, bool, float]:
    """How well a table describes one end. Both may be numbered from 1, so headings count too."""
    keys = key_columns(table)[:3]
    found, size = 0, len(table.frame)
    for key in keys:
        found = max(found, int((locate(ids, table.ids(key).distinct) != MISSING).sum()))
    titles = " ".join([table.name.rpartition(": ")[2], *keys[:1]])
    words = {word.removesuffix("s") for word in words_of(titles)} - ID_WORDS - {"column", "name"}
    return (
        found > len(ids) / 2,
        any(word in words for word in words_of(name) if not word.isdecimal()),
        _are_personal(table.columns) and names_a_person(name),
        found / (len(ids) + size - found),
    )
