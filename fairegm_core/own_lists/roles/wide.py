"""The ends of a table that has a whole list on each row, in a column for each place."""

from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.finder import positions, share_of_people
from fairegm_core.own_lists.options import LIST, ListColumns
from fairegm_core.own_lists.roles import shape
from fairegm_core.own_lists.words import OTHER_NOUNS, leaning, noun_of, says
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.checks.ends import is_scale
from fairegm_core.readers.headings import is_unnamed
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph


def one_list_a_row(
    table: Table, graph: Graph, people: list[str], who: str | None
) -> ListColumns | None:
    """Such as: id, suggestion 1, suggestion 2, … The numbers give the order."""
    frame, series = table.frame, dict[tuple[str, ...], dict[str, int]]()
    for name in table.columns:
        own = [word for word in words_of(name) if word not in ("st", "nd", "rd", "th")]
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
    outside = [c for c in outside if noun_of(c) not in OTHER_NOUNS or c == who]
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
    if is_numbered and len(places) <= 4 and any(any(shape.has_lists(frame[c])) for c in places[:2]):
        return None
    spare = [
        c
        for c in outside
        if c not in (*places, *viewers) and _holds_others(table, graph, c, viewers[0])
    ]
    if spare:
        every = tuple(c for c in table.columns if c in (*spare, *places) and c != viewers[0])
        raise QuestionError(
            f"Each row of {quoted(table.name)} holds a list. Is {listed(spare)} a part of it?",
            [
                Answer(label, {"who_column": viewers[0], "whom_column": whom})
                for label, whom in (("Yes, from left to right", every), ("No", tuple(places)))
            ],
            frame,
        )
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


def _holds_others(table: Table, graph: Graph, column: str, viewer: str) -> bool:
    cells = table.frame[column]
    if cells.is_unique or shape.counts_rows(cells) or share_of_people(graph, cells) < 0.9:
        return False
    return bool((positions(graph, cells) != positions(graph, table.frame[viewer])).any())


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
