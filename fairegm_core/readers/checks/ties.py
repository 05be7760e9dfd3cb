"""Signs that rows which say "no tie" were taken for links."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import read_values
from fairegm_core.readers.checks.draft import Draft, Finding, Remedy
from fairegm_core.readers.network.links import simple_links
from fairegm_core.readers.network.scopes import scoped
from fairegm_core.readers.network.ties import describes, names_a_tie, yes_no_columns, zero_rows
from fairegm_core.readers.options import ANY, NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

_NEARLY_ALL = 0.9
_FEWEST_PAIRS = 45
_MOST_VALUES = 7
_MOST_ANSWERS = 12


def ignored_answers(draft: Draft) -> Finding:
    links, table = draft.links, draft.links.table
    if draft.options.weight_column is not None or links.columns.layout != "list":
        return None
    ends = links.columns.ends
    columns = yes_no_columns(table, ends) or [
        column
        for column in table.head
        if column not in ends and _is_graded_tie(table, column) and not table.role
    ]
    if columns in ([], [links.weight]):
        return None if table.role else _coded_answers(table, ends)
    is_named = bool(table.relations) or all(map(names_a_tie, columns))
    if table.graph and table.grid is None and not (is_named or _is_complete(draft)):
        return None  # A graph file lists links, and programs add flags of their own to them.
    is_graded = not yes_no_columns(table, ends)
    weighs = (
        links.weight not in (None, ANY, *columns) and zero_rows(table.frame[links.weight]).any()
    )
    if len(columns) == 1 and not weighs and (is_named or _is_complete(draft)):
        note = (
            f"Only the rows that have a tie under {listed(columns)} are links. To keep every row, "
            f"choose {NONE} as the weight (--weight-column)."
        )
        return Remedy({"weight_column": columns[0]}, note)
    if is_named and not (weighs or is_graded):
        note = (
            f"A row is a link if it says yes under any of {listed(columns)}. To audit one of "
            "them, choose it as the weight (--weight-column)."
        )
        return Remedy({"weight_column": ANY}, note)
    offered = [*columns, *([str(links.weight)] if weighs else [])]
    answers = [Answer(f"Those with a tie under {quoted(c)}", {"weight_column": c}) for c in offered]
    if len(columns) > 1 and not is_graded:
        answers.append(Answer("Those with a tie under any of them", {"weight_column": ANY}))
    return QuestionError(
        f"Some rows of {quoted(table.name)} say no under {listed(columns)}. Which rows are links?",
        [*answers, Answer("Every row", {"weight_column": NONE})],
        table.frame,
    )


def _is_graded_tie(table: Table, column: str) -> bool:
    """Such as "friendship", from 0 to 4, or "how often", from never to daily."""
    values = {cell.casefold() for cell in table.head[column]}
    if len(values) > _MOST_VALUES or not (names_a_tie(column) or "never" in values):
        return False
    return bool(0 < zero_rows(table.frame[column]).mean() < 1)


def _coded_answers(table: Table, ends: tuple[str, ...]) -> Finding:
    """Under "knows", 1 and 2 are yes and no in some order, or two strengths of tie."""
    for column in filter(names_a_tie, table.head):
        if column not in ends and set(table.head[column]) == {"1", "2"}:
            return QuestionError(
                f"{quoted(table.name)} has 1 or 2 under {quoted(column)}, and one of them may mean "
                "no. Which rows are links?",
                [*_cuts(table, column), Answer("Every row", {"weight_column": NONE})],
                table.frame,
            )
    return None


def every_pair_linked(draft: Draft) -> Finding:
    links, table = draft.links, draft.links.table
    if draft.options.weight_column is not None or draft.options.link_shared is not None:
        return None
    is_list = links.columns.layout == "list"
    if not _is_complete(draft, in_parts=is_list and len(table.columns) > 2):
        return None
    answers = [
        answer
        for column in (table.head if is_list else ())
        if column not in links.columns.ends
        and not any(describes(table, column, end) for end in links.columns.ends)
        for answer in _cuts(table, column)
    ]
    if not answers and not _is_complete(draft, in_parts=False):
        return None  # Separate cliques, such as the authors of each paper.
    question = "Which rows are links?" if answers else "If some are not, give those the value 0."
    return QuestionError(
        f"Nearly every pair in {quoted(table.name)} would be a link, which leaves nobody to "
        f"recommend. {question}",
        [*answers[:_MOST_ANSWERS], Answer("They are all links", {"weight_column": NONE})],
        table.frame,
    )


def _cuts(table: Table, column: str) -> Iterator[Answer]:
    """The ways in which a column could mark the rows that are no link."""
    if 0 < zero_rows(table.frame[column]).mean() < 1:
        yield Answer(f"All but those with 0 under {quoted(column)}", {"weight_column": column})
        return
    if len(set(table.head[column])) > 2 * _MOST_VALUES:
        return
    values = read_values(table.frame[column])
    labels = values.labels
    if not 1 < len(labels) <= _MOST_VALUES:
        return
    cuts: list[tuple[str, ...]] = [(label,) for label in labels]
    if values.numbers is not None:
        cuts = [*(labels[:size] for size in range(1, len(labels))), labels[-1:]]
    for cut in cuts:
        label = f"All but those with {listed(cut, _MOST_VALUES)} under {quoted(column)}"
        yield Answer(label, {"weight_column": column, "no_link": cut})


def _is_complete(draft: Draft, *, in_parts: bool = True) -> bool:
    """Whether nearly all pairs are linked: of the whole graph, or within each class of a school."""
    links, within = draft.links, draft.options.id_within
    if within and within != (NONE,):
        links, _ = scoped(links, draft.join, within)
    size = len(links.ids)
    if len(links.pairs) < max(_FEWEST_PAIRS, 2 * size):
        return False
    sizes = np.array([size])
    if in_parts:
        matrix = coo_array((np.ones(len(links.pairs), bool), tuple(links.pairs.T)), (size, size))
        sizes = np.bincount(connected_components(matrix, directed=False)[1])
    pairs = int((sizes * (sizes - 1) // 2).sum())
    if pairs < _FEWEST_PAIRS or len(links.pairs) < _NEARLY_ALL * pairs:
        return False
    return len(simple_links(links.pairs, size)[0]) >= _NEARLY_ALL * pairs
