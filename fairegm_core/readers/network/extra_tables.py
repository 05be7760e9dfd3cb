"""Further tables that describe the nodes, such as a sheet of attributes beside a graph file."""

from dataclasses import replace

import pandas as pd

from fairegm_core.common.wording import quoted
from fairegm_core.readers.headings import NAME_HEADINGS, is_id_heading, plain_heading
from fairegm_core.readers.ids import read_ids
from fairegm_core.readers.network.join import ENOUGH, Join, check_join, find_join
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.network.node_table import read_nodes
from fairegm_core.readers.options import GUESS_ALL
from fairegm_core.readers.parsed import Table


def extra_columns(
    table: Table, links: Links, ids: "pd.Index[str]", columns: pd.DataFrame, *, required: bool
) -> tuple[pd.DataFrame, list[str]] | None:
    """The table's columns with a row for each of `ids`, or None if it describes other things.

    It may refer to the nodes by their ids, or by a name among their `columns`.
    """
    names = [
        read_ids(cells) for c, cells in columns.items() if plain_heading(str(c)) in NAME_HEADINGS
    ]
    keys = [ids, *(name.distinct for name in names if len(name.distinct) == len(ids))]
    # Joining treats the nodes as it treats the ends of links.
    wanted = [replace(links, ids=key, pairs=links.pairs[:0], unlabelled=False) for key in keys]
    joins = [(find_join(table, each, GUESS_ALL), each) for each in wanted]
    join, nodes = max(joins, key=lambda pair: (pair[0].by_id and pair[0].share, pair[0].share))
    if required:
        # The id column that a user chooses is the graph file's, so nobody could insist here.
        check_join(replace(join, chosen=True), nodes)
    elif not _describes_nodes(join, len(ids)):
        return None
    found = read_nodes(join, nodes)
    rows = found.columns.reindex(found.positions, fill_value="").reset_index(drop=True)
    note = f"Added the columns of {quoted(table.name)} to {join.share:.0%} of the nodes."
    return rows, [note, *join.notes, *found.notes]


def _describes_nodes(join: Join, size: int) -> bool:
    """A sheet of totals may match small whole numbers by chance, but not under such a heading."""
    if not join.by_id:
        return join.first_row_number is not None and len(join.table.frame) == size
    if join.share <= ENOUGH or not join.table.ids(join.column).is_unique:
        return False
    is_named = is_id_heading(join.column) or plain_heading(join.column) in NAME_HEADINGS
    return is_named or join.column == join.table.columns[0]
