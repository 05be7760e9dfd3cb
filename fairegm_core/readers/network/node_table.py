"""A joined node table to one row for each node."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_NODES, check_count
from fairegm_core.common.wording import counted, quoted
from fairegm_core.prepare.distinct import read_values
from fairegm_core.readers.headings import is_id_heading, is_unnamed
from fairegm_core.readers.ids import check_precision, whole_numbers
from fairegm_core.readers.network.join import Join, key_columns, locate
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.parsed import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class Nodes:
    ids: "pd.Index[str]"
    columns: pd.DataFrame
    positions: Ints
    """For each of the links' ids, its row here or MISSING."""
    features: "csr_array[np.float32] | None" = None
    notes: tuple[str, ...] = ()


def read_nodes(join: Join, links: Links) -> Nodes:
    table = join.table
    if not join.by_id:
        return _by_row_number(join, links)
    ids = table.ids(join.column)
    check_count(quoted(table.name), len(ids.distinct), MAX_NODES, "nodes")
    notes = check_precision(table.name, table.frame[join.column])
    frame = table.frame.drop(columns=join.column)
    if (empty := ids.codes == MISSING).any():
        notes.append(
            f"Dropped {counted(int(empty.sum()), 'row')} of {quoted(table.name)} with no id, "
            f"starting with row {frame.index[empty.argmax()]:,}."
        )
    rows = np.flatnonzero(~empty)
    rows = rows[np.unique(ids.codes[rows], return_index=True)[1]]
    columns = frame.iloc[rows].reset_index(drop=True)
    if repeats := ids.filled - len(rows):
        columns = _merge_repeats(table, join.column, columns, rows)
        notes.append(f"Merged {counted(repeats, 'repeated row')} of {quoted(table.name)}.")

    positions = locate(links.ids, ids.distinct)
    found = positions != MISSING
    if (respelt := links.ids[found] != ids.distinct[positions[found]]).any():
        notes.append(
            f"Matched {counted(int(respelt.sum()), 'id')} such as "
            f"{quoted(links.ids[found][respelt][0])} to a node that differs only in capitals "
            "or leading zeros."
        )
    features = None if table.features is None else table.features[rows]
    return Nodes(
        ids=ids.distinct, columns=columns, positions=positions, features=features, notes=(*notes,)
    )


def first_values(owners: Ints, codes: Ints, size: int) -> tuple[Ints, Ints]:
    """For each owner, the first row that gives it a value, or MISSING. Then the rows that give
    their owner another value."""
    rows = np.flatnonzero((owners != MISSING) & (codes != MISSING))
    present, firsts = np.unique(owners[rows], return_index=True)
    first_rows = np.full(size, MISSING)
    first_rows[present] = rows[firsts]
    return first_rows, rows[codes[rows] != codes[first_rows[owners[rows]]]]


def _by_row_number(join: Join, links: Links) -> Nodes:
    table, numbers, first = join.table, whole_numbers(links.ids), join.first_row_number
    assert numbers is not None and first is not None
    check_count(quoted(table.name), len(table.frame), MAX_NODES, "nodes")
    ids, frame = pd.Index(np.arange(len(table.frame)) + first).astype(str), table.frame
    for column in filter(is_id_heading, key_columns(table)):
        if len(table.ids(column).distinct) == len(frame):
            ids, frame = table.ids(column).distinct, frame.drop(columns=column)
            break
    columns = frame.reset_index(drop=True)
    return Nodes(ids=ids, columns=columns, positions=numbers - first, features=table.features)


def _merge_repeats(table: Table, key: str, columns: pd.DataFrame, first_rows: Ints) -> pd.DataFrame:
    """Rows for one id may fill each other's gaps, but must not disagree."""
    ids, numbers = table.ids(key), table.frame.index

    def refuse(row: int, earlier: int, detail: str) -> FairEGMError:
        return FairEGMError(
            f"The id {quoted(ids.distinct[ids.codes[row]])} is on rows {numbers[earlier]:,} and "
            f"{numbers[row]:,} of {quoted(table.name)}, which disagree on {detail}, so correct "
            "one of them or choose another id column (--id-column)."
        )

    for column in columns:
        cells = table.frame[column]
        if column == table.columns[0] and table.header and is_unnamed(str(column)):
            continue  # Row numbers, which differ even where the rows are copies.
        giving, clashes = first_values(ids.codes, read_values(cells).codes, len(first_rows))
        if len(clashes):
            row, earlier = clashes[0], giving[ids.codes[clashes[0]]]
            values = f"{quoted(cells.iloc[earlier])} and {quoted(cells.iloc[row])}"
            raise refuse(row, earlier, f"{quoted(str(column))} ({values})")
        columns[column] = cells.iloc[np.where(giving == MISSING, first_rows, giving)].array
    if table.features is not None:
        rows = np.flatnonzero(ids.codes != MISSING)
        differing = (table.features[rows] - table.features[first_rows[ids.codes[rows]]]).nonzero()[
            0
        ]
        if len(differing):
            row = rows[differing[0]]
            raise refuse(row, first_rows[ids.codes[row]], "their features")
    return columns
