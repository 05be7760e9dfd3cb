"""Signs that a table was given the wrong role, or has more headings than were taken."""

import re

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.checks.draft import Draft, Finding, Remedy
from fairegm_core.readers.codes import is_code
from fairegm_core.readers.headings import ATTRIBUTE_WORDS, END_WORDS, is_heading
from fairegm_core.readers.ids import tidy_id
from fairegm_core.readers.network.end_columns import CERTAIN
from fairegm_core.readers.network.join import find_join, locate
from fairegm_core.readers.network.link_columns import guess_link_columns
from fairegm_core.readers.options import GUESS_ALL
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

_FEWEST_ROWS = 8
_HEADING_WORDS = ATTRIBUTE_WORDS | END_WORDS | {"response", "your", "you", "text", "string"}


def unused_node_table(draft: Draft) -> Finding:
    """A table that was taken for more links, but has one row for each node."""
    if draft.node_tables or draft.options.nodes is not None:
        return None
    for table in draft.tables:
        if table.name == draft.links.table.name or table.role or table.is_matrix:
            continue
        if len(table.columns) < 3 or guess_link_columns(table).score >= CERTAIN:
            continue
        join = find_join(table, draft.links, GUESS_ALL)
        if join.by_id and join.share > 0.9 and table.ids(join.column).is_unique:
            note = f"Took {quoted(table.name)} as the node table, since it lists each node once."
            return Remedy({"nodes": table.name}, note)
    return None


def more_headings(draft: Draft) -> Finding:
    links, join, options = draft.links, draft.join, draft.options
    if options.links_header is None and links.columns.layout != "matrix":
        signs = _heading_signs(links.table) if _ends_are_strangers(draft) else 0
        if found := _second_header(links.table, "links_header", signs):
            return found
    if options.nodes_header is None and join and join.by_id and len(join.table.frame):
        is_linked = tidy_id(join.table.frame[join.column].iloc[0]) in links.ids
        signs = 0 if is_linked else _heading_signs(join.table)
        return _second_header(join.table, "nodes_header", signs)
    return None


def _second_header(table: Table, option: str, signs: int) -> Finding:
    if not signs or not table.header:
        return None
    row = int(table.frame.index[0])
    cells = listed(filter(None, table.frame.iloc[0]), 3)
    where = f"row {row} of {quoted(table.name)}"
    if signs > 1:
        return Remedy({option: row}, f"Took {where} as headings, and not as data: {cells}.")
    return QuestionError(
        f"Is {where}, with {cells}, a second row of headings?",
        [Answer("It holds headings", {option: row}), Answer("It is data", {option: table.header})],
        table.frame,
    )


def _ends_are_strangers(draft: Draft) -> bool:
    """Whether the ends in the first row occur nowhere else."""
    links, known = draft.links, draft.known_ids
    if links.rows is None:
        return False
    first = links.pairs[links.rows == 0].ravel()
    has_other_table = known is not None and not links.columns.node_columns
    if known is not None and has_other_table and (locate(links.ids[first], known) != MISSING).any():
        return False
    return not any((links.pairs[links.rows != 0] == end).any() for end in set(first[:4]))


def _heading_signs(table: Table) -> int:
    """How many cells of the first row could be headings. 0 if any is like those below it."""
    if len(table.frame) < _FEWEST_ROWS:
        return 0
    signs = 0
    for column, (cell, *below) in table.head.items():
        values = {value for value in below if not is_code(value) or value == "0"}
        if is_code(cell) or not values:
            continue
        if cell in values or re.fullmatch(NUMBER, cell):
            return 0
        words = set(words_of(cell))
        is_worded = bool(words & (_HEADING_WORDS | set(words_of(column)))) or "?" in cell
        is_series = any(words & set(words_of(value)) for value in below[:20])
        is_among_numbers = all(re.fullmatch(NUMBER, value) for value in values)
        signs += is_among_numbers or (not is_series and (is_worded or is_heading(cell)))
    return signs
