"""What puts each list in order, and which way."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.text import has_decimal_comma, numbers
from fairegm_core.own_lists.files.records import KEY, VALUE
from fairegm_core.own_lists.options import FILE, LIST, ListColumns, ListOptions
from fairegm_core.own_lists.roles import shape
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.headings import is_id_heading
from fairegm_core.readers.network.ties import describes
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

LOW, HIGH = 1, -1
"""Which is best, as the direction in which a list that is in order runs."""
_PLAIN_SCORES = frozenset({"score", "scores", "probability", "prob", "prediction"})
_MOST_COLUMNS = 60


def best_end(heading: str) -> int:
    """By the last word that tells: a "ranking score" is a score, and a "score rank" a rank."""
    for word in reversed(words_of(words.last_name(heading))):
        if word in words.RANK | words.DISTANCE | words.SCORE:
            return HIGH if word in words.SCORE else LOW
    return HIGH if heading.endswith(VALUE) else 0  # As in {person: score}


def lists_in(table: Table, columns: ListColumns) -> Ints:
    apart = (columns.who, columns.time, columns.request, columns.by, *dict(columns.only))
    return shape.list_codes(table.frame, [c for c in apart if c in table.frame])


def place_columns(table: Table, columns: ListColumns) -> list[str]:
    """Those that hold places, by their heading or because each list counts up in them."""
    lists, found = lists_in(table, columns), _numeric(table, columns)
    whole = [c for c, values in found.items() if _are_places(values)]
    headed = [c for c in whole if best_end(c) == LOW and words.says(c, words.RANK)]
    others = [c for c in whole if not words.says(c, words.SCORE | words.DISTANCE)]
    return headed or [c for c in others if _count_places(lists, table.frame[c])]


def _count_places(lists: Ints, cells: "pd.Series[str]") -> bool:
    return shape.counts_up(lists, cells) or shape.are_spare_places(lists, numbers(cells))


def with_order(table: Table, columns: ListColumns, options: ListOptions) -> ListColumns:
    if len(columns.whom) > 1:
        return columns
    rank, score = (
        None if name in (None, NONE) else table.find(str(name))
        for name in (options.rank_column, options.score_column)
    )
    if rank is None and score is None:
        rank, score = _guess(table, columns, options)
    elif options.score_column is None:
        scores = [c for c in _numeric(table, columns) if c != rank and best_end(c) == HIGH]
        score = next(iter(scores), None)
    comma = any(has_decimal_comma(table.frame[c]) for c in (rank, score) if c)
    has_places = rank is not None and _are_places(numbers(table.frame[rank], comma))
    has_places &= not words.says(rank or "", words.DISTANCE)
    return replace(columns, rank=rank, score=score, has_places=has_places, decimal_comma=comma)


def _guess(table: Table, columns: ListColumns, options: ListOptions) -> tuple[str | None, ...]:
    lists, found = lists_in(table, columns), _numeric(table, columns)
    places = place_columns(table, columns)
    if options.rank_column == NONE:
        found, places = {c: v for c, v in found.items() if best_end(c) == HIGH}, []
    if options.score_column == NONE:
        found = {c: v for c, v in found.items() if best_end(c) == LOW or c in places}
    runs = {c: shape.direction(lists, values) for c, values in found.items()}
    scores = [c for c in found if best_end(c) == HIGH]

    def ask(sign: str, *names: str, first: int = HIGH) -> QuestionError:
        return _question(table, sign, list(dict.fromkeys(names)), first)

    if places:
        rank, values = places[0], found[places[0]]
        by_rank = np.argsort(values, kind="stable")
        if any(shape.direction(lists[by_rank], found[c][by_rank]) != LOW for c in places[1:]):
            raise ask(f"{listed(places)} give different orders.", *places)
        scores = [c for c in scores if c != rank]
        for score in scores[:1]:
            if shape.direction(lists[by_rank], found[score][by_rank]) == LOW:
                raise ask(f"{quoted(score)} rises with {quoted(rank)}.", rank, score)
        if runs[rank] == HIGH and not scores and columns.time is None:
            raise ask(f"The rows run from the highest {quoted(rank)} to the lowest.", rank)
        return rank, next(iter(scores), None)

    headed = [c for c in found if best_end(c)]
    if table.is_matrix and _may_be_distances(table, columns, found):
        raise ask("The cells may be scores, or distances or ranks.", *found)
    if followed := [c for c in headed if runs[c] == best_end(c)]:
        return _as_roles(followed[0], runs[followed[0]])
    if opposed := [c for c in headed if runs[c]]:
        end = "lowest" if runs[opposed[0]] == LOW else "highest"
        raise ask(f"The rows start with the {end} {quoted(opposed[0])}.", *opposed, *headed)
    plain = [c for c in headed if words.says(words.last_name(c), _PLAIN_SCORES)] or headed
    followed = [c for c in found if runs[c]]
    is_array = LIST in table.frame and not any(KEY in c for c in columns.whom)
    is_array = is_array and columns.request == LIST
    if headed:
        is_odd_rank = words.noun_of(plain[0]) in words.RANK and np.nansum(found[plain[0]] % 1)
        if len(plain) > 1 or followed or is_array or is_odd_rank:
            raise ask(f"The rows do not follow {listed(plain)}.", *plain, *followed)
        return _as_roles(plain[0], best_end(plain[0]))
    if falling := [c for c in followed if runs[c] == HIGH]:
        return None, falling[0]
    if followed and not is_array:  # A distance, or a score that was sorted the default way.
        raise ask(f"The rows start with the lowest {quoted(followed[0])}.", *followed, first=LOW)
    unknown = [c for c in found if not describes(table, c, columns.whom[0])]
    if unknown and not is_array:
        raise ask("Neither the headings nor the rows’ order tell.", *unknown)
    by_id = shape.direction(lists, numbers(table.frame[columns.whom[0]]))
    if by_id and options.rank_column is None and np.bincount(lists).max() > 5:
        raise ask("Each list is sorted by id, and the findings depend on who comes first.", *found)
    is_mixed = shape.runs(table.frame[columns.who]) < 0.3 and not (columns.time or columns.request)
    if is_mixed and options.rank_column is None and np.bincount(lists).max() > 5:
        raise ask("It has no rank or score, and each person’s rows are scattered.", *found)
    return None, None


def _as_roles(column: str, best: int) -> tuple[str | None, str | None]:
    return (column, None) if best == LOW else (None, column)


def _numeric(table: Table, columns: ListColumns) -> dict[str, Floats]:
    """The columns of numbers that could order a list."""
    found, lists = {}, lists_in(table, columns)
    for name in table.columns[:_MOST_COLUMNS]:
        cells, end = table.frame[name], best_end(name)
        is_used = name in (*columns.used, LIST, FILE) and name != columns.shown
        if is_used or np.isfinite(numbers(cells[:500])).mean() < 0.3:
            continue
        is_other = words.says(name, words.OUTCOME | words.TIME)
        is_other |= is_id_heading(name) and not _count_places(lists, cells)
        if not end and (is_other or cells.nunique() <= 2 or shape.counts_rows(cells)):
            continue
        is_place = end == LOW and columns.time is not None  # Each row may have its own time.
        if is_place or not shape.is_fixed_within(lists, cells):
            found[name] = numbers(cells)
    return found


def _are_places(values: Floats) -> bool:
    values = values[np.isfinite(values) & (values >= 0)]
    return len(values) > 0 and not (values % 1).any() and bool(values.min() <= 1)


def _may_be_distances(table: Table, columns: ListColumns, found: dict[str, Floats]) -> bool:
    """Everyone is nearest to themselves."""
    own = (table.frame[columns.who] == table.frame[columns.whom[0]]).to_numpy()
    return any(
        (own.any() and (v[own] < 1e-6).all() and (v[~own] > 0).mean() > 0.9 and len(set(v)) > 3)
        or shape.counts_up(lists_in(table, columns), table.frame[c])
        for c, v in found.items()
    )


def _question(table: Table, sign: str, names: list[str], first: int) -> QuestionError:
    answers = []
    for name in names[:4]:
        both = [
            Answer(f"The highest {quoted(name)}", {"score_column": name, "rank_column": NONE}),
            Answer(f"The lowest {quoted(name)}", {"rank_column": name, "score_column": NONE}),
        ]
        answers += both[::-1] if (best_end(name) or first) == LOW else both
    answers.append(Answer("The first in the file", {"rank_column": NONE, "score_column": NONE}))
    return QuestionError(
        f"Which suggestion comes first in a list of {quoted(table.name)}? {sign}",
        answers,
        table.frame,
    )
