"""Python's lists and dicts, from JSON or from a printed cell, to Arrow's nested columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa

from fairegm_core.common.limits import MAX_COLUMNS, MAX_NESTING
from fairegm_core.own_lists.cells.finder import share_of_people
from fairegm_core.own_lists.cells.text import Cells
from fairegm_core.own_lists.files.printed import UnreadableError
from fairegm_core.values.graph import Graph

KEY, VALUE = "(key)", "(value)"
_MOST_FIELDS = 200
_SAMPLE = 2000


@dataclass(frozen=True)
class Keys:
    """Which dicts are keyed by data, such as ids, and not by headings. It is decided where a path
    is first met, and kept, so that every part comes out alike."""

    graph: Graph | None
    decided: dict[tuple[str, ...], bool] = field(default_factory=dict)

    def are_data(self, path: tuple[str, ...], dicts: list[dict[str, Any]]) -> bool:
        if path not in self.decided and any(dicts):
            self.decided[path] = self._look_like_data(dicts)
        return self.decided.get(path, True)

    def _look_like_data(self, dicts: list[dict[str, Any]]) -> bool:
        keys = list(dict.fromkeys(islice(chain.from_iterable(dicts), 20 * _SAMPLE)))[:_SAMPLE]
        if len(keys) > _MOST_FIELDS or all(re.fullmatch("[0-9][0-9:. TZ-]*", k) for k in keys):
            return True
        if self.graph is not None and share_of_people(self.graph, keys) >= 0.5:
            return True
        # Such as {"control": {person: list}, "treatment": {person: list}}
        inner = list(dicts[0].values())
        if len(inner) > 1 and all(isinstance(x, dict) and x for x in inner):
            holds_lists = all(isinstance(next(iter(x.values())), list | dict) for x in inner)
            return holds_lists and self._look_like_data(inner)
        return len(keys) > max(10, 3 * max(map(len, dicts))) or (
            len(inner) > 10 and len({type(x) for x in inner}) == 1 and not isinstance(inner[0], str)
        )


def nested(values: list[Any], keys: Keys, path: tuple[str, ...] = ()) -> Cells:
    """A dict that is keyed by data becomes a list of KEY and VALUE. Every leaf is text."""
    if len(path) > MAX_NESTING:
        raise UnreadableError(f"is nested deeper than the limit of {MAX_NESTING} levels")
    kinds = set(map(type, values))
    if not kinds & {dict, list}:
        return _leaves(values if bool not in kinds else [_plain(value) for value in values])
    if dict in kinds:
        if any(value for value in values if not isinstance(value, dict)):
            return _leaves([_plain(value) for value in values])  # Such as an error, in two forms.
        dicts = [value or {} for value in values]
        if keys.are_data(path, dicts):
            inner = nested([x for each in dicts for x in each.values()], keys, (*path, VALUE))
            pairs = pa.StructArray.from_arrays([_leaves(chain(*dicts)), inner], [KEY, VALUE])
            return _lists(dicts, pairs)
        names = list(dict.fromkeys(chain.from_iterable(dicts)))
        if len(names) > MAX_COLUMNS or len(names) * len(dicts) > 50 * sum(map(len, dicts)) + 1e6:
            raise UnreadableError("has records that share hardly any keys")
        fields = [nested([each.get(n) for each in dicts], keys, (*path, n)) for n in names]
        if not fields:
            return pa.nulls(len(values))
        return pa.StructArray.from_arrays(fields, _leaves(names).to_pylist())
    # XML's converters write a list of one as the bare item.
    lists = [x if isinstance(x, list) else [x] if x else [] for x in values]
    return _lists(lists, nested(list(chain.from_iterable(lists)), keys, (*path, "")))


def _lists(holders: list[Any], items: Cells) -> Cells:
    return pa.LargeListArray.from_arrays(np.cumsum([0, *map(len, holders)]), items)


def _leaves(values: Iterable[str | None]) -> Cells:
    texts = list(values)
    try:
        array = pa.array(texts, pa.large_string())
    except UnicodeEncodeError:  # JSON can spell half of a character.
        array = pa.array([x and x.encode(errors="replace") for x in texts], pa.large_string())
    return pa.nulls(len(array)) if array.null_count == len(array) else array


def _plain(value: Any) -> str | None:
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)
