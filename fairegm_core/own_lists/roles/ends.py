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
from fairegm_core.own_lists.words import last_name, noun_of, says
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.checks.ends import is_scale
from fairegm_core.readers.headings import PERSON_WORDS, is_unnamed
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

FEWEST_MATCHES = 0.1
"""The share of a column's cells that must be in the graph, for it to be a column of nodes."""
_OTHER_NOUNS = (
    words.NOT_PEOPLE | words.SCORE | words.TIME | words.VARIANT | words.EVENT | PERSON_WORDS
)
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
    if not whom and (wide := _one_list_a_row(table, people, who)):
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


def leaning(heading: str) -> int:
    """Above 0 for the viewer, and below for those suggested."""
    own = words_of(last_name(heading))
    if says(heading, words.WHO) or (len(own) > 1 and own[-1] in ("to", "for")):
        return 2
    if words.WHOM.intersection(own):
        return -2
    if words.OTHER.intersection(own) or own[:1] == ["to"]:
        return -1
    if words.USER.intersection(own) or own[:1] in (["source"], ["src"], ["from"]):
        return 1
    return -1 if says(heading, words.WHOM) else 0


def _possible_ends(table: Table, graph: Graph, names: list[str], people: list[str]) -> list[str]:
    """Where ids are small numbers, ranks and row numbers match them too."""
    frame = table.frame
    if len(people) < 2:  # Name likely columns anyway, so that the refusal can show examples.
        people = [c for c in names if c in people or not np.nansum(numbers(frame[c][:100]) % 1)]
    ends = people if len(people) >= 2 else names
    numbered = [c for c in ends if leaning(c) < 1 and _numbers_rows(frame, c, ends)]
    owners = [c for c in ends[:6] if c not in numbered]
    signs: list[Callable[[str], bool]] = [
        lambda c: noun_of(c) in _OTHER_NOUNS or says(last_name(c), words.KNOWN),
        lambda c: is_scale(table, c) or (frame[c].nunique() == 1 and leaning(c) < 1),
        lambda c: c in numbered,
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
    if len(ends) > 3 and not any(leaning(c) > 0 or any(_has_lists(frame[c])) for c in ends):
        return False
    return frame[column].is_unique or shape.counts_rows(frame[column])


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
    if len(ends) == 2 and not is_told and _has_lists(frame[whom]) > _has_lists(frame[who]):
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


def _has_lists(cells: "pd.Series[str]") -> tuple[bool, bool]:
    counts = cells.value_counts().to_numpy()
    return shape.evenness(counts) > 0.7, shape.runs(cells) > 0.5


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


def _one_list_a_row(table: Table, people: list[str], who: str | None) -> ListColumns | None:
    """Such as: id, suggestion 1, suggestion 2, … The numbers give the order."""
    frame, series = table.frame, dict[tuple[str, ...], dict[str, int]]()
    for name in table.columns:
        own = words_of(name)
        stem = tuple(word for word in own if not word.isdecimal())
        is_other = says(name, words.SCORE | words.OUTCOME | words.DISTANCE) and not (
            noun_of(name) in words.WHOM or says(name, frozenset({"pred", "prediction"}))
        )
        # The last places may hold little but padding. With no header, only the cells can tell.
        is_place = (
            name in people or not is_unnamed(name) or frame[name].isin(("", "-1")).mean() > 0.5
        )
        if len(stem) < len(own) and is_place and not is_other and name != who:
            series.setdefault(stem, {})[name] = int([w for w in own if w.isdecimal()][-1])

    def count_of_people(names: dict[str, int]) -> int:
        return sum(name in people and not is_scale(table, name) for name in names)

    found = max(series.values(), key=count_of_people, default={})
    if count_of_people(found) < 1 + 2 * all(map(is_unnamed, found)):
        return None
    places = sorted(found, key=found.__getitem__)
    if len(places) < 2 or LIST in frame:
        return None
    outside = [c for c in people if c not in places and not is_scale(table, c)]
    outside = [c for c in outside if noun_of(c) not in _OTHER_NOUNS or c == who]
    if len(places) > 2 and all(map(is_unnamed, places)):  # There is no header.
        outside = [*outside, *(c for c in (*places[:2], places[-1]) if frame[c].is_unique)]
    elif len(places) > 2 and not outside and frame[places[0]].is_unique:
        outside = places[:1]
    viewers = [who] if who else _viewers(table, outside)
    places = [c for c in places if c not in viewers or (len(viewers) > 1 and c != places[0])]
    if not viewers or len(places) < 2:
        return None
    # Row numbers and then two ends look the same, but one of their ends repeats.
    is_numbered = leaning(viewers[0]) < 1 and shape.counts_rows(frame[viewers[0]]) and not who
    if is_numbered and len(places) <= 4 and any(any(_has_lists(frame[c])) for c in places[:2]):
        return None
    if len(viewers) > 1:
        raise QuestionError(
            f"Each row of {quoted(table.name)} holds a list. Who was it shown to?",
            [
                Answer(
                    f"The one under {quoted(c)}",
                    {"who_column": c, "whom_column": tuple(p for p in places if p != c)},
                )
                for c in viewers
            ],
            frame,
        )
    return ListColumns(who=viewers[0], whom=tuple(places))


def _viewers(table: Table, names: list[str]) -> list[str]:
    """Of a table with a list a row: one column, or several if the cells cannot tell."""
    frame = table.frame
    if headed := [c for c in names if leaning(c) > 0]:
        return [max(headed, key=leaning)]
    named = [c for c in names if not is_unnamed(c) and not shape.counts_rows(frame[c])]
    named = named or [c for c in names if not is_unnamed(c)]
    if named or len(names) < 2:
        return (named or names)[:1]
    # Few lists may well all start with a different person, but hardly in the order of the ids.
    is_chance = all(frame[c].is_unique for c in table.columns[2:-1][:3])
    return names[:1] if is_chance else names[:2]
