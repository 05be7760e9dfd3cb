"""Choosing, from the first rows, which cells hold lists and which of those to unroll."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairegm_core.common.limits import MAX_NESTING
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists.cells.finder import share_of_people
from fairegm_core.own_lists.cells.text import Cells, as_text, is_text, numbers, some_of
from fairegm_core.own_lists.files.printed import UnreadableError
from fairegm_core.own_lists.files.records import Keys
from fairegm_core.own_lists.files.unroll import (
    Columns,
    Step,
    flattened,
    is_list,
    lengths,
    looks_printed,
    split,
    take_step,
)
from fairegm_core.own_lists.options import LIST, ListOptions
from fairegm_core.own_lists.words import KNOWN, NOT_PEOPLE, SCORE, WHOM, says
from fairegm_core.readers.headings import is_unnamed
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

_SAMPLE = 300
_LONGEST_TUPLE = 6


def plan_steps(columns: Columns, keys: Keys, options: ListOptions, name: str) -> list[Step]:
    outcome = options.outcome_column and options.outcome_column.casefold()
    steps: list[Step] = []
    tried: set[str] = set()

    def take(step: Step) -> None:
        nonlocal columns
        columns = take_step(columns, step, keys)
        steps.append(step)

    if matrix := _matrix(columns, keys.graph):
        return [matrix]
    for _ in range(MAX_NESTING):
        for column in [c for c in columns if c not in tried and is_text(columns[c])]:
            tried.add(column)
            if step := _cell_step(column, columns[column], keys):
                take(step)
        others = {c: cells for c, cells in columns.items() if c.casefold() != outcome}
        main = _main_list(others, keys.graph, options, name)
        if main is None:
            return steps
        counts = lengths(columns[main])
        beside = [c for c in columns if c != main and (lengths(columns[c]) == counts).all()]
        for column in columns.keys() - {*others, *beside}:  # Such as those who were clicked.
            take(Step("joined", (column,), "|"))
            tried.add(column)
        take(Step("rows", (main, *beside)))
        if main in columns and _is_tuple(columns[main], keys.graph):
            take(Step("fields", (main,)))
        tried -= {main, *beside}
    raise UnreadableError(f"is nested deeper than the limit of {MAX_NESTING} levels")


def _sample(cells: Cells) -> Cells:
    return some_of(cells, _SAMPLE)


def _cell_step(name: str, cells: Cells, keys: Keys) -> Step | None:
    graph = keys.graph
    texts = [text for text in as_text(_sample(cells)).to_pylist() if text]
    whole = share_of_people(graph, texts) if graph and texts else 0
    if not texts or whole > 0.95:
        return None
    if looks_printed(texts):
        step = Step("printed", (name,))
        with suppress(UnreadableError):
            take_step({name: pa.array(texts)}, step, Keys(graph))
            return step
        # A broken list of people is refused, but a remark in brackets is only text.
        pieces = re.findall(r"[\w@-]+(?:\.\w+)*", texts[0])
        return (
            step if says(name, WHOM) or (graph and share_of_people(graph, pieces) > 0.2) else None
        )
    for mark in "|;,\n ":
        if not any(mark in text for text in texts):
            continue
        pieces = pc.list_flatten(split(pa.array(texts), mark))
        is_long = len(pieces) > 2 * len(texts)
        if graph and share_of_people(graph, pieces) > max(whole, 0.3):
            # A score such as 0,25 has a person or two in it, where ids are small numbers.
            if (
                is_long
                or not np.isfinite(numbers(texts)).all()
                or says(name, WHOM - SCORE) > says(name, SCORE)
            ):
                return Step("split", (name,), mark)
        elif is_long and (np.isfinite(numbers(pieces)).all() or (not graph and says(name, WHOM))):
            return Step("split", (name,), mark)
    return None


def _main_list(
    columns: Columns, graph: Graph | None, options: ListOptions, name: str
) -> str | None:
    """The list that holds those suggested, unless the rows already do."""
    lists = [column for column, cells in columns.items() if lengths(cells).any()]
    whom = (options.whom_column or ())[:1]
    for end in filter(None, (*whom, options.who_column)):
        if holding := [c for c in lists if f"{end}.".casefold().startswith(f"{c}.".casefold())]:
            return holding[0]
    if any(c.casefold() == end.casefold() for c in columns for end in whom):
        return None
    if not lists or (_has_both_ends(columns, graph) and not any(_is_offer(c) for c in lists)):
        return None
    shares = {
        c: max((_people_in(x, graph) for x in _leaves(columns[c], 0)), default=0) for c in lists
    }
    holders = [c for c in lists if shares[c] >= max(0.1, max(shares.values()) / 2)]
    holders = [c for c in holders if not says(c, NOT_PEOPLE | SCORE)] or holders
    holders = [c for c in holders if _is_offer(c)] or holders
    if not holders:  # The refusal can then show some of the ids.
        return max(lists, key=lambda c: (_is_offer(c), lengths(columns[c]).sum()))
    # Lists side by side are unrolled together, and told apart afterwards.
    rivals = {lengths(columns[c]).tobytes(): c for c in reversed(holders)}
    if len(rivals) > 1 and graph is not None:
        raise QuestionError(
            f"{quoted(name)} has lists of {graph.noun} under {listed(holders)}. "
            "Which were suggested?",
            [Answer(f"Those under {quoted(c)}", {"whom_column": (c,)}) for c in holders],
        )
    return max(holders, key=lambda c: lengths(columns[c]).sum())


def _is_offer(column: str) -> bool:
    last = column.rpartition(".")[2]
    return says(last, WHOM) and not says(last, KNOWN | NOT_PEOPLE)


def _has_both_ends(columns: Columns, graph: Graph | None) -> bool:
    """As when each suggestion comes with a list of mutual friends, or of reasons."""
    ends = [
        cells
        for name, cells in columns.items()
        if not (is_list(cells) or name == LIST or is_unnamed(name) or says(name, NOT_PEOPLE))
        and _people_in(cells, graph) >= 0.5
    ]
    repeats = [len(pc.unique(cells)) < 0.9 * len(cells) for cells in ends]
    counts = {len(pc.unique(cells)) for cells in ends}  # An id and its name are one end.
    return sum(repeats) >= 2 and (len(counts) > 1 or LIST in columns or _differ(ends))


def _differ(ends: list[Cells]) -> bool:
    pairs = pa.table({str(place): cells for place, cells in enumerate(ends)})
    return len(pairs.group_by(pairs.column_names).aggregate([])) > len(pc.unique(ends[0]))


def _people_in(cells: Cells, graph: Graph | None) -> float:
    if graph is not None:
        return share_of_people(graph, _sample(cells))
    some = _sample(cells)
    return float(len(pc.unique(some)) > 10 and not np.nansum(numbers(some) % 1))


def _leaves(cells: Cells, depth: int) -> Iterator[Cells]:
    if depth > MAX_NESTING:
        raise UnreadableError(f"is nested deeper than the limit of {MAX_NESTING} levels")
    for inner in flattened(pa.table({"": _sample(cells)})).values():
        if is_list(inner):
            yield from _leaves(pc.list_flatten(inner), depth + 1)
        else:
            yield inner


def _is_tuple(cells: Cells, graph: Graph | None) -> bool:
    """Such as (id, score): a short list inside a list."""
    counts = np.unique(lengths(cells))
    if not is_list(cells) or len(counts[counts > 0]) != 1 or counts[-1] > _LONGEST_TUPLE:
        return False
    items = pc.list_flatten(_sample(cells))
    return not pa.types.is_nested(items.type) and (counts[-1] < 4 or _people_in(items, graph) < 0.9)


def _matrix(columns: Columns, graph: Graph | None) -> Step | None:
    """A column of scores for each person, under their id."""
    if graph is None or len(columns) < 4 or any(map(is_list, columns.values())):
        return None
    if share_of_people(graph, list(columns)) < 0.7:
        return None
    names = [
        c for c in columns if (not is_unnamed(c) and c.isdecimal()) or share_of_people(graph, [c])
    ]
    cells = pa.concat_arrays([as_text(_sample(columns[name])) for name in names[:50]])
    # Places may be headed 1, 2, 3, with people below them. Ranks below people are far fewer.
    is_short = len(names) < len(graph.ids) / 2
    are_people = share_of_people(graph, cells) > (0.5 if is_short else 0.9)
    if are_people and len(pc.unique(cells)) > max(5, len(names) / 2):
        return None
    return Step("matrix", tuple(names)) if np.isfinite(numbers(cells)).any() else None
