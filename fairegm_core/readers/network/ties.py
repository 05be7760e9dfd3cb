"""Which rows of a list are links: a weight of 0, or a "no", says that a pair has no tie."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Bools
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.prepare.distinct import value_key, words_of
from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.codes import NO, YES, denies, is_code, rows_with
from fairegm_core.readers.headings import (
    DETAIL_WORDS,
    LINK_FLAG_WORDS,
    PERSON_WORDS,
    TIE_WORDS,
    WEIGHT_HEADINGS,
    plain_heading,
)
from fairegm_core.readers.options import ANY, LAST_ROW, NONE, ReadOptions
from fairegm_core.readers.parsed import Table

_ZERO = r"[+-]?0*[.,]?0+(?:[eE][+-]?[0-9]+)?|false|no|never|none"
_MOST_SPELLINGS = 12
_FEWEST_REPEATS = 10


def choose_weight(table: Table, ends: Sequence[str], chosen: str | None) -> str | None:
    """A column, ANY or None."""
    if chosen is not None:
        return None if chosen == NONE else ANY if chosen == ANY else table.find(chosen)
    if table.relations:
        return ANY if len(table.relations) > 1 else table.relations[0]
    others = {plain_heading(c): c for c in reversed(table.columns) if c not in ends}
    for heading in WEIGHT_HEADINGS:
        if heading in others:
            return others[heading]
    is_third = table.header == 0 and len(table.columns) > 2 and table.columns[:2] == list(ends)
    if is_third and table.frame.iloc[:1000, 2].str.fullmatch(f"(?:{NUMBER})?").all():
        return table.columns[2]
    return None


def names_a_tie(column: str) -> bool:
    words = set(words_of(column))
    is_other = denies(column) or words & {"type", "strength", "weight"}
    return bool(words & TIE_WORDS) and not is_other


def yes_no_columns(table: Table, ends: Sequence[str]) -> list[str]:
    """Those that could say whether a row is a tie, and not what a link or an end is like."""
    return list(table.relations) or [
        column
        for column in table.head
        if column not in ends
        and not (LINK_FLAG_WORDS | PERSON_WORDS).intersection(words_of(column))
        and len(set(table.head[column])) <= _MOST_SPELLINGS
        and _is_yes_no(table.frame[column], column)
        and (names_a_tie(column) or not any(describes(table, column, end) for end in ends))
    ]


def describes(table: Table, column: str, end: str, repeats: int = _FEWEST_REPEATS) -> bool:
    """Whether the column is the same in all the rows of each node, as an attribute is."""
    owners, values = table.ids(end).codes, pd.factorize(table.frame[column])[0]
    count = len(table.ids(end).distinct)
    value_of = np.zeros(count + 1, dtype=values.dtype)
    value_of[owners] = values
    return len(owners) - count >= repeats and bool((value_of[owners] == values).all())


def zero_rows(cells: "pd.Series[str]") -> Bools:
    return cells.str.fullmatch(_ZERO, case=False).to_numpy(bool)


def chosen_values(table: Table, weight: str | None, no_link: Sequence[str]) -> dict[str, list[str]]:
    """By column, the values that the user says are no link."""
    chosen: dict[str, list[str]] = {}
    for given in (x for x in no_link if x != LAST_ROW):
        named = [c for c in table.columns if given.casefold().startswith(f"{c}=".casefold())]
        column, value = (named[0], given[len(named[0]) + 1 :]) if named else (weight, given)
        is_vain = column not in table.columns or not rows_with(table.frame[column], [value]).any()
        if column is None or ("=" in given and value != NONE and is_vain):
            raise FairEGMError(
                f"No rows of {quoted(table.name)} were found for {quoted(given)}, so give one of "
                f"{listed(table.columns, 12)} and a value in it (--no-link COLUMN=VALUE)."
            )
        chosen.setdefault(column, []).append(value)
    return chosen


def rows_without_tie(
    table: Table, ends: Sequence[str], weight: str | None, options: ReadOptions
) -> tuple[Bools, list[str]]:
    chosen = chosen_values(table, weight, options.no_link or ())
    columns = yes_no_columns(table, ends) if weight == ANY else [weight] if weight else []
    untied, of_any = np.full(len(table.frame), bool(weight)), chosen.pop(ANY, [])
    for column in columns:
        untied &= _says_no(table.frame[column], column) | rows_with(table.frame[column], of_any)
    under = f"under {listed(columns) or 'any yes/no column'}"
    if untied.all():
        raise FairEGMError(
            f"Every link in {quoted(table.name)} has weight 0 {under}, which means no link, "
            f"so choose another weight column or {NONE} (--weight-column)."
        )
    notes = _other_ties(table.thinned(), ends, {*columns, *chosen})
    is_answer = weight in (None, ANY) or _is_yes_no(table.frame[columns[0]], columns[0])
    if dropped := int(untied.sum()):
        what = "with no tie" if is_answer else "with weight 0"
        things = counted(dropped, "row" if is_answer else "link")
        notes.append(Weighty(f"Dropped {things} {what} {under}."))
    for column, values in chosen.items():
        if (found := rows_with(table.frame[column], values) & ~untied).any():
            things = f"{counted(int(found.sum()), 'row')} with {listed(values)}"
            notes.append(Weighty(f"Dropped {things} under {quoted(column)}."))
        untied |= found
    if LAST_ROW in (options.no_link or ()):
        by_pair = pd.Series(untied).groupby([table.ids(end).codes for end in ends])
        untied |= by_pair.transform("last").to_numpy(bool)
        notes.append(Weighty("A pair is a link only if its last row in the file is one."))
    weights = () if is_answer else table.frame[columns[0]][~untied].iloc[:5000].unique()
    if len(set(map(value_key, weights))) > 1:
        notes.append(f"The weights {under} are otherwise ignored: all links count alike.")
    return untied, notes


def _is_yes_no(cells: "pd.Series[str]", heading: str) -> bool:
    """With gaps, and with codes for "no answer". A weight of 99 is an amount."""
    spellings = cells.unique()
    if len(spellings) > _MOST_SPELLINGS or {"weight", "weights"} & set(words_of(heading)):
        return False
    keys = {value_key(spelling): spelling for spelling in spellings}
    rest = [spelling for key, spelling in keys.items() if key not in YES and key not in NO]
    if keys.keys() & NO:
        return bool(keys.keys() & YES) and all(is_code(x) or x == "9" for x in rest)
    # Ticks and gaps. A bare 1 may as well be a weight that is seldom given.
    is_ticked = bool(keys.keys() & YES - {1.0, "t"}) or (1.0 in keys and names_a_tie(heading))
    return is_ticked and bool(rest) and all(not x or x.casefold() == "na" for x in rest)


def _says_no(cells: "pd.Series[str]", heading: str) -> Bools:
    is_yes_no = _is_yes_no(cells, heading)
    if not (is_yes_no or names_a_tie(heading)):
        return zero_rows(cells)
    codes, spellings = pd.factorize(cells)
    says_no = [
        key not in YES if is_yes_no else key in NO or key in ("", "na")
        for key in map(value_key, spellings.tolist())
    ]
    return np.array(says_no, dtype=bool)[codes]


def _other_ties(table: Table, ends: Sequence[str], used: set[str]) -> list[str]:
    """A note on further columns that have zeros, which may be other kinds of tie."""
    others = [
        column
        for column in table.head
        if column not in (*used, *ends)
        and (names_a_tie(column) or not (table.role or DETAIL_WORDS.intersection(words_of(column))))
        and 0 < zero_rows(table.frame[column]).mean() < 1
        and not (table.ids(column).is_unique or any(describes(table, column, end) for end in ends))
    ]
    note = (
        f"{quoted(table.name)} has 0 or no in some rows under {listed(others, 10)}, which did not "
        "decide what is a link. To audit such a tie, choose it as the weight (--weight-column)."
    )
    return [Weighty(note)] if others else []
