"""Signs that the wrong columns were taken for the ends of the links."""

import re

from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.readers.checks.draft import Draft, Finding, Remedy
from fairegm_core.readers.headings import names_a_person, paired_headings
from fairegm_core.readers.network.end_columns import id_columns
from fairegm_core.readers.network.nominations import series_of
from fairegm_core.readers.options import ANY
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError

_HANDFUL = 11
_FEWEST_ROWS = 20
_SCALE_POINT = re.compile(r"-?(?:10|[0-9])(?:\.5)?")


def is_scale(table: Table, column: str) -> bool:
    """Whether the column has only a handful of small numbers, as ratings do."""
    values = table.ids(column).distinct
    is_few = len(values) <= _HANDFUL and len(table.frame) >= max(_FEWEST_ROWS, 4 * len(values))
    return is_few and all(map(_SCALE_POINT.fullmatch, values))


def unlikely_end(draft: Draft) -> Finding:
    """An end that looks like a rating, or that mostly repeats the other end."""
    links, options = draft.links, draft.options
    table, ends = links.table, links.columns.ends
    if links.columns.layout != "list" or len(ends) != 2 or table.role or options.target_column:
        return None
    if len(links.pairs) < _FEWEST_ROWS:
        return None
    sizes = [len(table.ids(end).distinct) for end in ends]
    odd, sound = ends if sizes[0] < sizes[1] and not options.source_column else ends[::-1]
    is_named = names_a_person(odd) or any(pair.clear for pair in paired_headings(ends))
    is_copy = (links.pairs[:, 0] == links.pairs[:, 1]).mean() > 0.5
    is_rating = not is_named and is_scale(table, odd) and max(sizes) >= 2 * min(sizes)
    if not (is_copy or is_rating):
        return None
    sign = f"mostly repeats {quoted(sound)}" if is_copy else f"has only {min(sizes)} values"
    others = [c for c in id_columns(table) if c not in ends and not is_scale(table, c)]
    repeating = [c for c in others if len(table.ids(c).distinct) < 0.8 * len(table.frame)]

    def choice(other: str) -> dict[str, str]:
        source, target = sorted((sound, other), key=table.columns.index)
        return {"source_column": source, "target_column": target}

    if is_rating and len(repeating) == 1 and not options.source_column:
        note = f"Took {quoted(repeating[0])} as an end, and not {quoted(odd)}, which {sign}."
        return Remedy(choice(repeating[0]), note)
    if not others and (draft.two_kinds or table.ids(sound).is_unique):
        return None  # The next checks ask about two kinds, and a flat tree is a network.
    return QuestionError(
        f"Which column of {quoted(table.name)} holds the other end of each link from "
        f"{quoted(sound)}? The likeliest, {quoted(odd)}, {sign}.",
        [Answer(quoted(column), choice(column)) for column in (*others[:5], odd)],
        table.frame,
    )


def empty_ends(draft: Draft) -> Finding:
    """Many rows without their first end, as when merged cells are saved as text."""
    links = draft.links
    if links.columns.layout != "list" or len(links.columns.ends) != 2 or draft.options.empty_ends:
        return None
    table, (source, target) = links.table, links.columns.ends
    count = int(((table.frame[source] == "") & (table.frame[target] != "")).sum())
    if count < max(3, 0.2 * len(table.frame)):
        return None
    return QuestionError(
        f"In {quoted(table.name)}, {counted(count, 'row')} of {len(table.frame):,} have nothing "
        f"under {quoted(source)}. What does an empty cell there mean?",
        [
            Answer("The same as in the row above", {"empty_ends": "above"}),
            Answer("That the row is no link", {"empty_ends": "drop"}),
        ],
        table.frame,
    )


def several_waves(draft: Draft) -> Finding:
    """Nominations from several waves or questions are several networks."""
    table, columns = draft.links.table, draft.links.columns
    if columns.layout != "neighbours" or table.header == 0 or draft.options.nominations:
        return None
    series = series_of(columns.targets)
    are_waves = len({re.sub(r"\d+", "", name) for name in series}) < len(series)
    if not are_waves and sum(len(members) > 1 for members in series.values()) < 2:
        return None
    answers = [
        Answer(f"Only {listed(members, 2)}", {"nominations": name})
        for name, members in series.items()
    ]
    return QuestionError(
        f"{quoted(table.name)} has {len(series)} sets of nominations, such as waves or questions. "
        "Which should be audited?",
        [*answers, Answer("All of them together", {"nominations": ANY})],
        table.frame[[str(columns.source), *(members[0] for members in series.values())]],
    )
