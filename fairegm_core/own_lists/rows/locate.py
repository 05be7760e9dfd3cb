"""A batch of flat rows to numbers, with counts of all that is left out. Batches are independent,
so threads or a cluster's workers can share them."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias
from zlib import crc32

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fairegm_core.common.arrays import MISSING, Bools, Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.own_lists.cells.finder import Lookup
from fairegm_core.own_lists.cells.outcomes import is_taken
from fairegm_core.own_lists.cells.text import Cells, as_text, by_value, numbers
from fairegm_core.own_lists.cells.times import day_text, period_starts, read_times
from fairegm_core.own_lists.files.export import Layout, mismatch
from fairegm_core.own_lists.files.parts import Part
from fairegm_core.own_lists.files.unroll import Columns, lengths, split
from fairegm_core.own_lists.options import LIST, ListColumns
from fairegm_core.own_lists.roles.splits import MOST_VALUES
from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.codes import YES, is_nobody_word
from fairegm_core.readers.ids import tidy_id

Rows: TypeAlias = dict[str, NDArray[Any]]
"""`who`, `whom`, and any of `rank`, `score`, `time`, `request`, `part`, `taken`, `is_click`."""
MOST_STRANGERS = 100_000


@dataclass
class Located:
    rows: Rows
    done: float
    """The share of its part that has been read."""
    counts: Counter[str] = field(default_factory=Counter)
    parts: list[str] = field(default_factory=list)
    """What this batch's numbers under `part` stand for."""
    strangers: list[str] = field(default_factory=list)
    seen: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Locator:
    layout: Layout
    columns: ListColumns
    who: Lookup
    whom: Lookup
    watched: tuple[str, ...]
    both_ways: bool

    def tasks(self, part: Part) -> Iterator[Callable[[], Located]]:
        """Reading is done here, in order. What is left to each task can be done side by side."""
        first = crc32(f"{part.name} {part.size}".encode(errors="replace"))
        lacking, has_rows = self.columns.needed, False
        layout = replace(self.layout, reader=replace(self.layout.reader, notes=[]))
        for cells, done, empty in layout.batches(part, [*self.columns.used, *self.watched]):
            count = len(next(iter(cells.values()), ()))
            lacking = [column for column in lacking if column not in cells]
            has_rows |= count > 0
            found = Located({}, done, Counter(no_list=empty))
            yield partial(self._locate, part, cells, count, first, found)
            first += count + empty + 1
        if has_rows and lacking:
            raise mismatch(part, lacking, self.layout.first)
        yield partial(Located, {}, 1.0, notes=layout.reader.notes)

    def _locate(
        self, part: Part, cells: Columns, count: int, first: int, found: Located
    ) -> Located:
        if not count:
            return found
        columns = self.columns
        cells = {c: cells.get(c, pa.nulls(count)) for c in (*columns.used, *self.watched)}
        if len(columns.whom) > 1:
            cells = _one_a_row(cells, columns, count)
        cells, is_click = _wanted(cells, columns, found.counts)
        for column in self.watched:
            values = pc.unique(as_text(pc.unique(_typed(cells[column]))))
            found.seen[column] = values[: MOST_VALUES + 1].to_pylist()
        rows = self._ends(cells, found, is_click)
        is_kept = rows.pop("is_kept")
        for role, name in (("rank", columns.rank), ("score", columns.score)):
            if name is not None:
                values = numbers(cells[name], columns.decimal_comma)
                found.counts[role] += int(np.isfinite(values).sum())
                rows[role] = _narrow(values) if role == "rank" else values
        if columns.has_places:
            found.counts["from_zero"] += int((rows["rank"] == 0).sum())
        where = quoted(part.name)
        if columns.time is not None:
            rows["time"] = read_times(cells[columns.time], columns.time_form, where)
        if columns.request == LIST:
            rows["request"] = (cells[LIST].fill_null(0).to_numpy() + first).astype(np.uint32)
        elif columns.request is not None:
            rows["request"] = by_value(cells[columns.request], _hashes)
        if columns.by is not None:
            rows["part"], found.parts = _parts(cells[columns.by], columns, where)
        if columns.outcomes_are_rows:
            rows["is_click"] = is_click
        elif columns.outcome is not None:
            rows["taken"] = self._taken(cells[columns.outcome], rows["whom"], where)
        rows = rows if is_kept.all() else {name: each[is_kept] for name, each in rows.items()}
        found.rows = _both_ways(rows) if self.both_ways else rows
        return found

    def _ends(self, cells: Columns, found: Located, is_click: Bools) -> Rows:
        """A row that suggests a stranger is kept for now, as it still takes up a place."""
        ends = cells[self.columns.who], cells[self.columns.whom[0]]
        who, whom = self.who.positions(ends[0]), self.whom.positions(ends[1])
        is_empty = np.zeros(len(who), dtype=bool)
        if (lost := np.flatnonzero(whom == MISSING)).size:
            is_empty[lost] = by_value(ends[1].take(lost), lambda x: [_is_gap(t) for t in x])
        if self.columns.padding is not None:
            padding = tidy_id(self.columns.padding)
            is_padding = by_value(ends[1], lambda texts: [tidy_id(t) == padding for t in texts])
            found.counts["padding"] += int(is_padding.sum())
            is_empty |= is_padding
        for end, nodes in zip(ends, (who, whom), strict=True):
            unknown = _typed(end).take(np.flatnonzero((nodes == MISSING) & ~is_empty))
            found.strangers += as_text(pc.unique(unknown)[:MOST_STRANGERS]).to_pylist()
        counts = ~is_empty & ~is_click
        known = counts & (who != MISSING) & (whom != MISSING)
        found.counts.update(suggestions=int(counts.sum()), known=int(known.sum()))
        return {"who": who, "whom": whom, "is_kept": (who != MISSING) & ~is_empty}

    def _taken(self, cells: Cells, whom: NDArray[Any], where: str) -> Bools:
        if self.columns.outcome_names_people:
            named = split(cells, "|")
            rows = np.repeat(np.arange(len(whom)), lengths(named))
            taken = np.zeros(len(whom), dtype=bool)
            taken[rows[self.whom.positions(pc.list_flatten(named)) == whom[rows]]] = True
            return taken

        def meanings(texts: list[str]) -> list[bool | None]:
            found = [is_taken(text, self.columns.outcome_values) for text in texts]
            if None in found:
                raise FairEGMError(
                    f"{where} has the outcome {quoted(texts[found.index(None)])}, so name each "
                    "value that means that a suggestion was taken up (--outcome-value)."
                )
            return found

        return by_value(cells, meanings).astype(bool)


def _typed(cells: Cells) -> Cells:
    return as_text(cells) if pa.types.is_null(cells.type) else cells


def _is_gap(text: str) -> bool:
    return text == "-1" or is_nobody_word(text)


def _one_a_row(cells: Columns, columns: ListColumns, count: int) -> Columns:
    places = [cells[name] for name in columns.whom]
    if len({each.type for each in places}) > 1:
        places = [as_text(each) for each in places]
    order = (np.arange(count)[:, None] + count * np.arange(len(places))).ravel()
    rows = order % count
    rest = {name: each.take(rows) for name, each in cells.items() if name not in columns.whom}
    return rest | {columns.whom[0]: pa.concat_arrays(places).take(order), LIST: pa.array(rows)}


def _wanted(cells: Columns, columns: ListColumns, counts: Counter[str]) -> tuple[Columns, Bools]:
    """The rows that the user's choices keep, and which of those are clicks and not showings."""
    kept = np.ones(len(cells[columns.who]), dtype=bool)
    is_click = ~kept
    if columns.shown is not None:
        kept = by_value(cells[columns.shown], lambda texts: [_is_yes(text) for text in texts])
        counts.update(shown=int(kept.sum()), hidden=int((~kept).sum()))
    for name, values in columns.only:
        matches = by_value(cells[name], partial(_among, values))
        if name == columns.outcome:
            meaning = partial(is_taken, chosen=columns.outcome_values)
            is_click = ~matches & by_value(cells[name], lambda x: [bool(meaning(t)) for t in x])  # noqa: B023
            matches |= is_click
        counts["others"] += int((kept & ~matches).sum())
        kept &= matches
    if kept.all():
        return cells, is_click
    return {name: each.filter(kept) for name, each in cells.items()}, is_click[kept]


def _is_yes(text: str) -> bool:
    key = value_key(text)
    return key in YES or (isinstance(key, float) and key != 0)


def _among(values: tuple[str, ...], texts: list[str]) -> Bools:
    return np.array([value_key(text) in map(value_key, values) for text in texts], dtype=bool)


def _hashes(texts: list[str]) -> NDArray[np.uint32]:
    """They need differ only among one person's lists."""
    return pd.util.hash_array(np.array(texts, dtype=object), categorize=False).astype(np.uint32)


def _narrow(values: Floats) -> NDArray[Any]:
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int16)
    return whole if (whole == values).all() else values


def _parts(cells: Cells, columns: ListColumns, where: str) -> tuple[NDArray[Any], list[str]]:
    if columns.period is not None:
        days = period_starts(read_times(cells, columns.by_form, where), columns.period)
        codes, distinct = pd.factorize(days)
        return codes, [day_text(day) for day in distinct.tolist()]
    coded = pc.dictionary_encode(_typed(cells), null_encoding="encode")
    return coded.indices.to_numpy(), as_text(coded.dictionary).to_pylist()


def _both_ways(rows: Rows) -> Rows:
    doubled = {name: np.repeat(each, 2) for name, each in rows.items()}
    doubled["who"][1::2], doubled["whom"][1::2] = rows["whom"], rows["who"]
    return {name: each[doubled["who"] != MISSING] for name, each in doubled.items()}
