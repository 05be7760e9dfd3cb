"""Finding the nodes that a column of uploaded lists names."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.formula_guard import guarded
from fairegm_core.common.memo import remembered
from fairegm_core.readers.ids import positions_in, tidy_id
from fairegm_core.values.graph import Graph


class Lookup:
    """By exact text, as our own exports spell it too, and loosely, so that 838.0 finds 838.
    Text that two nodes share finds neither."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts
        cells = pd.Series(texts, dtype=str)
        # One that starts with an apostrophe may be how an export spells another.
        plain = cells[~cells.duplicated(keep=False) & (cells != "") & ~cells.str.startswith("'")]
        self._plain, self._nodes = pd.Index(plain), np.append(plain.index, MISSING).astype(np.int32)

    def positions(self, cells: "pd.Series[str]") -> Ints:
        codes, distinct = pd.factorize(cells)
        found = self._nodes[positions_in(self._plain, pd.Index(distinct, dtype=str))]
        rest = np.flatnonzero(found == MISSING)
        found[rest] = [self._find(text.strip()) for text in distinct[rest].tolist()]
        return np.asarray(found[codes])

    def _find(self, text: str) -> int:
        exact, loose = self._spellings
        return exact[text] if text in exact else loose.get(_loosely(text), MISSING)

    @cached_property
    def _spellings(self) -> tuple[dict[str, int], dict[str, int]]:
        texts, keys = self._texts, [_loosely(text) for text in self._texts]
        text_uses, key_uses = Counter(texts), Counter(keys)
        single = {text: node for node, text in enumerate(texts) if text and text_uses[text] == 1}
        return (
            single | {guarded(text): node for text, node in single.items()},
            {key: node for node, key in enumerate(keys) if key != "" and key_uses[key] == 1},
        )


def lookup_for(graph: Graph, cells: "pd.Series[str]") -> Lookup:
    """By id, or by name where the column holds names."""
    lookups = _lookups(graph)
    if len(lookups) == 1:
        return lookups[0]
    return max(lookups, key=lambda lookup: int((lookup.positions(cells) != MISSING).sum()))


def positions(graph: Graph, cells: "pd.Series[str]") -> Ints:
    return lookup_for(graph, cells).positions(cells)


@remembered
def _lookups(graph: Graph) -> list[Lookup]:
    return [Lookup(texts) for texts in (graph.ids, graph.names) if texts]


def _loosely(text: str) -> str:
    return tidy_id(text).casefold()
