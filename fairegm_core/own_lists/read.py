"""From files to lists: unroll, decide the roles, count every row, and judge the result."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LISTED, MAX_UPLOADED, within_memory
from fairegm_core.common.notes import ranked
from fairegm_core.common.side_by_side import side_by_side
from fairegm_core.common.status import announce
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists.cells.finder import lookup_for
from fairegm_core.own_lists.files.export import Export, open_export
from fairegm_core.own_lists.files.parts import Source
from fairegm_core.own_lists.files.tables import IrregularPartError, row_count
from fairegm_core.own_lists.judge import judge
from fairegm_core.own_lists.notes import count_notes, source_note
from fairegm_core.own_lists.options import GUESS_COLUMNS, LIST, ListColumns, ListOptions
from fairegm_core.own_lists.reading import Reading
from fairegm_core.own_lists.roles.choose import choose_columns
from fairegm_core.own_lists.roles.ends import FEWEST_MATCHES
from fairegm_core.own_lists.roles.splits import split_question, watched_columns
from fairegm_core.own_lists.rows.arrange import GAPS, Rules, arrange, check_places
from fairegm_core.own_lists.rows.gather import Heaps, Spread, gather, too_many
from fairegm_core.own_lists.rows.locate import Locator, Rows
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.values.graph import Graph
from fairegm_core.values.standard import LIST_LENGTH

MOST_SLOTS = 10_000_000
"""All lists are padded to the longest, so one very long list must not fill the memory."""
NO_VALUE = "(empty)"


@within_memory()
def read_lists(
    sources: Sequence[Source],
    graph: Graph,
    options: ListOptions = GUESS_COLUMNS,
    spread: Spread | None = None,
) -> Reading:
    """Raises a question where the files can be read in two ways."""
    announce("Reading the lists", 0)
    export = open_export(sources, graph, options)
    most = MAX_LISTED if all(isinstance(source, Path) for source in sources) else MAX_UPLOADED
    if sum(map(row_count, export.parts)) > most:
        raise too_many(export.name, most)
    columns = choose_columns(export.head, graph, options)
    with ThreadPoolExecutor(1) as beside:
        origin = beside.submit(export.origin, asdict(options))
        while True:
            try:
                reading = _count(export, graph, columns, options, spread, most)
            except IrregularPartError as irregular:
                export = export.read_whole(str(irregular))
                continue
            if remedy := judge(reading, graph, options):
                options = replace(options, **remedy)
                continue
            return replace(reading, origin=origin.result())


def _count(
    export: Export,
    graph: Graph,
    columns: ListColumns,
    options: ListOptions,
    spread: Spread | None,
    most: int,
) -> Reading:
    head = export.head
    who, whom = (lookup_for(graph, head.frame[end]) for end in (columns.who, columns.whom[0]))
    watched = tuple(watched_columns(head, columns, options))
    locator = Locator(export.layout, columns, who, whom, watched, options.pairs == "both")
    with closing(Heaps()) as heaps:
        gather(heaps, locator, export.parts, spread, most)
        seen = {column: list(values.values()) for column, values in heaps.seen.items()}
        if question := split_question(head, graph, columns, options, seen):
            raise question
        counts, strangers = heaps.counts, list(heaps.strangers)
        _check_counts(export.name, graph, columns, counts, strangers)
        rules = _rules(graph, columns, options, counts)
        pieces, total = [], len(heaps)
        for piece, more in side_by_side(partial(arrange, rows, rules) for rows in heaps.take()):
            pieces.append(piece)
            counts += more
            announce("Sorting the lists", len(pieces) / total)
    lists = _joined(pieces)
    counts["kept"] = int(np.count_nonzero(lists["rows"] != MISSING))
    names = _in_order(lists, heaps.parts) if "parts" in lists else ()
    reading = Reading(
        rows=lists["rows"],
        owners=lists["owners"],
        scores=lists.get("scores"),
        taken=lists.get("taken"),
        times=lists.get("times"),
        parts=lists.get("parts"),
        part_names=names,
        is_log=rules.is_log,
        head=head,
        columns=columns,
        counts=counts,
    )
    if not counts["kept"]:
        return reading
    notes = [
        source_note(export, columns),
        *ranked([*export.notes, *heaps.notes]),
        *count_notes(reading, graph, options, strangers),
    ]
    return replace(reading, notes=tuple(notes))


def _rules(graph: Graph, columns: ListColumns, options: ListOptions, counts: Counter[str]) -> Rules:
    is_log = bool(columns.time) or columns.request not in (None, LIST) or options.repeats == "count"
    lists = max(len(graph.ids), counts["known"] // LIST_LENGTH * 4 if is_log else 0)
    return Rules(
        is_log=is_log,
        first_place=int(not counts["from_zero"]) if columns.has_places else None,
        width=max(MOST_SLOTS // lists, LIST_LENGTH),
        links=adjacency(graph.links, len(graph.ids)) if len(graph.links) else None,
        drop_links=options.existing_links == "drop",
    )


def _check_counts(
    name: str, graph: Graph, columns: ListColumns, counts: Counter[str], strangers: list[str]
) -> None:
    if columns.shown is not None and not counts["shown"]:
        raise FairEGMError(f"No row says yes under {quoted(columns.shown)}, so choose another.")
    known, every = counts["known"], counts["suggestions"]
    if not every:
        kept = " that has the value asked for (--only)" if columns.only else ""
        raise FairEGMError(f"{quoted(name)} has no suggestion{kept}, so check it.")
    for role, column in (("rank", columns.rank), ("score", columns.score)):
        if column is not None and not counts[role]:
            raise FairEGMError(
                f"The column {quoted(column)} holds no numbers, so choose another {role}."
            )
    if not known or known < FEWEST_MATCHES * every:
        raise FairEGMError(
            f"Only {known:,} of the {every:,} suggestions in {quoted(name)} join two {graph.noun} "
            f"of this graph. The file has ids such as {listed(strangers[:3])}, and the graph has "
            f"{listed(graph.ids[:3])}: check that they belong together."
        )


def _joined(pieces: list[Rows]) -> Rows:
    """Each piece is let go once it is copied."""
    names = [name for name in pieces[0] if all(name in piece for piece in pieces)]
    count = sum(len(piece["owners"]) for piece in pieces)
    width = max(piece["rows"].shape[1] for piece in pieces)
    check_places(count * width)
    first = pieces[0]
    lists = {n: np.empty((count, width)[: first[n].ndim], first[n].dtype) for n in names}
    while pieces:
        piece = pieces.pop()
        own = slice(count - len(piece["owners"]), count)
        for name, whole in lists.items():
            if whole.ndim == 1:
                whole[own] = piece[name]
            else:
                filled = piece[name].shape[1]
                whole[own, :filled], whole[own, filled:] = piece[name], GAPS[name]
        count = own.start
    return lists


def _in_order(lists: Rows, found: dict[str | float, str]) -> tuple[str, ...]:
    """Numbers the parts that have lists: numbers and days in order, and text from A to Z."""
    keys = list(found)
    used = np.flatnonzero(np.bincount(lists["parts"], minlength=len(keys))).tolist()
    used.sort(key=lambda n: (keys[n] == "", isinstance(keys[n], str), keys[n]))
    recode = np.zeros(len(keys), dtype=np.int16)
    recode[used] = np.arange(len(used))
    lists["parts"] = recode[lists["parts"]]
    return tuple(found[keys[n]] or NO_VALUE for n in used)
