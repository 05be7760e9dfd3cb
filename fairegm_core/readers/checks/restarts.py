"""Signs that one id stands for several people, because ids restart in each school or interview."""

from itertools import combinations

import pandas as pd

from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.checks.draft import Draft, Finding, Remedy
from fairegm_core.readers.headings import TIME_WORDS, names_a_scope
from fairegm_core.readers.ids import whole_numbers
from fairegm_core.readers.network.join import Join
from fairegm_core.readers.network.scopes import labels_of, scope_columns
from fairegm_core.readers.network.ties import describes
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

_MOST_COLUMNS = 30


def restarting_ids(draft: Draft) -> Finding:
    if draft.options.id_within is not None or draft.links.rows is None or draft.two_kinds:
        return None
    if draft.join is None:
        return _in_links(draft)
    return _in_nodes(draft, draft.join) if draft.join.by_id else None


def _in_nodes(draft: Draft, join: Join) -> Finding:
    table, key = join.table, join.column
    ids = table.ids(key)
    if len(ids.distinct) > 0.9 * ids.filled:
        return None
    others = [c for c in table.columns[:_MOST_COLUMNS] if c != key]
    possible = [
        column
        for column in others
        if 1 < len(table.ids(column).distinct) <= len(table.frame) / 2
        and not TIME_WORDS.intersection(words_of(column))
        and scope_columns(draft.links, table, column)
    ]
    possible.sort(key=lambda column: not names_a_scope(column))
    for within in (chosen for size in (1, 2) for chosen in combinations(possible, size)):
        if labels_of(table, [*within, key])[table.frame[key] != ""].is_unique:
            # Different people differ. One person who is listed in two classes keeps their gender.
            varying = [c for c in others if c not in within and len(table.ids(c).distinct) > 1]
            if not varying or any(describes(table, column, key) for column in varying):
                return _question(table, within)
            note = (
                f"The ids under {quoted(key)} restart for each {listed(within)}, so a node is "
                "known by both together."
            )
            return Remedy({"id_within": within}, note)
    return None


def _in_links(draft: Draft) -> Finding:
    links, table = draft.links, draft.links.table
    numbers = whole_numbers(links.ids)
    if numbers is None or links.rows is None:
        return None
    for column in table.head:
        if column not in links.columns.ends and names_a_scope(column):
            scopes = table.ids(column).codes[links.rows]
            lowest = pd.Series(numbers[links.pairs].min(axis=1)).groupby(scopes).min()
            if len(lowest) > 1 and (lowest <= numbers.min() + 1).mean() > 0.8:
                return _question(table, (column,))
    return None


def _question(table: Table, within: tuple[str, ...]) -> QuestionError:
    return QuestionError(
        f"In {quoted(table.name)}, the same ids occur under several values of {listed(within)}. "
        "Are they the same nodes?",
        [
            Answer("No, the ids restart in each", {"id_within": within}),
            Answer("Yes, an id is one node everywhere", {"id_within": (NONE,)}),
        ],
        table.frame.drop_duplicates(list(within)),
    )
