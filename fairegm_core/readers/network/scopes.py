"""Ids that restart in each school, or for each respondent, made unique as "school/id"."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.headings import ID_WORDS, paired_headings, plain_heading
from fairegm_core.readers.ids import share_found
from fairegm_core.readers.network.join import Join
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.parsed import Table


def scope_columns(links: Links, nodes: Table | None, column: str) -> tuple[str, str] | None:
    """Where the link table gives the node table's `column`, for one end and for the other."""
    table, ends = links.table, links.columns.ends
    if nodes is None:
        return column, column
    known, words = nodes.ids(column).distinct, set(words_of(column)) - ID_WORDS
    is_text = not known.str.isdecimal().any()
    fitting = [
        other
        for other in table.head
        if other not in ends
        and (is_text or words & set(words_of(other)))
        and share_found(table.ids(other).distinct, known) > 0.9
    ]
    if pair := next(paired_headings(fitting), None):
        return pair.first, pair.second
    same = [other for other in fitting if plain_heading(other) == plain_heading(column)] or fitting
    return (same[0], same[0]) if same else None


def labels_of(table: Table, columns: Sequence[str]) -> "pd.Series[str]":
    """Each row's ids in those columns, joined by slashes."""
    parts = [
        pd.Series(np.append(ids.distinct.to_numpy(), "")[ids.codes], table.frame.index, dtype=str)
        for ids in map(table.ids, columns)
    ]
    labels = parts[0]
    for part in parts[1:]:
        labels = labels + "/" + part
    return labels


def scoped(links: Links, join: Join | None, within: Sequence[str]) -> tuple[Links, Join | None]:
    nodes = join.table if join else None
    columns = [(nodes or links.table).find(name) for name in within]
    sides = [scope_columns(links, nodes, column) for column in columns]
    if None in sides or links.rows is None or (join and not join.by_id):
        raise FairEGMError(
            f"The rows of {quoted(links.table.name)} do not say in which {quoted(within[0])} "
            "their ids count, so add that column or choose another (--id-within)."
        )
    labels = [labels_of(links.table, [side[end] for side in sides if side]) for end in (0, 1)]
    codes, names = pd.factorize(pd.concat(labels))
    scopes, size = codes.reshape(2, -1).T.astype(np.int64), len(links.ids)

    def keys(ends: Ints, rows: Ints | slice) -> Ints:
        return np.where(ends == MISSING, MISSING, scopes[rows] * size + ends)

    pairs = keys(links.pairs, links.rows)
    on_rows = None if links.row_ends is None else keys(links.row_ends, slice(None))
    used = np.unique(pairs if on_rows is None else on_rows[on_rows != MISSING])
    if on_rows is not None:
        on_rows = np.where(on_rows == MISSING, MISSING, np.searchsorted(used, on_rows))
    ids = pd.Index(names[used // size] + "/" + links.ids[used % size], dtype=str)
    links = replace(links, ids=ids, pairs=np.searchsorted(used, pairs), row_ends=on_rows)
    if join is None:
        return links, None
    frame, key = join.table.frame.copy(), join.column
    frame[key] = labels_of(join.table, [*columns, key]).where(frame[key] != "", "")
    table = replace(join.table, frame=frame)
    return links, replace(join, table=table, share=share_found(ids, table.ids(key).distinct))
