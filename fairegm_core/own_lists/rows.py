"""A table of lists, whole or in parts, to one row of numbers for each suggestion."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.own_lists.columns import FEWEST_MATCHES, ListColumns, numbers
from fairegm_core.own_lists.finder import Lookup, lookup_for
from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.codes import YES
from fairegm_core.readers.ids import tidy_id
from fairegm_core.values.graph import Graph

_ENDS = ("who", "whom")


def located_rows(
    name: str, parts: Iterable[pd.DataFrame], columns: ListColumns, graph: Graph, notes: list[str]
) -> pd.DataFrame:
    """`who` and `whom` as positions, and `rank` and `score` where there are any, in the file's
    order. Rows that name someone unknown are left out."""
    counts: Counter[str] = Counter()
    lookups: dict[str, Lookup] = {}
    located, strangers = list[pd.DataFrame](), pd.Series([], dtype=str)
    for part in parts:
        rows = _suggestions(_shown(part, columns.shown, counts), columns, counts)
        if rows.empty:
            continue
        lookups = lookups or {end: lookup_for(graph, rows[end]) for end in _ENDS}
        found = {end: lookups[end].positions(rows[end]) for end in _ENDS}
        unknown = (rows[end][found[end] == MISSING] for end in _ENDS)
        strangers = pd.concat([strangers, *unknown], ignore_index=True).drop_duplicates()
        located.append(rows.assign(**found)[np.minimum(*found.values()) != MISSING])
        counts.update(suggestions=len(rows), known=len(located[-1]))

    notes += _cell_notes(columns, counts)
    known, every, examples = counts["known"], counts["suggestions"], listed(strangers[:3].tolist())
    if not known or known < FEWEST_MATCHES * every:
        raise FairEGMError(
            f"Only {known:,} of the {every:,} suggestions in {quoted(name)} join "
            f"two {graph.noun} of this graph. The file has ids such as {examples}, "
            f"and the graph has {listed(graph.ids[:3])}: check that they belong together."
        )
    if len(strangers):
        notes.append(
            f"The graph lacks {counted(len(strangers), 'id')} of the lists, such as {examples}. "
            f"That leaves out {every - known:,} of the {every:,} suggestions, and the later ones "
            "in a list move up."
        )
    return pd.concat(located, ignore_index=True)


def _shown(table: pd.DataFrame, column: str | None, counts: Counter[str]) -> pd.DataFrame:
    if column is None:
        return table
    cells = table[column]
    is_shown = cells.isin([text for text in cells.unique() if value_key(text) in YES])
    counts.update(shown=int(is_shown.sum()), hidden=int((~is_shown).sum()))
    return table[is_shown]


def _suggestions(table: pd.DataFrame, columns: ListColumns, counts: Counter[str]) -> pd.DataFrame:
    rows = pd.concat(
        [pd.DataFrame({"who": table[columns.who], "whom": table[whom]}) for whom in columns.whom],
        ignore_index=True,
    )
    for role, column in _orders(columns).items():
        rows[role] = numbers(table[column])
        counts[role] += int(rows[role].count())
    rows = rows[rows["whom"].str.strip() != ""]
    if columns.padding is None:
        return rows
    cells, padding = rows["whom"], tidy_id(columns.padding)
    is_padding = cells.isin([text for text in cells.unique() if tidy_id(text) == padding])
    counts["padding"] += int(is_padding.sum())
    return rows[~is_padding]


def _orders(columns: ListColumns) -> dict[str, str]:
    roles = {"rank": columns.rank, "score": columns.score} if len(columns.whom) == 1 else {}
    return {role: column for role, column in roles.items() if column is not None}


def _cell_notes(columns: ListColumns, counts: Counter[str]) -> list[str]:
    notes = []
    if columns.shown is not None:
        under = f"yes under {quoted(columns.shown)}"
        if not counts["shown"]:
            raise FairEGMError(f"No row says {under}, so choose another column.")
        notes.append(f"Left out {counted(counts['hidden'], 'row')} with no {under}.")
    for role, column in _orders(columns).items():
        if not counts[role]:
            raise FairEGMError(
                f"The column {quoted(column)} holds no numbers, so choose another {role}."
            )
    if columns.padding is not None:
        places = counted(counts["padding"], "place")
        notes.append(f"Took {quoted(columns.padding)} to mean nobody, in {places}.")
    return notes
