"""Signs that rows which say "no tie" were taken for links."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairegm_core.common.wording import listed, quoted
from fairegm_core.prepare.distinct import value_key, words_of
from fairegm_core.readers.checks.draft import Draft, Finding, Remedy
from fairegm_core.readers.codes import GAPS, NO, YES, denies, is_kind_of_tie, rows_with
from fairegm_core.readers.headings import DETAIL_WORDS, STATUS_WORDS, paired_headings
from fairegm_core.readers.network.links import simple_links
from fairegm_core.readers.network.scopes import scoped
from fairegm_core.readers.network.ties import (
    chosen_values,
    describes,
    names_a_tie,
    yes_no_columns,
    zero_rows,
)
from fairegm_core.readers.options import ANY, LAST_ROW, NEGATIVE, NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

_NEARLY_ALL = 0.9
_FEWEST_PAIRS = 45
_MOST_VALUES = 12
_MOST_ANSWERS = 12
_ALL_BUT = {NEGATIVE: "All but negative numbers", ANY: "Only those with nothing"}


def ignored_answers(draft: Draft) -> Finding:
    links, table = draft.links, draft.links.table
    if draft.options.weight_column is not None or links.columns.layout != "list":
        return None
    ends = links.columns.ends
    plain = [c for c in yes_no_columns(table, ends) if not denies(c)]
    graded = [c for c in table.head if c not in (*ends, *plain) and _is_graded_tie(table, c)]
    columns = [*plain, *(() if table.role else graded)]
    if columns in ([], [links.weight]):
        return None
    is_named = bool(table.relations) or all(map(names_a_tie, columns))
    if table.graph and table.grid is None and not (is_named or _is_complete(draft)):
        return None  # A graph file lists links, and programs add flags of their own to them.
    is_graded = columns != plain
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
    # "Every row" would settle the other columns too, so those are asked about first.
    return rows_of_several_kinds(draft, offered) or QuestionError(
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


def rows_of_several_kinds(draft: Draft, passed: Sequence[str] = ()) -> Finding:
    """Such as accepted and blocked, or 1 and -1."""
    links, table, given = draft.links, draft.links.table, draft.options.no_link or ()
    if links.columns.layout != "list" or draft.options.weight_column == NONE:
        return None
    paired = {c for p in paired_headings(list(table.head)) if p.stem for c in (p.first, p.second)}
    settled = chosen_values(table, links.weight, given)
    for column in table.head:
        if column in (*passed, *paired, *settled, *links.columns.ends):
            continue
        if (likeliest := _doubted(draft, column)) is not None:
            values = listed(table.frame[column].value_counts().index.astype(str))
            return QuestionError(
                f"The rows of {quoted(table.name)} have {values} under {quoted(column)}, and some "
                "of those may mean no tie. Which rows are links?",
                [
                    *_cuts(draft, column, likeliest),
                    Answer("Every kind", {"no_link": (*given, f"{column}={NONE}")}),
                ],
                table.frame.drop_duplicates(column),
            )
    return None


def _doubted(draft: Draft, column: str) -> list[str] | None:
    """None if the column plainly describes links. Else the values known to deny one, if any are.
    Words that we know can spare the user a question, so one is asked in any other language."""
    table, words, cells = draft.links.table, set(words_of(column)), draft.links.table.frame[column]
    is_status = bool(words & STATUS_WORDS) or denies(column)
    is_detail = not is_status and bool(words & DETAIL_WORDS)
    kinds = _kinds(draft, column)
    filled = [x for key, x in kinds.items() if key not in GAPS]
    if denying := [x for x in filled if denies(x) and not (is_detail and value_key(x) in NO)]:
        return None if is_detail and _is_of_an_end(draft, column) else denying
    is_signed = column == draft.links.weight or is_status or not (table.role or is_detail)
    if is_signed and 0 < rows_with(cells, [NEGATIVE])[draft.links.rows].mean() < 1:
        return None if _is_of_an_end(draft, column) else [NEGATIVE]
    if denies(column) and not kinds and 0 < rows_with(cells, [ANY]).mean() < 1:
        return [ANY]  # Such as the dates under "deleted at".
    is_coded = kinds.keys() == {1.0, 2.0} and names_a_tie(column)
    is_worded = any(value_key(x) not in YES and re.fullmatch(r"(\d\W+)?\D+", x) for x in filled)
    is_plain = is_detail or sum(map(is_kind_of_tie, filled)) > len(filled) / 2
    # Programs add columns of their own to a graph file, and a 0 has already said which are none.
    is_explained = table.role or draft.two_kinds or column == draft.options.weight_column
    if is_status or is_plain or is_explained or not (is_coded or is_worded):
        return [] if is_status and kinds and not _is_of_an_end(draft, column) else None
    is_rare = cells.isin(filled).sum() < 3 * len(filled)
    return None if is_rare or zero_rows(cells).any() or _is_of_an_end(draft, column) else []


def _kinds(draft: Draft, column: str) -> dict[str | float, str]:
    """The values in the rows that are links so far, the commonest first, if they are few."""
    links = draft.links
    if links.rows is None or len(set(links.table.head[column])) > 2 * _MOST_VALUES:
        return {}
    cells = links.table.frame[column].iloc[links.rows[links.pairs[:, 0] != links.pairs[:, 1]]]
    commonest = cells.value_counts().index[: 3 * _MOST_VALUES].astype(str)
    kinds = {value_key(x): " ".join(x.split()) for x in commonest}
    return kinds if 1 < len(kinds) <= _MOST_VALUES else {}


def _is_of_an_end(draft: Draft, column: str) -> bool:
    return any(describes(draft.links.table, column, end, 5) for end in draft.links.columns.ends)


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
        if column not in links.columns.ends and not _is_of_an_end(draft, column)
        for answer in _cuts(draft, column)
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


def _cuts(draft: Draft, column: str, likeliest: Sequence[str] = ()) -> Iterator[Answer]:
    """The ways in which a column could mark the rows that are no link."""
    links, cells, kinds = draft.links, draft.links.table.frame[column], _kinds(draft, column)
    values, numbers = list(kinds.values()), sorted(x for x in kinds if isinstance(x, float))
    if not kinds and 0 < zero_rows(cells).mean() < 1:
        yield Answer(f"All but those with 0 under {quoted(column)}", {"weight_column": column})
    cuts = [likeliest, *([kinds[x] for x in numbers[:size]] for size in range(1, len(numbers)))]
    if NEGATIVE in likeliest:
        cuts = [likeliest]
    elif len(numbers) < 5:
        cuts += [*([x for x in values if x != kept] for kept in values), *([x] for x in values)]
    pairs = links.pairs @ (len(links.ids), 1)
    for cut in list(dict.fromkeys(tuple(sorted(cut)) for cut in cuts if cut))[:_MOST_ANSWERS]:
        kept = [x for x in values if x not in cut]
        which = f"Only those with {listed(kept)}" if len(kept) == 1 else f"All but {listed(cut)}"
        which = _ALL_BUT.get(cut[0], which)
        no_link = (*(draft.options.no_link or ()), *(f"{column}={value}" for value in cut))
        yield Answer(f"{which} under {quoted(column)}", {"no_link": no_link})
        dropped = rows_with(cells, cut)[links.rows]
        if not numbers and np.isin(pairs[dropped], pairs[~dropped]).any():  # As by an unfollow.
            yield Answer(
                f"{which}, going by each pair's last row", {"no_link": (*no_link, LAST_ROW)}
            )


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
