"""A table of links to its ids, and to pairs of positions among them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Bools, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, check_count
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.readers.cells.matrix import gap_codes, matrix_links, ticks
from fairegm_core.readers.headings import plain_heading
from fairegm_core.readers.ids import (
    Ids,
    check_precision,
    positions_in,
    read_ids,
    share_found,
    tidy_id,
    whole_numbers,
)
from fairegm_core.readers.network.link_columns import CYTOSCAPE_NAME, LinkColumns
from fairegm_core.readers.network.nominations import LIST_MARKS
from fairegm_core.readers.network.ties import choose_weight, rows_without_tie
from fairegm_core.readers.options import NONE, ReadOptions
from fairegm_core.readers.parsed import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class Links:
    table: Table
    columns: LinkColumns
    ids: "pd.Index[str]"
    pairs: Ints
    """As listed: with direction, repeats and self links."""
    rows: Ints | None = None
    """For each pair, the position of its row in the table. A matrix has none."""
    row_ends: Ints | None = None
    """For a list, both ends of every row of the table, with MISSING for an empty cell."""
    unlabelled: bool = False
    """A matrix without labels. Its ids count its rows from 1."""
    weight: str | None = None
    notes: tuple[str, ...] = ()


def read_links(table: Table, columns: LinkColumns, options: ReadOptions) -> Links:
    if columns.layout == "matrix":
        return (
            _ticked_things(table, columns)
            if columns.two_kinds
            else _matrix(table, columns, options)
        )
    name, ends = quoted(table.name), columns.ends
    notes = [note for end in ends[:2] for note in check_precision(table.name, table.frame[end])][:1]
    sources, targets, rows = _end_cells(table, columns)
    if options.empty_ends == "above":
        filled = np.where(sources.codes == MISSING, 0, np.arange(len(rows)))
        sources = Ids(sources.codes[np.maximum.accumulate(filled)], sources.distinct)
        notes.append(f"Took an empty cell under {listed(ends[:1])} to repeat the one above it.")
    ids = sources.distinct.append(targets.distinct).unique()
    check_count(name, len(ids), MAX_NODES, "nodes")
    pairs = np.column_stack(
        [
            np.append(positions_in(ids, end.distinct), MISSING)[end.codes]
            for end in (sources, targets)
        ]
    )
    complete = (pairs != MISSING).all(axis=1)
    check_count(name, int(complete.sum()), MAX_LINKS, "links")
    if not complete.any():
        raise FairEGMError(
            f"{name} has no links under {listed(ends)}, so export it again or choose the columns "
            "of the ends (--source-column, --target-column)."
        )
    is_list = columns.layout == "list"
    if is_list and not complete.all():
        first = table.frame.index[rows[complete.argmin()]]
        note = (
            f"Dropped {counted(int((~complete).sum()), 'row')} of {name} with an end missing, "
            f"starting with row {first:,}."
        )
        notes.append(Weighty(note))
        pairs[~complete] = MISSING
        ids, pairs = _only(ids, pairs, np.isin(np.arange(len(ids)), pairs))
    if (nobody := ids.isin([tidy_id(code) for code in options.nobody or ()])).any():
        codes, before = listed(ids[nobody]), int(complete.sum())
        ids, pairs = _only(ids, pairs, ~nobody)
        complete = (pairs != MISSING).all(axis=1)
        notes.append(
            f"Made no link for {counted(before - int(complete.sum()), 'mention')} of {codes}."
        )

    weight = choose_weight(table, ends, options.weight_column) if is_list else None
    if is_list:
        untied, tie_notes = rows_without_tie(table, ends, weight, options)
        complete &= ~untied[rows]
        notes += tie_notes
    return Links(
        table=table,
        columns=columns,
        ids=_with_unlinked(ids, table),
        pairs=pairs[complete],
        rows=rows[complete],
        row_ends=pairs if is_list and len(rows) == len(table.frame) else None,
        weight=weight,
        notes=(*notes,),
    )


def _matrix(table: Table, columns: LinkColumns, options: ReadOptions) -> Links:
    gaps = [] if options.weight_column == NONE else gap_codes(table)
    labels, size, pairs = matrix_links(table, gaps)
    ids = pd.Index(np.arange(1, size + 1)).astype(str) if labels is None else labels
    links = Links(table=table, columns=columns, ids=ids, pairs=pairs, unlabelled=labels is None)
    if gaps:
        note = (
            f"Took {listed(gaps)} in {quoted(table.name)} to mean no answer or no tie. "
            f"If they are links, choose {NONE} as the weight (--weight-column)."
        )
        links = replace(links, notes=(Weighty(note),))
    if size <= len(table.frame):
        return links
    note = (
        f"The matrix in {quoted(table.name)} has rows for {len(table.frame):,} of its {size:,} "
        f"names. The others, such as {listed(ids[len(table.frame) :], 3)}, have only the links "
        "that others gave them. If everyone answered, the file is cut off."
    )
    return replace(links, notes=(*links.notes, Weighty(note)))


def _ticked_things(table: Table, columns: LinkColumns) -> Links:
    """A row for each node and a column for each thing, whose ids may coincide."""
    owners, things = table.ids(str(columns.source)), pd.Index(columns.targets, dtype=str)
    cells = ticks(table.frame[list(columns.targets)])
    if cells is None or not cells.any():
        raise FairEGMError(
            f"No links were found in {quoted(table.name)}, so keep only ticks or numbers under "
            f"{listed(things)}, or add a table of links."
        )
    rows, places = np.nonzero(cells & (owners.codes != MISSING)[:, None])
    ids = owners.distinct.append(things).unique()
    pairs = np.column_stack([owners.codes[rows], positions_in(ids, things)[places]])
    return Links(table=table, columns=columns, ids=ids, pairs=pairs)


def _only(ids: "pd.Index[str]", pairs: Ints, kept: Bools) -> tuple["pd.Index[str]", Ints]:
    places = np.append(np.where(kept, np.cumsum(kept) - 1, MISSING), MISSING)
    return ids[kept], places[pairs]


def _with_unlinked(ids: "pd.Index[str]", table: Table) -> "pd.Index[str]":
    """All the numbers up to the size that the file states."""
    numbers = whole_numbers(ids) if table.size and not table.two_kinds else None
    if numbers is None:
        return ids
    counted_ids = np.arange(table.size) + min(int(numbers.min()), 1)
    if numbers.max() > counted_ids[-1]:
        return ids
    return ids.append(pd.Index(np.setdiff1d(counted_ids, numbers)).astype(str))


def _end_cells(table: Table, columns: LinkColumns) -> tuple[Ids, Ids, Ints]:
    """Both ends of each link, and the position of the row that it came from."""
    assert columns.source is not None
    rows = np.arange(len(table.frame))
    if not columns.targets:
        both = table.frame[columns.source].str.extract(CYTOSCAPE_NAME).fillna("")
        return read_ids(both[0]), read_ids(both[1]), rows
    sources = table.ids(columns.source)
    # Kumu lists several targets in one cell, as "Ann | Bob".
    is_kumu = (
        plain_heading(columns.targets[0]) == "to"
        and not sources.distinct.str.contains("|", regex=False).any()
    )
    marks = LIST_MARKS if columns.layout == "neighbours" else r"\s*\|\s*" if is_kumu else None
    if columns.layout == "list":
        targets = table.ids(columns.targets[0])
        if marks is None or not targets.distinct.str.contains(marks).any():
            return sources, targets, rows
    cells = pd.concat([table.frame[column].set_axis(rows) for column in columns.targets])
    cells = cells[cells != ""]
    several = cells.str.contains(str(marks)) & ~cells.isin(table.frame[columns.source])
    parts = cells[several].str.split(marks, regex=True).explode().astype(str)
    are_ids = share_found(read_ids(parts).distinct, sources.distinct) >= 0.5
    if columns.layout == "list" or columns.two_kinds or are_ids:
        cells = pd.concat([cells[~several], parts])
    rows = cells.index.to_numpy()
    return Ids(sources.codes[rows], sources.distinct), read_ids(cells), rows
