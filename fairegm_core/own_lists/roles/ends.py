"""Which columns say who was shown a suggestion, and whom."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.finder import positions, share_of_people
from fairegm_core.own_lists.cells.text import numbers
from fairegm_core.own_lists.options import FILE, LIST, ListColumns, ListOptions
from fairegm_core.own_lists.roles import shape
from fairegm_core.own_lists.roles.wide import one_list_a_row
from fairegm_core.own_lists.words import OTHER_NOUNS, last_name, leaning, noun_of, says
from fairegm_core.readers.checks.ends import is_scale
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

FEWEST_MATCHES = 0.1
"""The share of a column's cells that must be in the graph, for it to be a column of nodes."""
_SAMPLE_ROWS = 3000


def choose_ends(table: Table, graph: Graph, options: ListOptions) -> ListColumns:
    who = table.find(options.who_column) if options.who_column else None
    whom = tuple(_found(table, name, graph) for name in options.whom_column or ())
    if who in whom:
        raise FairEGMError("Choose two different columns for who was shown a suggestion, and whom.")
    if who and whom:
        return ListColumns(who=who, whom=whom)
    named = (options.rank_column, options.score_column, options.by, options.outcome_column)
    taken = {LIST, FILE, *(name.casefold() for name in named if name)}
    names = [c for c in table.columns if c.casefold() not in taken and (table.frame[c] != "").any()]
    if len(names) < 2:
        raise FairEGMError(
            f"{quoted(table.name)} holds no lists: give it a column for who was shown a "
            "suggestion, and one for whom. If it has those, choose what separates them "
            "(--list-separator)."
        )
    people = [c for c in names if share_of_people(graph, table.frame[c]) >= FEWEST_MATCHES]
    if not whom and (wide := one_list_a_row(table, graph, people, who)):
        return wide
    ends = _possible_ends(table, graph, names, people)
    if who or whom:
        others = [c for c in (*ends, *names) if c != who and c not in whom]
        others = [c for c in others if c in ends] or others
        if not others:
            raise FairEGMError("Leave a column for who was shown the suggestions (--who-column).")
        who = who or max(others, key=leaning)
        return ListColumns(who=who, whom=whom or (min(others, key=leaning),))
    return _guessed(table, graph, ends)


def swap_question(table: Table, columns: ListColumns, sign: str) -> QuestionError:
    ends = (columns.who, columns.whom[0])
    return QuestionError(
        f"Which column of {quoted(table.name)} holds those who were shown the lists? {sign}",
        [
            Answer(
                f"{quoted(who)} was shown {quoted(whom)}",
                {"who_column": who, "whom_column": (whom,)},
            )
            for who, whom in (ends, ends[::-1])
        ],
        table.frame,
    )


def _found(table: Table, name: str, graph: Graph) -> str:
    """The name of a list of records stands for the field that holds people."""
    inside = [c for c in table.columns if c.casefold().startswith(f"{name.casefold()}.")]
    if not inside or name in table.columns:
        return table.find(name)
    return max(inside, key=lambda c: (share_of_people(graph, table.frame[c]), -leaning(c)))


def _possible_ends(table: Table, graph: Graph, names: list[str], people: list[str]) -> list[str]:
    """Where ids are small numbers, ranks and row numbers match them too."""
    frame = table.frame
    if len(people) < 2:  # Name likely columns anyway, so that the refusal can show examples.
        people = [c for c in names if c in people or not np.nansum(numbers(frame[c][:100]) % 1)]
    ends = people if len(people) >= 2 else names
    numbered = [c for c in ends if leaning(c) < 1 and _numbers_rows(frame, c, ends)]
    owners = [c for c in ends[:6] if c not in numbered]
    signs: list[Callable[[str], bool]] = [
        lambda c: noun_of(c) in OTHER_NOUNS or says(last_name(c), words.KNOWN),
        lambda c: is_scale(table, c) or (frame[c].nunique() == 1 and leaning(c) < 1),
        lambda c: c in numbered,
        lambda c: leaning(c) < 0 and any(_numbers_lists(frame, c, owner) for owner in owners),
        lambda c: any(_ranks_for(frame, owner, c) for owner in owners if owner != c),
        lambda c: share_of_people(graph, frame[c]) < 0.5,
    ]
    for is_unlikely in signs:
        unlikely = list(filter(is_unlikely, ends)) if len(ends) > 2 else []
        ends = [c for c in ends if c not in unlikely[: len(ends) - 2]]
    found = {c: positions(graph, frame[c][:_SAMPLE_ROWS]) for c in ends[:12]}
    for pair in combinations(found, 2):  # A second column for one person, such as their name.
        both = (found[pair[0]] != MISSING) & (found[pair[1]] != MISSING)
        if len(ends) > 2 and both.any() and (found[pair[0]] == found[pair[1]])[both].all():
            spare = min(reversed(pair), key=lambda c: int((found[c] != MISSING).sum()))
            ends = [c for c in ends if c != spare]
    return ends


def _numbers_rows(frame: pd.DataFrame, column: str, ends: list[str]) -> bool:
    """Beside many columns of people, none of which has lists, it may be the viewer."""
    if len(ends) > 3 and not any(leaning(c) > 0 or any(shape.has_lists(frame[c])) for c in ends):
        return False
    return frame[column].is_unique or shape.counts_rows(frame[column])


def _numbers_lists(frame: pd.DataFrame, column: str, viewer: str) -> bool:
    """Such as a "recommendation id" that each list has."""
    lists = shape.list_codes(frame, [column])
    return (
        leaning(viewer) > 0
        and shape.runs(frame[column]) > 0.5
        and shape.is_fixed_within(lists, frame[viewer])
    )


def _ranks_for(frame: pd.DataFrame, owner: str, column: str) -> bool:
    """In a file of all pairs, people who are numbered from 1 count up in each list too."""
    lists = shape.list_codes(frame, [owner])
    return shape.counts_up(lists, frame[column]) and (
        frame[column].nunique() < 0.9 * frame[owner].nunique() or frame[owner].nunique() < 5
    )


def _guessed(table: Table, graph: Graph, ends: list[str]) -> ListColumns:
    frame, holders = table.frame, []
    if LIST in frame:
        holders = [
            c for c in ends if shape.is_fixed_within(shape.list_codes(frame, [LIST]), frame[c])
        ]
        holders = holders if len(holders) < len(ends) else []
    who = max(holders or ends, key=leaning)
    rivals = [c for c in ends if c != who and c not in holders]
    whom = min(rivals, key=leaning)
    is_told = bool(holders) or table.is_matrix or leaning(who) > leaning(whom)
    columns = ListColumns(who=who, whom=(whom,), is_told=is_told)
    if (
        len(ends) == 2
        and not is_told
        and shape.has_lists(frame[whom]) > shape.has_lists(frame[who])
    ):
        columns = replace(columns, who=whom, whom=(who,))
    unused = [
        c
        for c in ends
        if c not in (who, whom)
        and share_of_people(graph, frame[c]) > 0.8
        and (leaning(c) == leaning(whom) if c in rivals else leaning(c) == leaning(who))
        + (c in rivals and leaning(c) == leaning(who) and not holders)
    ]
    if unused:
        raise _unused_ids(table, [c for c in ends if c in (who, whom, *unused)], columns)
    return columns


def _unused_ids(table: Table, ends: list[str], guess: ListColumns) -> QuestionError:
    viewers = [c for c in ends if leaning(c) == leaning(guess.who)][:3]
    answers = [
        Answer(f"{quoted(a)} was shown {quoted(b)}", {"who_column": a, "whom_column": (b,)})
        for a in viewers
        for b in ends[:4]
        if a != b
    ]
    for viewer in (c for c in ends if table.frame[c].is_unique):
        others = tuple(c for c in ends if c != viewer)
        label = f"{quoted(viewer)} was shown {listed(others, 3)}, best first"
        answers.insert(0, Answer(label, {"who_column": viewer, "whom_column": others}))
    return QuestionError(
        f"{listed(ends)} in {quoted(table.name)} all hold ids. Who was shown whom?",
        answers,
        table.frame,
    )
