"""What the ends of the links refer to: a column of the node table, or its row numbers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.arrays import MISSING, Ints
from fairegm_core.errors import FairEGMError
from fairegm_core.readers.grid import with_header
from fairegm_core.readers.headings import NAME_HEADINGS, is_id_heading, is_unnamed, plain_heading
from fairegm_core.readers.ids import is_serial, positions_in, tidy_id, whole_numbers
from fairegm_core.readers.link_table import Links
from fairegm_core.readers.options import ROW_NUMBERS, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.wording import listed, quoted

_MOST_COLUMNS = 200
_ENOUGH = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Join:
    table: Table
    column: str
    """Or ROW_NUMBERS."""
    share: float
    """Of the links' ids, those that were found."""
    first_row_number: int | None = None
    chosen: bool = False
    """By the user, and not by a guess."""
    notes: tuple[str, ...] = ()

    @property
    def by_id(self) -> bool:
        return self.column != ROW_NUMBERS


def key_columns(table: Table) -> list[str]:
    """The columns that could identify the rows, the likeliest first."""
    head = table.frame.iloc[:1000]
    found = [
        column
        for place, column in enumerate(table.columns[:_MOST_COLUMNS])
        if (head[column].nunique() > len(head) / 2 or (place == 0 and is_id_heading(column)))
        and table.ids(column).filled
    ]
    return sorted(
        found,
        key=lambda column: (
            plain_heading(column) != "id",
            not is_id_heading(column),
            plain_heading(column) not in NAME_HEADINGS,
            is_unnamed(column),
        ),
    )


def locate(ids: "pd.Index[str]", known: "pd.Index[str]") -> Ints:
    """Each id's position among the known ones. Case is ignored where that leaves one choice."""
    found = positions_in(known, ids)
    if (lost := found == MISSING).any():
        folded = known.str.lower()
        single = np.flatnonzero(~folded.duplicated(keep=False))
        places = positions_in(folded[single], ids[lost].str.lower())
        found[lost] = np.append(single, MISSING)[places]
    return found


def find_join(table: Table, links: Links, options: ReadOptions) -> Join:
    """The best there is, however poor. `check_join` judges it."""
    chosen = options.id_column
    if chosen == ROW_NUMBERS or (chosen is None and options.first_row_number is not None):
        return replace(_by_rows(table, links, options.first_row_number), chosen=True)
    if chosen is not None:
        return replace(_by_column(table, links, table.find(chosen)), chosen=True)

    joins = [_by_column(table, links, column) for column in key_columns(table)]
    if not joins:
        return _by_rows(table, links, None)
    best = max(joins, key=lambda join: join.share)
    if table.header and options.nodes_header is None and tidy_id(best.column) in links.ids:
        return find_join(with_header(table, 0), links, options)  # That heading is a node.
    by_rows = _by_rows(table, links, None)
    has_ids = any(is_id_heading(join.column) and table.ids(join.column).is_unique for join in joins)
    is_key = table.ids(best.column).is_unique and best.share > _ENOUGH
    is_index = is_unnamed(best.column) and table.header != 0
    may_count = links.unlabelled or links.table.counts_from_zero
    if (
        by_rows.share == 1
        and best.share < 1
        and (may_count or not (has_ids or (is_key and not is_index)))
    ):
        return by_rows
    if best is not joins[0] and is_id_heading(joins[0].column) and best.share > _ENOUGH:
        note = (
            f"Joined the links on {quoted(best.column)} in {quoted(table.name)}, which matches "
            f"{best.share:.0%} of their ids, where {quoted(joins[0].column)} matches {joins[0].share:.0%}."
        )
        return replace(best, notes=(note,))
    return best if best.share else joins[0]


def check_join(join: Join, links: Links) -> None:
    nodes, ends = quoted(join.table.name), quoted(links.table.name)
    if not join.by_id:
        if join.share < 1:
            raise FairEGMError(
                f"The links in {ends} have ends such as {listed(_examples(links.ids), 3)}, which "
                f"are neither ids in {nodes} nor numbers of its {len(join.table.frame):,} rows, "
                "so check that the files belong together or choose the id column (--id-column)."
            )
        if join.first_row_number is None:
            raise FairEGMError(
                f"The links in {ends} refer to the rows of {nodes}, but could count them from 0 "
                "or from 1, so say which (--first-row-number)."
            )
        return

    ids = join.table.ids(join.column)
    found = locate(links.ids, ids.distinct) != MISSING
    each_end = found[links.pairs].mean(axis=0).min() if len(links.pairs) else 1
    covers_table = join.chosen and found.sum() > _ENOUGH * len(ids.distinct)
    if (join.share <= _ENOUGH or each_end < _ENOUGH / 2) and not covers_table:
        raise FairEGMError(
            f"Only {found.sum():,} of the {len(found):,} ids in {ends} are in {nodes} (the links "
            f"have {listed(links.ids[~found][:3])}, and the nodes have {listed(ids.distinct[:3])} "
            f"under {quoted(join.column)}), so check that the files belong together or choose the "
            f"id column or {ROW_NUMBERS} (--id-column)."
        )
    shifted = _by_rows(join.table, links, None)
    if not join.chosen and not found.all() and is_serial(ids) and shifted.share == 1:
        raise FairEGMError(
            f"The links in {ends} count from {shifted.first_row_number} and the ids in {nodes} do "
            f"not, so say whether the links refer to {quoted(join.column)} or to {ROW_NUMBERS} "
            "(--id-column)."
        )


def _examples(ids: "pd.Index[str]") -> list[str]:
    return list(dict.fromkeys([ids[0], ids[len(ids) // 2], ids[-1]]))


def _by_column(table: Table, links: Links, column: str) -> Join:
    found = locate(links.ids, table.ids(column).distinct) != MISSING
    # An unlabelled matrix has a row for each node, and no ids of its own to match in part.
    if links.unlabelled and is_serial(table.ids(column)) and not found.all():
        table = replace(table, frame=table.frame.sort_values(column, key=lambda c: c.astype(float)))
        return _by_rows(table, links, None)
    return Join(table=table, column=column, share=float(found.mean()))


def _by_rows(table: Table, links: Links, first: int | None) -> Join:
    numbers, size = whole_numbers(links.ids), len(table.frame)
    if numbers is None or (links.unlabelled and len(numbers) != size):
        return Join(table=table, column=ROW_NUMBERS, share=0)
    fitting = [
        start
        for start in ((1,) if links.unlabelled else (0, 1) if first is None else (first,))
        if start <= numbers.min() and numbers.max() < size + start
    ]
    decided = len(fitting) == 1 or (fitting and links.table.counts_from_zero)
    first = fitting[0] if decided else None
    note = (
        f"Took the ends of the links as row numbers of {quoted(table.name)}, counted from {first}."
    )
    return Join(
        table=table,
        column=ROW_NUMBERS,
        share=float(bool(fitting)),
        first_row_number=first,
        notes=(note,),
    )
