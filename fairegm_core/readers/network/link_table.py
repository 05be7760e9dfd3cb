"""A table of links to its ids, and to pairs of positions among them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Bools, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, check_count
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.cells.matrix import matrix_links
from fairegm_core.readers.headings import WEIGHT_HEADINGS, plain_heading
from fairegm_core.readers.ids import Ids, check_precision, positions_in, read_ids, share_found
from fairegm_core.readers.network.link_columns import CYTOSCAPE_NAME, LIST_MARKS, LinkColumns
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table

_ZERO = r"[+-]?0*[.,]?0+(?:[eE][+-]?[0-9]+)?|[Ff]alse|FALSE"


@dataclass(frozen=True, eq=False, kw_only=True)
class Links:
    table: Table
    columns: LinkColumns
    ids: "pd.Index[str]"
    pairs: Ints
    """As listed: with direction, repeats and self links."""
    row_ends: Ints | None = None
    """For a list, both ends of every row of the table, with MISSING for an empty cell."""
    unlabelled: bool = False
    """A matrix without labels. Its ids count its rows from 1."""
    weight: str | None = None
    notes: tuple[str, ...] = ()


def read_links(table: Table, columns: LinkColumns, weight: str | None) -> Links:
    name = quoted(table.name)
    if columns.layout == "matrix":
        labels, size, pairs = matrix_links(table)
        ids = pd.Index(np.arange(1, size + 1)).astype(str) if labels is None else labels
        return Links(table=table, columns=columns, ids=ids, pairs=pairs, unlabelled=labels is None)

    assert columns.source is not None
    ends = [columns.source, *columns.targets]
    notes = [note for end in ends[:2] for note in check_precision(table.name, table.frame[end])][:1]
    sources, targets, rows = _end_cells(table, columns)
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
    if columns.layout == "neighbours":
        return Links(table=table, columns=columns, ids=ids, pairs=pairs[complete], notes=(*notes,))

    if not complete.all():
        first = table.frame.index[rows[complete.argmin()]]
        notes.append(
            f"Dropped {counted(int((~complete).sum()), 'row')} of {name} with an end missing, "
            f"starting with row {first:,}."
        )
        used = np.unique(pairs[complete])
        ids, pairs = ids[used], np.where(complete[:, None], np.searchsorted(used, pairs), MISSING)
    weight = (
        None if weight == NONE else table.find(weight) if weight else _guess_weight(table, ends)
    )
    weightless, weight_notes = _weightless_rows(table, ends, weight)
    return Links(
        table=table,
        columns=columns,
        ids=ids,
        pairs=pairs[complete & ~weightless[rows]],
        row_ends=pairs if len(rows) == len(table.frame) else None,
        weight=weight,
        notes=(*notes, *weight_notes),
    )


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
    if columns.layout == "list" or share_found(read_ids(parts).distinct, sources.distinct) >= 0.5:
        cells = pd.concat([cells[~several], parts])
    rows = cells.index.to_numpy()
    return Ids(sources.codes[rows], sources.distinct), read_ids(cells), rows


def _guess_weight(table: Table, ends: list[str]) -> str | None:
    others = {plain_heading(c): c for c in reversed(table.columns) if c not in ends}
    for heading in WEIGHT_HEADINGS:
        if heading in others:
            return others[heading]
    is_third = table.header == 0 and len(table.columns) > 2 and table.columns[:2] == ends
    if is_third and table.frame.iloc[:1000, 2].str.fullmatch(f"(?:{NUMBER})?").all():
        return table.columns[2]
    return None


def _weightless_rows(table: Table, ends: list[str], weight: str | None) -> tuple[Bools, list[str]]:
    if weight is None:
        return np.zeros(len(table.frame), dtype=bool), _possible_weight(table, ends)
    cells, under = table.frame[weight], f"under {quoted(weight)}"
    weightless, notes = cells.str.fullmatch(_ZERO).to_numpy(bool), []
    if weightless.all():
        raise FairEGMError(
            f"Every link in {quoted(table.name)} has weight 0 {under}, which means no link, "
            f"so choose another weight column or {NONE} (--weight-column)."
        )
    if weightless.any():
        notes.append(f"Dropped {counted(int(weightless.sum()), 'link')} with weight 0 {under}.")
    weights = cells[~weightless]
    if negative := int(weights.str.match(r"-[0-9.]").sum()):
        notes.append(f"Kept {counted(negative, 'link')} with a negative weight, like any other.")
    if len({value_key(cell) for cell in weights.iloc[:5000].unique()}) > 1:
        notes.append(f"The weights {under} are otherwise ignored: all links count alike.")
    return weightless, notes


def _possible_weight(table: Table, ends: list[str]) -> list[str]:
    """A note on a lone third column that has zeros, under a heading that does not explain them."""
    others = [column for column in table.columns if column not in ends]
    if len(others) != 1 or table.thinned().ids(others[0]).is_unique:
        return []
    zeros = int(table.frame[others[0]].str.fullmatch(_ZERO).sum())
    note = (
        f"{quoted(table.name)} has 0 under {listed(others)} in {counted(zeros, 'row')}, which were "
        "kept. If 0 means no link, choose that column as the weight (--weight-column)."
    )
    return [note] if zeros else []
