"""Auditing the lists of a recommender that is already in use. Nothing is trained."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
from pyarrow import ArrowException

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.errors import FairEGMError, file_errors
from fairegm_core.common.limits import MAX_FILE_BYTES, MEGABYTE, within_memory
from fairegm_core.common.status import announce
from fairegm_core.common.version import library_versions
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.measure.standing import measured
from fairegm_core.own_lists.checks import question_on_lists
from fairegm_core.own_lists.columns import (
    GUESS_COLUMNS,
    ListColumns,
    ListOptions,
    guess_columns,
    with_choices,
)
from fairegm_core.own_lists.long_file import open_long
from fairegm_core.own_lists.rows import located_rows
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.prepare.split import whole_network
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.tables import read_table
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import origin_of
from fairegm_core.values.result import Audit, Outcome
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import LIST_LENGTH

MOST_SLOTS = 10_000_000
"""All lists are padded to the longest, so one very long list must not fill the memory."""


def audit_list_file(graph: Graph, settings: Settings, path: Path, options: ListOptions) -> Audit:
    """A file on disk may be far longer than an upload."""
    with file_errors("read", path), within_memory():
        fault = "it is not a plain CSV or Parquet table"
        if long := open_long(path):
            columns = _checked_columns(path.name, long.head, graph, options)
            try:
                audit = audit_table(graph, settings, path.name, long.parts(columns.used), columns)
            except ArrowException:
                fault = "some row is unlike the first ones"
            else:
                return replace(audit, lists_origin=origin_of([(path.name, path)], asdict(options)))
        if path.stat().st_size > MAX_FILE_BYTES:
            raise FairEGMError(
                f"{quoted(path.name)} is over {MAX_FILE_BYTES // MEGABYTE} MB, and {fault}. Export "
                "it as Parquet, or as UTF-8 CSV with one header and the same cells in every row."
            )
        data = path.read_bytes()
    audit = audit_lists(graph, settings, path.name, data, options)
    return replace(audit, lists_origin=origin_of([(path.name, data)], asdict(options)))


def audit_lists(
    graph: Graph, settings: Settings, name: str, data: bytes, options: ListOptions = GUESS_COLUMNS
) -> Audit:
    """`data` is a table of who, whom, and a rank or a score. `name` is its file's name."""
    table = read_table(name, data)
    return audit_table(graph, settings, name, table, _checked_columns(name, table, graph, options))


def _checked_columns(
    name: str, table: pd.DataFrame, graph: Graph, options: ListOptions
) -> ListColumns:
    columns = choose_columns(name, table, graph, options)
    if question := question_on_lists(name, table, graph, columns, options):
        raise question
    return columns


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
    graph: Graph,
    settings: Settings,
    name: str,
    table: pd.DataFrame | Iterable[pd.DataFrame],
    columns: ListColumns,
) -> Audit:
    """`table` may come in parts."""
    settings = Settings(
        sensitive=settings.sensitive, grouping=settings.grouping, top=settings.top, aim=settings.aim
    )
    network = whole_network(graph, settings)
    _check_choice(columns)
    notes = [f"The lists come from {quoted(name)}. {_reading(columns)}"]
    parts = [table] if isinstance(table, pd.DataFrame) else table
    rows = _in_order(located_rows(name, parts, columns, graph, notes), notes)
    rows = _usable(rows, graph, notes)
    if rows.empty:
        raise FairEGMError(
            f"Every row of {quoted(name)} suggests someone to themselves, so check which columns "
            "hold who and whom."
        )
    lists, scores = _padded(rows, network.size, notes)
    del rows
    announce("Measuring the lists")
    notes += _length_notes(lists, graph)
    outcome = Outcome(lists=lists, scores=scores, embeddings=None, metrics={})
    audit = Audit(
        settings=settings.for_baseline(),
        network=replace(network, notes=(*network.notes, *notes)),
        baseline=outcome,
        outcome=outcome,
        uploaded=True,
        versions=library_versions(),
    )
    return measured(audit)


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


def _in_order(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Each list's rows together, best first."""
    who, role = rows["who"].to_numpy(), next((r for r in ("rank", "score") if r in rows), None)
    if role is None:
        return rows.take(np.argsort(who, kind="stable"))
    keys = rows[role].to_numpy() * (1 if role == "rank" else -1)
    order = np.lexsort((keys, who))
    if unreadable := int(np.isnan(keys).sum()):
        notes.append(f"Put last in its list, for want of a {role}: {counted(unreadable, 'row')}.")
    if tied := int(((np.diff(keys[order]) == 0) & (np.diff(who[order]) == 0)).sum()):
        notes.append(
            f"Kept in the file’s order, as the {role} ties with another in the same list: "
            f"{counted(tied, 'row')}."
        )
    return rows.drop(columns="rank", errors="ignore").take(order).reset_index(drop=True)


def _usable(rows: pd.DataFrame, graph: Graph, notes: list[str]) -> pd.DataFrame:
    who, whom = rows["who"].to_numpy(), rows["whom"].to_numpy()
    if to_self := int((who == whom).sum()):
        notes.append(f"Left out {counted(to_self, 'suggestion')} of someone to themselves.")
    kept = np.zeros(len(rows), dtype=bool)
    kept[np.unique(who.astype(np.int64) * len(graph.ids) + whom, return_index=True)[1]] = True
    kept &= who != whom
    if repeats := len(rows) - to_self - int(kept.sum()):
        notes.append(f"Merged {counted(repeats, 'repeat')} in a list, keeping the best place.")
    links = adjacency(graph.links, len(graph.ids))
    if kept.any() and (linked := int(np.count_nonzero(links[who[kept], whom[kept]]))):
        notes.append(f"Kept {counted(linked, 'suggestion')} of someone who is already linked.")
    return rows if kept.all() else rows[kept]


def _padded(rows: pd.DataFrame, size: int, notes: list[str]) -> tuple[Ints, Floats | None]:
    lengths = np.bincount(rows["who"], minlength=size)
    width = min(int(lengths.max()), max(MOST_SLOTS // size, LIST_LENGTH))
    if lengths.max() > width:
        kept = rows.groupby("who", sort=False).cumcount() < width
        notes.append(
            f"Kept the first {width:,} places of each list, which leaves out "
            f"{counted(int((~kept).sum()), 'suggestion')}."
        )
        rows = rows[kept]
    filled = np.arange(width) < lengths[:, None]
    lists = np.full((size, width), MISSING, dtype=np.int32)
    lists[filled] = rows["whom"]
    if "score" not in rows:
        return lists, None
    scores = np.full(lists.shape, np.nan)
    scores[filled] = rows["score"]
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
