"""Which columns of a sheet hold the vectors, and whose each row is."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.own_lists.cells.finder import positions, share_of_people
from fairegm_core.own_lists.cells.text import as_text, numbers, some_of
from fairegm_core.own_vectors.sheet import SAMPLED, Sheet, arrays_in
from fairegm_core.readers.headings import is_id_heading, is_unnamed
from fairegm_core.readers.options import NONE, ROW_NUMBERS
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph
from fairegm_core.values.vectors import directions

_OPTION = "embedding_id_column"


def choose_columns(sheet: Sheet, graph: Graph, chosen: str | None) -> tuple[str | None, list[str]]:
    """The column of ids, if there is one, and those of the numbers."""
    table = sheet.table
    arrays = [name for name in table.column_names if arrays_in(table[name]) is not None]
    samples = {
        name: some_of(table[name], SAMPLED)
        for name in table.column_names
        if not table[name].type.num_fields
    }
    if any(_has(cells, r"^[\[(][-+.0-9eE]+$") for cells in samples.values()):
        raise FairEGMError(
            f"The arrays in {quoted(sheet.name)} run over several cells. Quote each."
        )
    # A phone number or a date may pass for an array, but holds no fraction.
    arrays = [n for n in arrays if n not in samples or _has(samples[n], r"\.|^[\[({].*[\])}]$")]
    samples = {name: cells for name, cells in samples.items() if name not in arrays}
    values = {name: numbers(cells) for name, cells in samples.items()}
    values = {name: found[np.isfinite(found)] for name, found in values.items()}
    fractions = [
        name for name, found in values.items() if (found % 1).any() or (abs(found) > 1e19).any()
    ]
    keys = [
        name
        for name, cells in samples.items()
        if (name not in fractions or is_id_heading(name))
        and len(as_text(cells).unique()) > len(cells) / 2
    ]
    counters = [name for name in keys if _counts_rows(sheet, name)]
    if not arrays and not fractions:  # Whole numbers throughout
        keys = [n for n in keys if not len(values[n]) or share_of_people(graph, samples[n]) > 0.5]
    key = _id_column(sheet, graph, keys, counters, chosen)
    numeric = [n for n, found in values.items() if len(found) and n != key and n not in counters]
    families = defaultdict(list)
    for name in sorted(numeric, key=lambda name: re.sub("[0-9]+", lambda n: n[0].zfill(9), name)):
        families[re.sub("[0-9]+", "0", name)].append(name)
    sets = [[name] for name in arrays] or [
        names for names in families.values() if len(names) > max(1, len(fractions) // 3)
    ]
    if len(sets) > 1:
        raise FairEGMError(
            f"{quoted(sheet.name)} has several sets of numbers, under "
            f"{listed(names[0] for names in sets)}. Keep one, and give a second tower apart."
        )
    columns = sets[0] if sets else [n for n in numeric if n in fractions or not fractions]
    if not columns:
        raise FairEGMError(
            f"{quoted(sheet.name)} has no vectors. Give each row an id, and either a column for "
            "each number or one full array of them."
        )
    stem = re.sub("[0-9]+", "0", columns[0])
    # One of the series that holds no number is a fault, and not another column.
    empty = [n for n in values if not len(values[n]) and n != key and not is_unnamed(n)]
    return key, columns + [n for n in empty if sets and re.sub("[0-9]+", "0", n) == stem]


def _has(cells: Any, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(as_text(cells), pattern)).as_py())


def _counts_rows(sheet: Sheet, name: str) -> bool:
    """As the column does that pandas or R puts before a table's own."""
    has_header = not all(map(is_unnamed, sheet.table.column_names))
    if not has_header or not (is_unnamed(name) or name == "index"):
        return False
    found = numbers(sheet.table[name])
    return bool(found[0] in (0, 1) and (np.diff(found) == 1).all())


def _id_column(
    sheet: Sheet, graph: Graph, keys: list[str], counters: list[str], chosen: str | None
) -> str | None:
    if chosen in (NONE, ROW_NUMBERS):
        return None
    if chosen is not None:
        if chosen not in sheet.table.column_names:
            raise FairEGMError(
                f"{quoted(sheet.name)} has no column {quoted(chosen)}. Choose from "
                f"{listed(sheet.table.column_names)}."
            )
        return chosen
    shares = {name: share_of_people(graph, sheet.table[name]) for name in keys}
    keys = [n for n in keys if n not in counters] or [n for n in counters if shares.get(n) == 1]
    best = [name for name in keys if shares[name] >= 0.9 * max(shares[each] for each in keys)]
    readings = {positions(graph, sheet.table[name]).tobytes() for name in best}
    if len(readings) > 1:
        raise QuestionError(
            f"Which column of {quoted(sheet.name)} says whose vector each row is?",
            [Answer(quoted(name), {_OPTION: name}) for name in best],
            pd.DataFrame({name: as_text(sheet.table[name][:5]).to_pylist() for name in best}),
        )
    return next(iter(best), None)


def nodes_in_order(
    sheet: Sheet, graph: Graph, rows: Floats, chosen: str | None
) -> tuple[Ints, str]:
    """Each row's node where there are no ids, and how that was decided."""
    count, size = len(rows), len(graph.ids)
    # Link ends that the table of people lacks come after its rows.
    fits = count == size or (
        count < size and not (graph.columns[count:] != "").any(axis=None) and bool(len(graph.links))
    )
    in_order, by_number = np.arange(count), np.full(count, MISSING)
    ids = np.array([int(x) if re.fullmatch("[0-9]{1,9}", x) else -1 for x in graph.ids])
    first = int(ids.min() == 1 and ids.max() == count)
    if is_numbered := ids.min() >= 0 and ids.max() < count + first and len(set(ids)) == size:
        by_number[ids - first] = np.arange(size)
    numbered = f"the first row is id {first}, the next id {first + 1}, and so on"
    ordered = f"the rows follow the order of the {graph.noun}, from {quoted(graph.ids[0])} on"
    if is_numbered and chosen == ROW_NUMBERS:
        return by_number, numbered
    if fits and chosen != ROW_NUMBERS:
        is_plain = chosen == NONE or not is_numbered or (by_number == in_order).all()
        if is_plain or _likeness(rows, graph.links) > 0.05 + _likeness(
            rows[ids - first], graph.links
        ):
            return in_order, ordered
    if not is_numbered:
        raise FairEGMError(
            f"{quoted(sheet.name)} has no ids, and {counted(count, 'row')} for {size:,} "
            f"{graph.noun}, whose ids are such as {listed(graph.ids[:3])}. Add a column of those."
        )
    answers = [(ordered, NONE)] * fits + [(numbered, ROW_NUMBERS)]
    raise QuestionError(
        f"{quoted(sheet.name)} has {counted(count, 'row')} and no ids. Whose vector is each?",
        [Answer(text[0].upper() + text[1:], {_OPTION: value}) for text, value in answers],
    )


def _likeness(rows: Floats, links: Ints) -> float:
    """The mean cosine of some linked pairs."""
    ends = np.nan_to_num(rows[links[:: 1 + len(links) // SAMPLED].T])
    return float((directions(ends[0]) * directions(ends[1])).sum() / max(len(ends[0]), 1))
