"""The one way to the people of a recommender's own lists."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists.files.parts import as_paths
from fairegm_core.own_lists.options import ListOptions
from fairegm_core.own_lists.people.in_lists import people_in_lists
from fairegm_core.own_lists.people.table import people_in_table
from fairegm_core.readers.options import GUESS_ALL, ReadOptions
from fairegm_core.values.graph import Graph


def load_people(
    source: object = (),
    options: ReadOptions = GUESS_ALL,
    *,
    lists: str | Path | Sequence[str | Path] = (),
    **list_options: Any,
) -> Graph:
    """As `load_graph`, but no links are needed. With no source but the `lists` themselves, the
    people and their groups come from those, read by the keywords of `audit_recommendations`."""
    paths = as_paths(lists)
    own = {os.path.realpath(path) for path in paths}
    parts = list(source) if isinstance(source, list | tuple) else [source]
    others = [x for x in parts if not isinstance(x, str | Path) or os.path.realpath(x) not in own]
    if others:
        return people_in_table(others, options)
    if not paths:
        raise FairEGMError("Give a table of people, or lists that say which group each is in.")
    return people_in_lists(paths, ListOptions(**list_options))
