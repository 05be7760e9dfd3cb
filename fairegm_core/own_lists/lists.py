"""Auditing the lists of a recommender that is already in use. Nothing is trained."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.version import library_versions
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.metrics.summary import list_metrics
from fairegm_core.own_lists.checks import question_on_lists
from fairegm_core.own_lists.columns import (
    FEWEST_MATCHES,
    GUESS_COLUMNS,
    ListColumns,
    ListOptions,
    NodeFinder,
    guess_columns,
    numbers,
    with_choices,
)
from fairegm_core.prepare.distinct import value_key
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.prepare.split import whole_network
from fairegm_core.readers.codes import YES
from fairegm_core.readers.ids import tidy_id
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.tables import read_table
from fairegm_core.values.graph import Graph
from fairegm_core.values.result import LIST_LENGTH, Audit, Outcome
from fairegm_core.values.settings import Settings

MOST_SLOTS = 10_000_000
"""All lists are padded to the longest, so one very long list must not fill the memory."""


def audit_lists(
    graph: Graph, settings: Settings, name: str, data: bytes, options: ListOptions = GUESS_COLUMNS
) -> Audit:
    """`data` is a table of who, whom, and a rank or a score. `name` is its file's name."""
    table = read_table(name, data)
    columns = choose_columns(name, table, graph, options)
    if question := question_on_lists(name, table, graph, columns, options):
        raise question
    return audit_table(graph, settings, name, table, columns)


def choose_columns(
    name: str, table: pd.DataFrame, graph: Graph, options: ListOptions
) -> ListColumns:
    guess = guess_columns(table, graph)
    if guess is None:
        raise FairEGMError(
            f"{quoted(name)} holds no lists: give it a column for who was shown a suggestion, "
            "one for whom, and a rank or a score."
        )
    return with_choices(Table(name=name, frame=table), guess, options)


def audit_table(
    graph: Graph, settings: Settings, name: str, table: pd.DataFrame, columns: ListColumns
) -> Audit:
    settings = Settings(sensitive=settings.sensitive, grouping=settings.grouping)
    network = whole_network(graph, settings)
    _check_choice(columns)
    notes = [f"The lists come from {quoted(name)}. {_reading(columns)}"]
    rows = _suggestions(_shown(table, columns.shown, notes), columns)
    rows = _in_order(_without_padding(rows, columns.padding, notes), notes)
    rows = _usable(_located(rows, graph, name, notes), graph, notes)
    if rows.empty:
        raise FairEGMError(
            f"Every row of {quoted(name)} suggests someone to themselves, so check which columns "
            "hold who and whom."
        )
    lists, scores = _padded(rows, network.size, notes)
    notes += _length_notes(lists, graph)
    outcome = Outcome(
        lists=lists, scores=scores, embeddings=None, metrics=list_metrics(lists, network)
    )
    return Audit(
        settings=settings.for_baseline(),
        network=replace(network, notes=(*network.notes, *notes)),
        baseline=outcome,
        outcome=outcome,
        uploaded=True,
        versions=library_versions(),
    )


def _check_choice(columns: ListColumns) -> None:
    if not columns.whom or columns.who in columns.whom:
        raise FairEGMError("Choose two different columns for who was shown a suggestion, and whom.")


def _reading(columns: ListColumns) -> str:
    if len(columns.whom) > 1:
        order = "from left to right"
    elif columns.rank:
        order = f"by {quoted(columns.rank)}, lowest first"
    elif columns.score:
        order = f"by {quoted(columns.score)}, highest first"
    else:
        order = "as the rows come, since no column is a rank or a score"
    return (
        f"{quoted(columns.who)} is who was shown a suggestion, and {listed(columns.whom, 3)} "
        f"whom. Each list is ordered {order}."
    )


def _shown(table: pd.DataFrame, column: str | None, notes: list[str]) -> pd.DataFrame:
    if column is None:
        return table
    cells = table[column]
    is_shown = cells.isin([text for text in cells.unique() if value_key(text) in YES])
    if not is_shown.any():
        raise FairEGMError(f"No row says yes under {quoted(column)}, so choose another column.")
    notes.append(
        f"Left out {counted(int((~is_shown).sum()), 'row')} with no yes under {quoted(column)}."
    )
    return table[is_shown]


def _without_padding(rows: pd.DataFrame, padding: str | None, notes: list[str]) -> pd.DataFrame:
    if padding is None:
        return rows
    cells = rows["whom"]
    is_padding = cells.isin([text for text in cells.unique() if tidy_id(text) == tidy_id(padding)])
    notes.append(
        f"Took {quoted(padding)} to mean nobody, in {counted(int(is_padding.sum()), 'place')}."
    )
    return rows[~is_padding]


def _suggestions(table: pd.DataFrame, columns: ListColumns) -> pd.DataFrame:
    """One row a suggestion, with `who`, `whom`, and `rank` and `score` where there are any."""
    rows = pd.concat(
        [pd.DataFrame({"who": table[columns.who], "whom": table[whom]}) for whom in columns.whom],
        ignore_index=True,
    )
    if len(columns.whom) == 1:
        for role, column in (("rank", columns.rank), ("score", columns.score)):
            if column is None:
                continue
            rows[role] = numbers(table[column])
            if rows[role].isna().all():
                raise FairEGMError(
                    f"The column {quoted(column)} holds no numbers, so choose another {role}."
                )
    return rows[rows["whom"].str.strip() != ""]


def _in_order(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    role = next((role for role in ("rank", "score") if role in rows), None)
    if role is None:
        return rows
    if unreadable := int(rows[role].isna().sum()):
        notes.append(f"Put last in its list, for want of a {role}: {counted(unreadable, 'row')}.")
    if tied := int(rows.dropna(subset=role).duplicated(["who", role]).sum()):
        notes.append(
            f"Kept in the file’s order, as the {role} ties with another in the same list: "
            f"{counted(tied, 'row')}."
        )
    return rows.sort_values(role, ascending=role == "rank", kind="stable")


def _located(rows: pd.DataFrame, graph: Graph, name: str, notes: list[str]) -> pd.DataFrame:
    """With positions in place of ids, and without the rows that name someone unknown."""
    finder = NodeFinder(graph)
    who, whom = finder.positions(rows["who"]), finder.positions(rows["whom"])
    known = (who != MISSING) & (whom != MISSING)
    strangers = pd.concat([rows["who"][who == MISSING], rows["whom"][whom == MISSING]]).unique()
    if not known.any() or known.mean() < FEWEST_MATCHES:
        raise FairEGMError(
            f"Only {int(known.sum()):,} of the {len(rows):,} suggestions in {quoted(name)} join "
            f"two {graph.noun} of this graph. The file has ids such as {listed(strangers[:3])}, "
            f"and the graph has {listed(graph.ids[:3])}: check that they belong together."
        )
    if len(strangers):
        notes.append(
            f"The graph lacks {counted(len(strangers), 'id')} of the lists, such as "
            f"{listed(strangers[:3])}. That leaves out {int((~known).sum()):,} of the "
            f"{len(rows):,} suggestions, and the later ones in a list move up."
        )
    return rows.iloc[np.flatnonzero(known)].assign(who=who[known], whom=whom[known])


def _usable(rows: pd.DataFrame, graph: Graph, notes: list[str]) -> pd.DataFrame:
    to_self = rows["who"] == rows["whom"]
    if to_self.any():
        notes.append(
            f"Left out {counted(int(to_self.sum()), 'suggestion')} of someone to themselves."
        )
    rows = rows[~to_self]
    repeated = rows.duplicated(["who", "whom"])
    if repeated.any():
        notes.append(
            f"Merged {counted(int(repeated.sum()), 'repeat')} in a list, keeping the best place."
        )
    rows = rows[~repeated]
    if rows.empty:
        return rows
    links = adjacency(graph.links, len(graph.ids))
    if linked := int(np.count_nonzero(links[rows["who"].to_numpy(), rows["whom"].to_numpy()])):
        notes.append(f"Kept {counted(linked, 'suggestion')} of someone who is already linked.")
    return rows


def _padded(rows: pd.DataFrame, size: int, notes: list[str]) -> tuple[Ints, Floats | None]:
    places = rows.groupby("who", sort=False).cumcount().to_numpy()
    width = min(int(places.max()) + 1, max(MOST_SLOTS // size, LIST_LENGTH))
    kept = places < width
    if not kept.all():
        notes.append(
            f"Kept the first {width:,} places of each list, which leaves out "
            f"{counted(int((~kept).sum()), 'suggestion')}."
        )
    slots = rows["who"].to_numpy()[kept], places[kept]
    lists = np.full((size, width), MISSING, dtype=np.int32)
    lists[slots] = rows["whom"].to_numpy()[kept]
    if "score" not in rows:
        return lists, None
    scores = np.full(lists.shape, np.nan)
    scores[slots] = rows["score"].to_numpy()[kept]
    return lists, scores


def _length_notes(lists: Ints, graph: Graph) -> list[str]:
    lengths = (lists != MISSING).sum(axis=1)
    shortest, longest = int(lengths[lengths > 0].min()), int(lengths.max())
    notes = [f"Every list holds {counted(longest, 'suggestion')}."]
    if shortest < longest:
        notes = [
            f"The lists hold from {shortest:,} to {longest:,} suggestions. Every suggestion counts "
            "once, so a longer list weighs more in a share."
        ]
    if without := int((lengths == 0).sum()):
        notes.append(
            f"There is no list for {without:,} of the {len(lengths):,} {graph.noun}. They can "
            "still be suggested, and count in their group’s size."
        )
    return notes
