"""What the ends of the links refer to: a column of the node table, or its row numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import listed, quoted
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.headings import NAME_HEADINGS, is_id_heading, is_unnamed, plain_heading
from fairegm_core.readers.ids import bare_numbers, is_serial, positions_in, tidy_id, whole_numbers
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.options import ROW_NUMBERS, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

ENOUGH = 0.5
"""More than this share of the ids must be found."""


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
    found = [
        column
        for place, (column, cells) in enumerate(table.head.items())
        if any(cells)
        and (len(set(cells)) > len(cells) / 2 or (place < 3 and is_id_heading(column)))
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
    """Each id's position among the known ones. Case is ignored where that leaves one choice, and
    so are leading zeros if none of the ids has any, since a spreadsheet strips them."""
    found = positions_in(known, ids)
    if (lost := found == MISSING).any():
        folded = known.str.lower()
        if not ids.str.fullmatch("0[0-9]+").any():
            folded = folded.str.replace("^0+([0-9]+)$", r"\1", regex=True)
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

    if table.name == links.table.name and links.columns.source in table.columns:
        return _by_column(table, links, str(links.columns.source))  # A survey's own rows.
    keys = key_columns(table)
    if links.unlabelled or not keys:
        return _by_order(table, links, keys) if links.unlabelled else _by_rows(table, links, None)
    first = _by_column(table, links, keys[0])
    others = (_by_column(table, links, column) for column in keys[1:] if first.share < 1)
    best = max([first, *others], key=lambda join: join.share)
    if table.header and options.nodes_header is None and tidy_id(best.column) in links.ids:
        return find_join(with_header(table, 0), links, options)  # That heading is a node.

    if best.share < 1 and (by_rows := _by_rows(table, links, None)).share == 1:
        has_ids = any(is_id_heading(key) and table.ids(key).is_unique for key in keys)
        is_index = is_unnamed(best.column) and table.header != 0
        is_key = table.ids(best.column).is_unique and best.share > ENOUGH and not is_index
        if links.table.counts_from_zero or not (has_ids or is_key):
            return by_rows
    if best.share <= ENOUGH:
        return first
    if best is not first and is_id_heading(first.column):
        note = (
            f"Joined the links on {quoted(best.column)} in {quoted(table.name)}, which matches "
            f"{best.share:.0%} of their ids, where {quoted(first.column)} matches "
            f"{first.share:.0%}."
        )
        return replace(best, notes=(Weighty(note),))
    return best


def check_join(join: Join, links: Links) -> None:
    nodes, ends = quoted(join.table.name), quoted(links.table.name)
    if not join.by_id:
        if join.share < 1 and links.unlabelled:
            raise FairEGMError(
                f"The matrix in {ends} has {len(links.ids):,} rows and no labels, but {nodes} has "
                f"{len(join.table.frame):,} rows, so check that the files belong together."
            )
        if join.share < 1:
            raise FairEGMError(
                f"The links in {ends} have ends such as {listed(_examples(links.ids), 3)}, which "
                f"are neither ids in {nodes} nor numbers of its {len(join.table.frame):,} rows, "
                f"so check that the files belong together, or {_way_out(join.table, links)}."
            )
        if join.first_row_number is None:
            raise QuestionError(
                f"The links in {ends} refer to the rows of {nodes}, but could count them from 0 "
                "or from 1. Which is the number of the first row?",
                [Answer(f"The first row is {n}", {"first_row_number": n}) for n in (0, 1)],
                links.table.frame,
            )
        return

    ids = join.table.ids(join.column)
    found = locate(links.ids, ids.distinct) != MISSING
    each_end = found[links.pairs].mean(axis=0).min() if len(links.pairs) else 1
    covers_table = join.chosen and found.sum() > ENOUGH * len(ids.distinct)
    if (join.share <= ENOUGH or each_end < ENOUGH / 2) and not covers_table:
        raise FairEGMError(
            f"Only {found.sum():,} of the {len(found):,} ids in {ends} are in {nodes} (the links "
            f"have {listed(links.ids[~found][:3])}, and the nodes have {listed(ids.distinct[:3])} "
            f"under {quoted(join.column)}), so check that the files belong together, or "
            f"{_way_out(join.table, links)}."
        )
    if join.chosen or found.all() or not is_serial(ids):
        return
    if (shifted := _by_rows(join.table, links, None)).share == 1:
        answers = [
            Answer("To the rows, by their number", {"id_column": ROW_NUMBERS}),
            Answer(f"To {quoted(join.column)}", {"id_column": join.column}),
        ]
        if links.ids[~found].tolist() == ["0"]:
            changes = {"id_column": join.column, "nobody": ("0",)}
            answers.append(Answer(f"To {quoted(join.column)}, and 0 means nobody", changes))
        raise QuestionError(
            f"The links in {ends} count from {shifted.first_row_number} and the ids in {nodes} do "
            "not. What do the links refer to?",
            answers,
            links.table.frame,
        )


def _way_out(table: Table, links: Links) -> str:
    """Only advice that will work. A column that is chosen need cover only part of the network."""
    for key in key_columns(table):
        known = table.ids(key).distinct
        if (locate(links.ids, known) != MISSING).sum() > ENOUGH * len(known):
            return f"choose {quoted(key)} as the id column (--id-column)"
    if len(links.pairs) and _by_rows(table, links, None).share == 1:
        return f"choose {ROW_NUMBERS} as the id column (--id-column)"
    return f"leave out {quoted(table.name)}"


def without_prefix(links: Links, tables: Sequence[Table]) -> Links:
    """A column's name cannot start with a digit in R or Stata, so a matrix calls node 7 "id7"."""
    if links.columns.layout != "matrix" or not (bare := bare_numbers(links.ids.tolist())):
        return links
    numbers = pd.Index(bare, dtype=str)
    known = [table.ids(key).distinct for table in tables for key in key_columns(table)[:3]]
    as_given, as_numbers = (
        max(((locate(ids, each) != MISSING).mean() for each in known), default=0)
        for ids in (links.ids, numbers)
    )
    if as_given > 0 or as_numbers <= ENOUGH:
        return links
    note = f"Took labels such as {quoted(links.ids[0])} to mean the node {quoted(bare[0])}."
    return replace(links, ids=numbers, notes=(Weighty(note), *links.notes))


def _examples(ids: "pd.Index[str]") -> list[str]:
    return list(dict.fromkeys([ids[0], ids[len(ids) // 2], ids[-1]]))


def _by_column(table: Table, links: Links, column: str) -> Join:
    found = locate(links.ids, table.ids(column).distinct) != MISSING
    return Join(table=table, column=column, share=float(found.mean()))


def _by_order(table: Table, links: Links, keys: list[str]) -> Join:
    """An unlabelled matrix follows the nodes' numbers if they have any, and else their rows."""
    if keys and is_id_heading(keys[0]) and is_serial(table.ids(keys[0])):
        numbers = whole_numbers(table.ids(keys[0]).distinct)
        if numbers is not None and len(numbers) == len(table.frame) and table.features is None:
            table = replace(table, frame=table.frame.iloc[numbers.argsort()])
    return _by_rows(table, links, None)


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
