"""The signs of a misreading that only all the rows together can show."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import counted, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.text import numbers
from fairegm_core.own_lists.options import FILE, LIST, ListOptions
from fairegm_core.own_lists.reading import Reading
from fairegm_core.own_lists.roles import shape
from fairegm_core.own_lists.roles.ends import swap_question
from fairegm_core.readers.headings import is_unnamed, paired_headings
from fairegm_core.readers.options import NONE
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

_ENOUGH = 30
"""Suggestions, below which a pattern may be chance."""
_MANY = 0.25


def judge(reading: Reading, graph: Graph, options: ListOptions) -> dict[str, Any] | None:
    """The options with which to read again, if one other reading is plain. Raises a question if
    two are plausible."""
    counts = reading.counts
    if counts["to_self"] > counts["known"] / 2:
        raise FairEGMError(
            f"Most rows of {quoted(reading.head.name)} suggest someone to themselves, so choose "
            "the columns that hold who and whom (--who-column, --whom-column)."
        )
    if not len(reading.rows):
        raise FairEGMError(f"No suggestion in {quoted(reading.head.name)} is left to audit.")
    if counts["kept"] < _ENOUGH:
        return None
    if remedy := _pairs_once(reading, graph, options):
        return remedy
    for check in (_single_entries, _swapped_ends, _repeats, _every_pair):
        if question := check(reading, graph, options):
            raise question
    return None


def _is_tidy(reading: Reading) -> bool:
    """Whether most lists are of one length."""
    return shape.evenness((reading.rows[:100_000] != MISSING).sum(axis=1)) > 0.7


def _pairs_once(reading: Reading, graph: Graph, options: ListOptions) -> dict[str, Any] | None:
    """NetworkX and Neo4j score each pair once, with the earlier node first."""
    columns, frame = reading.columns, reading.head.frame
    if options.pairs or columns.has_places or columns.request or reading.head.is_matrix:
        return None
    if reading.counts["kept"] > 50_000_000 or _is_tidy(reading):
        return None
    ends = frame[columns.who], frame[columns.whom[0]]
    steps = numbers(ends[1]) - numbers(ends[0])
    is_sorted = bool((steps >= 0).all() or (steps <= 0).all() or (ends[0] <= ends[1]).all())
    lists, places = np.nonzero(reading.rows != MISSING)
    who, whom, size = reading.owners[lists], reading.rows[lists, places], len(graph.ids)
    shown = csr_array((np.ones(len(who)), (who, whom)), shape=(size, size))
    if shown.multiply(shown.T).nnz:
        return None
    # How many suggestions would be returned, if those who have a list chose at random.
    given, received = np.bincount(who, minlength=size), np.bincount(whom, minlength=size)
    by_chance = (float(given @ received) / len(who)) ** 2
    if not is_sorted and not (by_chance and (by_chance > 6 or _has_no_cycle(shown))):
        return None
    if is_sorted and not columns.is_told and (by_chance > 1 or len(who) > 3 * _ENOUGH):
        return {"pairs": "both"}
    raise QuestionError(
        f"No pair in {quoted(reading.head.name)} comes both ways round. Is each pair listed once?",
        [
            Answer("Yes, so count it in both people’s lists", {"pairs": "both"}),
            Answer(f"No, only {quoted(columns.who)} was shown it", {"pairs": "one"}),
        ],
        frame,
    )


def _has_no_cycle(shown: "csr_array[np.float64]") -> bool:
    from scipy.sparse.csgraph import connected_components

    return bool(connected_components(shown, connection="strong")[0] == shown.shape[0])


def _single_entries(reading: Reading, graph: Graph, options: ListOptions) -> QuestionError | None:
    columns, head = reading.columns, reading.head
    if reading.counts["kept"] > 1.2 * len(reading.rows) or (reading.is_log and columns.has_places):
        return None
    if not reading.is_log:
        is_chosen = options.who_column or len(columns.whom) > 1 or columns.request == LIST
        return None if is_chosen else swap_question(head, columns, "Each list has one entry.")
    option, column = ("request", columns.request) if columns.request else ("time", columns.time)
    if column in (None, LIST) or getattr(options, f"{option}_column") or options.by:
        return None
    return QuestionError(
        f"Nearly every row of {quoted(head.name)} has its own {quoted(str(column))}, and none has "
        "a place. What is a row?",
        [
            Answer("A suggestion that was shown alone", {f"{option}_column": column}),
            Answer("One entry of the person’s one list", {f"{option}_column": NONE}),
        ],
        head.frame,
    )


def _swapped_ends(reading: Reading, graph: Graph, options: ListOptions) -> QuestionError | None:
    """The viewer is the one who has a whole list."""
    columns, head = reading.columns, reading.head
    is_settled = options.who_column or options.whom_column or options.pairs == "both"
    if is_settled or columns.request or head.is_matrix or _is_tidy(reading):
        return None
    places_fit = columns.has_places and reading.counts["tied"] < 0.05 * reading.counts["kept"]
    if places_fit and not reading.is_log:
        return None
    received = np.bincount(reading.rows[:1_000_000].ravel() + 1)[1:]
    if len(reading.rows) <= 1_000_000 and shape.evenness(received) > 0.7:
        sign = f"It is those under {quoted(columns.whom[0])} who each come equally often."
        return swap_question(head, columns, sign)
    ends = [columns.who, columns.whom[0]]
    is_usual = all(map(is_unnamed, ends)) or any(paired_headings(ends))
    if columns.is_told or is_usual or shape.runs(head.frame[columns.who]) > 0.5:
        return None
    return swap_question(head, columns, "Neither the headings nor the rows tell.")


def _repeats(reading: Reading, graph: Graph, options: ListOptions) -> QuestionError | None:
    counts, columns, head = reading.counts, reading.columns, reading.head
    if options.repeats or reading.is_log:
        return None
    if counts["further_lists"]:
        sign = f"has {counted(counts['further_lists'], 'further list')} for people who have one"
    elif columns.has_places and counts["tied"] > _MANY * counts["known"]:
        sign = "has the same places several times in a person’s list"
    elif counts["repeats"] > _MANY * counts["known"]:
        sign = "suggests the same people several times to one person"
    else:
        return None
    requests = [
        Answer(f"There is a list for each {quoted(column)}", {"request_column": column})
        for column in head.columns
        if column not in (*columns.used, LIST)
        and (column == FILE or words.says(column, words.REQUEST | words.TIME))
    ]
    return QuestionError(
        f"{quoted(head.name)} {sign}, and no column of times. Was each shown?",
        [
            Answer("Yes, so count every row", {"repeats": "count"}),
            *requests[:3],
            Answer("No, so merge them into one list for each person", {"repeats": "merge"}),
        ],
        head.frame,
    )


def _every_pair(reading: Reading, graph: Graph, options: ListOptions) -> QuestionError | None:
    """A model scores existing links highest, and a product does not show them."""
    counts = reading.counts
    length = (counts["kept"] + counts["beyond"]) / len(reading.rows)
    if options.existing_links or length < 0.8 * (len(graph.ids) - 1) or not counts["linked"]:
        return None
    if reading.columns.has_places and reading.columns.score is None:
        return None  # Places alone say what was shown.
    # Long lists from which most links are missing have already been through that filter.
    degrees = np.bincount(graph.links.ravel(), minlength=len(graph.ids))
    if counts["linked"] < degrees[reading.owners].sum() / 2:
        return None
    return QuestionError(
        f"{quoted(reading.head.name)} scores nearly every pair, including {counts['linked']:,} "
        f"that are already linked. Are {graph.noun} shown those whom they are linked to?",
        [
            Answer("No, so leave those out", {"existing_links": "drop"}),
            Answer("Yes, so keep them", {"existing_links": "keep"}),
        ],
        reading.head.frame,
    )
