"""Columns that make one file two: a variant, a model, a kind of event. They are never blended
unasked. The first rows may hold only one of their values, so all rows are watched."""

from collections.abc import Collection, Mapping

import numpy as np

from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.outcomes import TAKEN_WORDS, is_taken
from fairegm_core.own_lists.cells.text import numbers
from fairegm_core.own_lists.cells.times import time_forms
from fairegm_core.own_lists.files.parts import are_named_apart
from fairegm_core.own_lists.options import FILE, LIST, ListColumns, ListOptions
from fairegm_core.own_lists.roles import shape
from fairegm_core.own_lists.roles.order import best_end, lists_in, place_columns
from fairegm_core.own_lists.words import says
from fairegm_core.prepare.distinct import value_key, words_of
from fairegm_core.readers.codes import NO, YES
from fairegm_core.readers.headings import PERSON_WORDS, plain_heading
from fairegm_core.readers.network.ties import describes
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

MOST_VALUES = 50
_FEW_VALUES = 12
_MOST_COLUMNS = 60
_SHOWING_WORDS = frozenset(
    {"impression", "impressions", "shown", "show", "view", "seen", "display"}
)
_ARMS = frozenset({"control", "treatment", "baseline", "holdout", "test"})
_ENDS = words.WHO | words.USER | words.WHOM | words.OTHER


def watched_columns(table: Table, columns: ListColumns, options: ListOptions) -> list[str]:
    if options.by == NONE:
        return []
    named = (options.rank_column, options.score_column, *(options.blend or ()))
    settled = {*columns.used, LIST, *(table.find(name) for name in named if name and name != NONE)}
    if columns.outcome in table.frame and columns.outcome not in dict(columns.only):
        settled.discard(str(columns.outcome))  # Its clicks may be rows of their own.
    return [
        column
        for column in table.columns[:_MOST_COLUMNS]
        if column not in settled
        and not best_end(column)
        and table.frame[column].nunique() <= MOST_VALUES
        and (says(column, words.VARIANT) or not np.nansum(numbers(table.frame[column][:500]) % 1))
        and not (columns.time and time_forms(table.frame[column], is_headed=True))
    ]


def split_question(
    table: Table,
    graph: Graph,
    columns: ListColumns,
    options: ListOptions,
    seen: Mapping[str, Collection[str]],
) -> QuestionError | None:
    """`seen` holds the values of each watched column."""
    places = place_columns(table, columns) if not columns.rank else [columns.rank]
    varied = {
        c: sorted(v) for c, v in seen.items() if 1 < len(v) <= MOST_VALUES and c not in places
    }
    # Events first, since their rows are no suggestions at all.
    for column in sorted(varied, key=lambda c: (not _are_events(c, varied[c]), c == FILE)):
        values = varied[column]
        separates = _separates(table, columns, column, places[:1])
        if separates or _splits(table, graph, columns, column, values):
            return _question(table, columns, options, column, values, separates=separates)
    return None


def _separates(table: Table, columns: ListColumns, column: str, places: list[str]) -> bool:
    """Whether what repeats in a list stops repeating once the column is taken into account."""
    frame = table.frame.assign(**{LIST: lists_in(table, columns)})
    for twin in (*places, columns.whom[0]):
        repeats = frame.duplicated([LIST, twin]).sum()
        if (
            repeats > 0.02 * len(frame)
            and frame.duplicated([LIST, twin, column]).sum() < repeats / 10
        ):
            return True
    return False


def _are_events(column: str, values: list[str]) -> bool:
    return says(column, words.EVENT) or any(says(value, _SHOWING_WORDS) for value in values)


def _splits(
    table: Table, graph: Graph, columns: ListColumns, column: str, values: list[str]
) -> bool:
    cells, name = table.frame[column], words.last_name(column)
    if column == FILE:
        return columns.by is None and are_named_apart(values)
    if any(says(value, _SHOWING_WORDS) for value in values):
        return column != columns.outcome or columns.time is not None
    if column == columns.outcome or (says(name, words.OUTCOME) and not says(name, words.VARIANT)):
        return False
    is_incidental = says(name, words.INCIDENTAL)
    if (says(name, words.VARIANT) and not is_incidental) or len(_ARMS & {*map(value_key, values)}):
        return True
    if says(name, words.EVENT):  # Unless it says what became of each showing.
        return {is_taken(value) for value in values} != {True, False}
    own = " ".join(word for word in words_of(name) if word not in _ENDS)
    is_personal = says(name, PERSON_WORDS) or own in map(plain_heading, graph.columns.columns)
    is_personal |= says(name, _ENDS) and not says(name, frozenset({"group", "type", "kind"}))
    if is_incidental or is_personal or columns.by or len(values) > _FEW_VALUES:
        return False
    if cells.nunique() == 1:
        return True
    if describes(table, column, columns.whom[0]) or cells.nunique() > len(cells) / 3:
        return False
    is_plain = np.isfinite(numbers([value for value in values if value])).all()
    if is_plain or all(value_key(value) in YES | NO | {""} for value in values):
        return shape.is_fixed_within(lists_in(table, columns), cells)
    return not any(TAKEN_WORDS.issuperset(words_of(value) or ["-"]) for value in values)


def _question(
    table: Table,
    columns: ListColumns,
    options: ListOptions,
    column: str,
    values: list[str],
    *,
    separates: bool,
) -> QuestionError:
    likely = sorted(values, key=lambda value: not says(value, _SHOWING_WORDS))[:6]
    answers = [
        Answer(f"Only {quoted(value)}", {"only": (f"{column}={value}",)}) for value in likely
    ]
    if options.by is None and column != columns.outcome:
        apart = Answer("Each apart", {"by": column})
        answers.insert(len(answers) if _are_events(column, values) else 0, apart)
    blend = {"blend": (column,)} | ({"repeats": "count"} if separates else {})
    subject = "The names of the parts of" if column == FILE else f"{quoted(column)} in"
    return QuestionError(
        f"{subject} {quoted(table.name)} sort{'' if column == FILE else 's'} the rows into "
        f"{listed(values)}. Which should be audited?",
        [*answers, Answer("All together", blend)],
        table.frame.drop_duplicates(column) if table.frame[column].nunique() > 1 else table.frame,
    )
