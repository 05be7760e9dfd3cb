"""The signs of a misread graph, looked for in a table of recommendations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists.columns import FEWEST_MATCHES, ListColumns, ListOptions
from fairegm_core.own_lists.finder import positions
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.checks.ends import is_scale
from fairegm_core.readers.codes import is_code
from fairegm_core.readers.headings import thing_named
from fairegm_core.readers.ids import whole_numbers
from fairegm_core.readers.network.end_columns import id_columns
from fairegm_core.readers.network.ties import yes_no_columns
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

_OUTCOME_WORDS = {"clicked", "click", "accepted", "followed", "label", "relevant", "hit", "liked"}
"""What became of a suggestion. It was shown either way."""
_MANY_STRANGERS = 0.25
_SAMPLE_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class _Lists:
    table: Table
    graph: Graph
    columns: ListColumns
    options: ListOptions

    @property
    def ends(self) -> tuple[str, ...]:
        return (self.columns.who, *self.columns.whom)


def question_on_lists(
    name: str, frame: pd.DataFrame, graph: Graph, columns: ListColumns, options: ListOptions
) -> QuestionError | None:
    lists = _Lists(Table(name=name, frame=frame.iloc[:_SAMPLE_ROWS]), graph, columns, options)
    return _unlikely_whom(lists) or _padding(lists) or _ignored_answers(lists)


def _unlikely_whom(lists: _Lists) -> QuestionError | None:
    """Those who are suggested look like ratings, or like things that are not in the graph."""
    table, graph, whom = lists.table, lists.graph, lists.columns.whom
    if lists.options.whom_column:
        return None
    cells = pd.concat([table.frame[column] for column in whom])
    are_codes = cells.isin([text for text in cells.unique() if is_code(text)]).to_numpy()
    found = positions(graph, cells) != MISSING
    found = found[found | ~are_codes]
    if not found.any() or found.mean() < FEWEST_MATCHES:
        return None  # That is refused, with examples.
    thing = thing_named(whom[0])
    are_numbers = whole_numbers(table.ids(whom[0]).distinct) is not None
    is_other_kind = thing not in (None, thing_named(lists.columns.who), graph.noun[:-1])
    if is_scale(table, whom[0]) and len(graph.ids) > 2 * len(table.ids(whom[0]).distinct):
        sign = f"has only {len(table.ids(whom[0]).distinct)} values, like a rating"
    elif is_other_kind and are_numbers:
        sign = "is headed like another kind of thing, whose numbers may match by chance"
    elif 1 - found.mean() > _MANY_STRANGERS:
        sign = f"has {1 - found.mean():.0%} of its suggestions outside the graph"
    else:
        return None
    others = [
        Answer(f"No, they are under {quoted(column)}", {"whom_column": (column,)})
        for column in id_columns(table)
        if column not in lists.ends
        and not is_scale(table, column)
        and (positions(graph, table.frame[column]) != MISSING).mean() >= FEWEST_MATCHES
    ]
    return QuestionError(
        f"Does {listed(whom, 2)} in {quoted(table.name)} hold the {graph.noun} who were suggested? "
        f"It {sign}. Recommendations of items, such as films, cannot be audited here.",
        [*others, Answer(f"Yes, they are {graph.noun} of this graph", {"whom_column": whom})],
        table.frame,
    )


def _padding(lists: _Lists) -> QuestionError | None:
    """A code such as 0 that fills up short lists, and that happens to be a node's id too."""
    frame, columns = lists.table.frame, lists.columns
    if lists.options.padding is not None:
        return None
    who = pd.concat([frame[columns.who]] * len(columns.whom))
    whom = pd.concat([frame[column] for column in columns.whom])
    repeats = pd.DataFrame({"who": who.array, "whom": whom.array}).duplicated().to_numpy()
    repeated = whom[repeats & (whom != "").to_numpy()].value_counts()
    if repeated.empty or repeated.iloc[0] < max(3, repeated.sum() / 2):
        return None
    code = str(repeated.index[0])
    if not is_code(code) or positions(lists.graph, pd.Series([code]))[0] == MISSING:
        return None
    return QuestionError(
        f"{quoted(code)} comes several times in the same lists of {quoted(lists.table.name)}. "
        "Is it the node with that id, or does it mean “nobody”?",
        [Answer("It means nobody", {"padding": code}), Answer("It is a node", {"padding": NONE})],
        frame.iloc[np.unique(np.flatnonzero((whom == code).to_numpy()) % len(frame))],
    )


def _ignored_answers(lists: _Lists) -> QuestionError | None:
    """A row for each candidate, with a column that says whether it was suggested."""
    table = lists.table
    if lists.options.shown_column is not None or len(lists.columns.whom) > 1:
        return None
    columns = [
        column
        for column in yes_no_columns(table, lists.ends)
        if column != lists.columns.rank and not _OUTCOME_WORDS.intersection(words_of(column))
    ]
    if not columns:
        return None
    answers = [Answer(f"Those with a yes under {quoted(c)}", {"shown_column": c}) for c in columns]
    return QuestionError(
        f"Some rows of {quoted(table.name)} say no under {listed(columns)}. "
        "Which rows were really suggested?",
        [*answers, Answer("Every row", {"shown_column": NONE})],
        table.frame,
    )
