"""The signs of a misreading that the first rows can show."""

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.finder import positions, share_of_people
from fairegm_core.own_lists.cells.text import numbers
from fairegm_core.own_lists.options import LIST, ListColumns, ListOptions
from fairegm_core.own_lists.roles.ends import FEWEST_MATCHES
from fairegm_core.own_lists.roles.order import lists_in
from fairegm_core.readers.checks.ends import is_scale
from fairegm_core.readers.codes import are_codes, is_code
from fairegm_core.readers.headings import thing_named
from fairegm_core.readers.ids import check_precision, whole_numbers
from fairegm_core.readers.network.end_columns import id_columns
from fairegm_core.readers.network.ties import yes_no_columns
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

_MANY_STRANGERS = 0.25
_NO_ITEMS = "Recommendations of items, such as films, cannot be audited here."


def check_layout(table: Table, columns: ListColumns) -> None:
    """Two layouts of a spreadsheet that no choice of columns reads rightly."""
    frame = table.frame
    if len(columns.whom) == 1:
        viewers = frame[columns.who][frame[columns.whom[0]] != ""]
        named = viewers[viewers != ""]
        if 2 <= len(named) <= len(viewers) / 2 and named.is_unique and viewers.iloc[0] != "":
            raise FairEGMError(
                f"Most rows of {quoted(table.name)} have nothing under {quoted(columns.who)}, as "
                "when merged cells are saved as text. Upload the workbook itself, or name the "
                "viewer on every row."
            )
    elif len(frame) > 2:
        cells = frame[list(columns.whom)].head(200).to_numpy()
        filled = np.nonzero(cells != "")
        in_rows, in_columns = (
            pd.MultiIndex.from_arrays([side, cells[filled]]).duplicated() for side in filled
        )
        if in_rows.sum() > max(10, 10 * in_columns.sum()):
            raise FairEGMError(
                f"The lists of {quoted(table.name)} seem to run down its columns. Turn the table "
                "round (transpose it), so that each row has a viewer and then their list."
            )


def check_people(table: Table, graph: Graph, columns: ListColumns, options: ListOptions) -> None:
    """Those who are suggested look like ratings, or like things that are not in the graph."""
    whom = columns.whom
    cells = pd.concat([table.frame[column] for column in whom])
    codes = (distinct := pd.Index(cells.unique()))[are_codes(distinct)]
    share = share_of_people(graph, cells[~cells.isin(codes)])
    viewers = share_of_people(graph, table.frame[columns.who])
    if min(share, viewers) < 1 - _MANY_STRANGERS:
        check_precision(table.name, pd.concat([cells, table.frame[columns.who]]))
    if share < FEWEST_MATCHES and viewers > 0.5 and not cells.isin(codes).all():
        raise FairEGMError(
            f"The suggestions in {quoted(table.name)}, such as {listed(cells.unique()[:3])}, are "
            f"not {graph.noun} of this graph, which has {listed(graph.ids[:3])}. {_NO_ITEMS} If "
            f"they are {graph.noun}, give them the same ids, or name their column (--whom-column)."
        )
    if options.whom_column or share < FEWEST_MATCHES:
        return  # Too few matches are refused, with examples, when all rows are counted.
    distinct = table.ids(whom[0]).distinct
    if is_scale(table, whom[0]) and len(graph.ids) > 2 * len(distinct):
        sign = f"has only {len(distinct)} values, like a rating"
    elif _may_be_things(table, graph, columns, share):
        sign = "is headed like another kind of thing, whose numbers may match by chance"
    elif 1 - share > _MANY_STRANGERS:
        sign = f"has {1 - share:.0%} of its suggestions outside the graph"
    else:
        return
    others = [
        Answer(f"No, they are under {quoted(column)}", {"whom_column": (column,)})
        for column in id_columns(table)
        if column not in (columns.who, *whom, LIST)
        and not is_scale(table, column)
        and share_of_people(graph, table.frame[column]) >= FEWEST_MATCHES
    ]
    raise QuestionError(
        f"Does {listed(whom, 2)} in {quoted(table.name)} hold the {graph.noun} who were suggested? "
        f"It {sign}. {_NO_ITEMS}",
        [*others, Answer(f"Yes, they are {graph.noun} of this graph", {"whom_column": whom})],
        table.frame,
    )


def _may_be_things(table: Table, graph: Graph, columns: ListColumns, share: float) -> bool:
    thing = thing_named(words.last_name(columns.whom[0]))
    ids = whole_numbers(table.ids(columns.whom[0]).distinct)
    if ids is None or thing in (None, thing_named(columns.who), graph.noun[:-1]):
        return False
    # Libraries call whatever they suggest an item, so the numbers must show a sign too.
    highest = np.nanmax(numbers(table.frame[columns.who]), initial=0)
    return thing != "item" or share < 0.98 or bool(ids.max() < 0.8 * highest)


def check_padding(table: Table, graph: Graph, columns: ListColumns, options: ListOptions) -> None:
    """A code such as 0 that fills up short lists, and that happens to be a node's id too."""
    frame = table.frame
    if options.padding is not None:
        return
    own = np.arange(len(frame)) if len(columns.whom) > 1 else lists_in(table, columns)
    whom = pd.concat([frame[column] for column in columns.whom])
    pairs = pd.DataFrame({"list": np.tile(own, len(columns.whom)), "whom": whom.array})
    repeated = whom[pairs.duplicated().to_numpy() & (whom != "").to_numpy()].value_counts()
    if repeated.empty or repeated.iloc[0] < max(3, repeated.sum() / 2):
        return
    code = str(repeated.index[0])
    if is_code(code) and positions(graph, [code])[0] != MISSING:
        raise QuestionError(
            f"{quoted(code)} comes several times in the same lists of {quoted(table.name)}. "
            "Is it the node with that id, or does it mean “nobody”?",
            [
                Answer("It means nobody", {"padding": code}),
                Answer("It is a node", {"padding": NONE}),
            ],
            frame.iloc[np.unique(np.flatnonzero((whom == code).to_numpy()) % len(frame))],
        )


def check_shown(table: Table, columns: ListColumns, options: ListOptions) -> None:
    """A row for each candidate, with a column that says whether it was suggested."""
    if options.shown_column is not None or len(columns.whom) > 1:
        return
    settled = {*columns.used, LIST, *map(table.find, options.blend or ())}
    found = [
        column
        for column in yes_no_columns(table, (columns.who, *columns.whom))
        if column not in settled
        and not words.says(column, words.OUTCOME | words.VARIANT | words.KNOWN | words.RANK)
    ]
    if (
        table.is_matrix
        and columns.score
        and (numbers(table.frame[columns.score]) == 0).mean() > 0.5
    ):
        raise QuestionError(
            f"Most cells of {quoted(table.name)} are 0. Were those pairs suggested?",
            [
                Answer("No", {"shown_column": columns.score}),
                Answer("Yes, last", {"shown_column": NONE}),
            ],
            table.frame,
        )
    if found:
        answers = [
            Answer(f"Those with a yes under {quoted(c)}", {"shown_column": c}) for c in found
        ]
        raise QuestionError(
            f"Some rows of {quoted(table.name)} say no under {listed(found)}. "
            "Which rows were really suggested?",
            [*answers, Answer("Every row", {"shown_column": NONE})],
            table.frame,
        )
