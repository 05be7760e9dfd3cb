"""Finding the nodes that a column of uploaded lists names."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.formula_guard import guarded
from fairegm_core.common.memo import remembered
from fairegm_core.own_lists.cells.text import Cells, as_array, as_text, is_text, some_of
from fairegm_core.readers.codes import is_nobody_word
from fairegm_core.readers.ids import tidy_id
from fairegm_core.values.graph import Graph

_TRIED = 1000
_MANY = 100_000
"""Cells, past which it pays to let Arrow hash all the ids again."""
_WIDEST_TABLE = 20_000_000
_WHOLE = "0|[1-9][0-9]{0,17}|[1-8][0-9]{18}"
_THOUSANDS = re.compile("[1-9][0-9]{0,2}(?:[,'’ ][0-9]{3})+")


class Lookup:
    """By exact text, as our own exports spell it too, and loosely, so that 838.0 finds 838.
    Text that two nodes share finds neither."""

    def __init__(self, texts: Cells) -> None:
        self._texts = texts

    def __reduce__(self) -> tuple[Any, ...]:
        return Lookup, (self._texts,)

    def positions(self, cells: Cells) -> Ints:
        cells = as_array(cells)
        if self._numbers is not None and (whole := _whole_numbers(cells)) is not None:
            return self._by_number(whole)
        if len(cells) < _MANY:
            return self._by_spelling(as_text(cells))
        texts, (plain, nodes) = as_text(cells), self._plain
        found: Ints = nodes[pc.index_in(texts, plain).fill_null(-1).to_numpy()]
        rest = np.flatnonzero(found == MISSING)
        found[rest] = self._by_spelling(texts.take(rest))
        return found

    def share(self, cells: Cells) -> float:
        """Of the filled cells, spread over the column, those that name a node."""
        texts = as_text(some_of(cells, _TRIED))
        found = self.positions(texts) != MISSING
        filled = found | ~np.array([is_nobody_word(text) for text in texts.to_pylist()], bool)
        return float(found[filled].mean()) if filled.any() else 0.0

    def _by_number(self, whole: Ints) -> Ints:
        assert self._numbers is not None
        if isinstance(self._numbers, pd.Index):
            return self._numbers.get_indexer(pd.Index(whole, copy=False)).astype(np.int32)
        return self._numbers.take(whole.astype(np.int64, copy=False) + 1, mode="clip")

    def _by_spelling(self, texts: Cells) -> Ints:
        coded = texts.dictionary_encode()
        distinct = coded.dictionary.to_pylist()
        if self._numbers is None:
            exact, loose = self._spellings
            found = [exact[x] if x in exact else loose.get(_loosely(x), MISSING) for x in distinct]
        else:
            keys = map(_loosely, distinct)
            whole = [int(key) if re.fullmatch(_WHOLE, key) else -1 for key in keys]
            found = self._by_number(np.array(whole, dtype=np.int64)).tolist()
        return np.asarray(np.array(found, dtype=np.int32)[coded.indices.to_numpy()])

    @cached_property
    def _numbers(self) -> "Ints | pd.Index[int] | None":
        """Where the ids are whole numbers: a table of each one's node, with MISSING at both ends,
        or an index of them if they are far apart."""
        if (whole := _whole_numbers(self._texts)) is None or whole.min() < 0:
            return None
        if whole.max() >= _WIDEST_TABLE:
            index = pd.Index(whole)
            return index if index.is_unique else None
        table = np.full(whole.max() + 3, MISSING, dtype=np.int32)
        table[whole + 1] = np.arange(len(whole))
        return table if np.count_nonzero(table != MISSING) == len(whole) else None

    @cached_property
    def _plain(self) -> tuple[Cells, Ints]:
        cells = pd.Series(pd.array(self._texts, dtype="str"))
        # One that starts with an apostrophe may be how an export spells another.
        plain = cells[~cells.duplicated(keep=False) & (cells != "") & ~cells.str.startswith("'")]
        return as_text(plain), np.append(plain.index, MISSING).astype(np.int32)

    @cached_property
    def _spellings(self) -> tuple[dict[str, int], dict[str, int]]:
        cells = pd.Series(pd.array(self._texts, dtype="str"))
        odd = cells.str.contains(r"[^!-~]|^[^0-9A-Za-z]|^[0-9]+[.,'eE]")
        keys = cells.str.lower()
        keys[odd] = [_loosely(text) for text in cells[odd].tolist()]
        exact = _single(cells)
        exported = {guarded(x): exact[x] for x in cells[odd].tolist() if x in exact}
        return exact | exported, exact if keys.equals(cells) else _single(keys)


def lookup_of(texts: Sequence[str]) -> Lookup:
    return Lookup(pa.array(texts, pa.large_string()))


def lookup_for(graph: Graph, cells: Cells) -> Lookup:
    """By id; or by name, or by another of the people's columns, where the cells hold those."""
    by_id = _by_id(graph)
    if (share := by_id.share(cells)) > 0.9:
        return by_id
    best = max(_other_lookups(graph), key=lambda lookup: lookup.share(cells), default=by_id)
    return best if best.share(cells) > share else by_id


def positions(graph: Graph, cells: Cells) -> Ints:
    return lookup_for(graph, cells).positions(cells)


def share_of_people(graph: Graph, cells: Cells) -> float:
    return lookup_for(graph, cells).share(cells)


@remembered
def _by_id(graph: Graph) -> Lookup:
    return lookup_of(graph.ids)


@remembered
def _other_lookups(graph: Graph) -> list[Lookup]:
    """Without links, nothing but the lists can tell which of the people's columns is the id."""
    keys = [] if len(graph.links) else [cells for _, cells in graph.columns.items()]
    return [
        *([lookup_of(graph.names)] if graph.names else []),
        *(Lookup(as_text(cells)) for cells in keys if cells[:_TRIED].is_unique and cells.is_unique),
    ]


def _whole_numbers(cells: Cells) -> Ints | None:
    """None unless each cell is written as a whole number is, so 007 is not 7. A gap gives -1."""
    try:
        if is_text(cells):
            padded = pc.and_(pc.starts_with(cells, "0"), pc.greater(pc.binary_length(cells), 1))
            if pc.any(padded).as_py():
                return None
            if pc.min(pc.binary_length(cells)).as_py() == 0:
                cells = pc.if_else(pc.equal(cells, ""), None, cells)
        elif pa.types.is_floating(cells.type):
            cells = pc.if_else(pc.is_nan(cells), None, cells)
            if (pc.max(cells).as_py() or 0) >= 2**53:
                return None
        elif not pa.types.is_integer(cells.type):
            return None
        return np.asarray(pc.cast(cells, pa.int64()).fill_null(-1).to_numpy())
    except pa.ArrowInvalid:
        return None


def _single(keys: "pd.Series[str]") -> dict[str, int]:
    single = keys[~keys.duplicated(keep=False) & (keys != "")]
    return dict(zip(single.tolist(), single.index.tolist(), strict=True))


def _loosely(text: str) -> str:
    text = tidy_id(text).casefold()
    return re.sub("[^0-9]", "", text) if _THOUSANDS.fullmatch(text) else text
