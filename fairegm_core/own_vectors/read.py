"""Lining a user's vectors up with the people, and saying what was left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_UNPACKED_BYTES, within_memory
from fairegm_core.common.status import announce
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.own_lists.cells.finder import positions
from fairegm_core.own_lists.cells.text import as_text
from fairegm_core.own_lists.files.parts import Source, find_parts, origin_of_parts
from fairegm_core.own_lists.later import read_later_links
from fairegm_core.own_vectors.columns import choose_columns, nodes_in_order
from fairegm_core.own_vectors.formats import open_sheet
from fairegm_core.own_vectors.sheet import Sheet, is_coarse, numbers_in
from fairegm_core.readers.files import File, check_unpacked
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import Origin, as_flags
from fairegm_core.values.vectors import SIMILARITIES, VectorFile, Vectors, lengths_of

_LARGEST = 1e36
_SAME_LENGTH = 2e-3
"""Vectors of length 1 differ by less, once they are rounded to be saved."""
_SIMILARITY_NAMES = {"dot": "dot product", "cosine": "cosine"}


@dataclass(frozen=True, eq=False)
class _Tower:
    rows: Floats
    file: VectorFile
    sheet: Sheet
    files: tuple[tuple[str, str], ...]


def with_vectors(
    graph: Graph,
    viewers: Sequence[Source],
    candidates: Sequence[Source] = (),
    *,
    similarity: str | None = None,
    embedding_id_column: str | None = None,
    later_links: Source | None = None,
) -> Graph:
    if similarity not in (None, *SIMILARITIES):
        raise FairEGMError(f"The similarity is dot or cosine, not {similarity!r}.")
    if not viewers:
        raise FairEGMError("No file of vectors was given, so name one.")
    notes: list[str] = []
    with within_memory():
        first = _tower(viewers, graph, embedding_id_column, notes, has_tower=bool(candidates))
        second = None
        if candidates or first.sheet.tower:
            second = _tower(
                candidates or viewers, graph, embedding_id_column, notes, as_candidates=True
            )
    if second and second.rows.shape != first.rows.shape:
        raise FairEGMError(
            f"The viewers’ vectors have {counted(first.rows.shape[1], 'number')} and the "
            f"candidates’ have {second.rows.shape[1]:,}. Give the two towers of one model."
        )
    flags = {
        "candidate_embeddings": [source.name for source in candidates],
        "similarity": similarity,
        "embedding_id_column": embedding_id_column,
        "later_links": later_links and later_links.name,
    }
    if similarity is None:
        similarity = _either_similarity((second or first).rows)
        notes.append(
            "The vectors that are searched all have one length, so a dot product and a cosine "
            "give the same lists."
        )
    notes.append(
        f"Each list holds the nearest by {_SIMILARITY_NAMES[similarity]}, without its owner"
        + " and their links" * bool(len(graph.links))
        + ("." if second is None else ". A repair moves only the viewers’ vectors.")
    )
    later = None if later_links is None else read_later_links(later_links, graph)
    files = (*first.files, *(second.files if second else ()), *([later.file] if later else ()))
    vectors = Vectors(
        viewers=first.rows,
        candidates=second.rows if second else None,
        similarity=similarity,
        file=first.file,
        later=later.links if later else graph.links[:0],
        notes=tuple(dict.fromkeys([*notes, *(later.notes if later else ())])),
        origin=Origin(tuple(dict.fromkeys(files)), as_flags(flags)),
    )
    return replace(graph, vectors=vectors)


def _either_similarity(offered: Floats) -> str:
    """A cosine keeps every length, so that the two agree after a repair as well."""
    lengths = lengths_of(offered[offered.any(axis=1)])
    if np.ptp(lengths) <= _SAME_LENGTH * lengths.max():
        return "cosine"
    raise QuestionError(
        f"The vectors’ lengths run from {lengths.min():.3g} to {lengths.max():.3g}, so a dot "
        "product and a cosine would give different lists. Which does your recommender use?",
        [
            Answer("The dot product, as in matrix factorisation", {"similarity": "dot"}),
            Answer("The cosine, as with word2vec and node2vec", {"similarity": "cosine"}),
        ],
    )


def _tower(
    sources: Sequence[Source],
    graph: Graph,
    chosen: str | None,
    notes: list[str],
    *,
    as_candidates: bool = False,
    has_tower: bool = False,
) -> _Tower:
    announce("Reading the vectors")
    sources = [s.resolve() if isinstance(s, Path) and s.is_dir() else s for s in sources]
    parts, files, room = find_parts(sources, notes), [], MAX_UNPACKED_BYTES
    for part in parts:
        files.append(File(part.name, part.start(room + 1)))
        check_unpacked(sources[0].name, MAX_UNPACKED_BYTES - (room := room - len(files[-1].data)))
    sheet = replace(open_sheet(files, as_candidates=as_candidates), name=sources[0].name)
    name = quoted(sheet.name)
    if not len(sheet.table):
        raise FairEGMError(f"{name} has no rows, so export it again.")
    key, columns = choose_columns(sheet, graph, chosen)
    values = numbers_in(sheet, columns)
    if key is None:
        nodes, how = nodes_in_order(sheet, graph, values, chosen)
        how = f"It has no ids, so {how}."
    else:
        nodes, how = positions(graph, sheet.table[key]), f"Their ids are under {quoted(key)}."
    whose = "candidate’s " if as_candidates else "viewer’s " * (has_tower or bool(sheet.tower))
    role = f", for the {whose.replace('’s ', 's')}" * bool(whose)
    notes += [
        f"{name} has {len(values):,} vectors of width {values.shape[1]:,}{role}. {how}",
        *sheet.notes,
    ]
    if unused := [n for n in sheet.table.column_names if n not in (key, *columns)]:
        notes.append(f"These columns of {name} are no part of the vectors: {listed(unused)}.")
    kind = sheet.table[columns[0]].type
    if not as_candidates and is_coarse(getattr(kind, "value_type", kind)):
        notes.append(
            f"The numbers in {name} are too coarse to hold a repair, which comes back in 32 bits."
        )
    nodes = _usable(sheet, key, values, nodes, graph, notes)
    rows = np.zeros((len(graph.ids), values.shape[1]), values.dtype)
    rows[nodes[nodes != MISSING]] = values[nodes != MISSING]
    lot = {"": "get no list and are in none", "viewer’s ": "get no list"}.get(
        whose, "are in no list"
    )
    if len(lacking := np.flatnonzero(~rows.any(axis=1))):
        notes.append(
            f"Left out for want of a {whose}vector in {name}: {len(lacking):,} of the "
            f"{len(rows):,} {graph.noun}, such as {listed(graph.ids[n] for n in lacking[:3])}. "
            f"They {lot}, but count in their group’s size."
        )
    file = VectorFile(
        parts=tuple((f.name, f.data) for f in files), columns=tuple(columns), nodes=nodes
    )
    return _Tower(rows, file, sheet, origin_of_parts(sources, parts, {}).files)


def _usable(
    sheet: Sheet, key: str | None, values: Floats, nodes: Ints, graph: Graph, notes: list[str]
) -> Ints:
    """`nodes`, with MISSING for each row that is left out."""
    name, known = quoted(sheet.name), nodes != MISSING

    def some(marked: Bools) -> str:
        rows = np.flatnonzero(marked)
        names = (
            as_text(sheet.table[key].take(rows[:3])).to_pylist()
            if key
            else [f"row {row + 1}" for row in rows[:3]]
        )
        return f"{counted(len(rows), 'row')}, such as {listed(names)}"

    if known.sum() < min(len(nodes), len(graph.ids)) / 2:
        raise FairEGMError(
            f"In {name}, the ids of {some(~known)}, are not those of the {graph.noun}, such as "
            f"{listed(graph.ids[:3])}. Give both files the same ids."
        )
    is_number = np.abs(values) < _LARGEST
    is_blank = np.isnan(values).all(axis=1)
    if (broken := known & ~is_number.all(axis=1) & ~is_blank).any():
        raise FairEGMError(
            f"{name} has NaN, a gap, text or an endless number in {some(broken)}. Mend or remove "
            "those rows."
        )
    is_zero = ~(np.abs(values) > 1 / _LARGEST).any(axis=1) & ~is_blank
    usable = known & ~is_blank & ~is_zero
    for marked, why in (
        (~known, "whose id is unknown"),
        (known & is_blank, "with NaN or nothing in place of a vector"),
        (known & is_zero, "with a vector of zeros, which points nowhere"),
    ):
        if marked.any():
            notes.append(f"Left out of {name}, {why}: {some(marked)}.")
    first_row = np.zeros(len(graph.ids), dtype=int)
    first_row[nodes[usable][::-1]] = np.flatnonzero(usable)[::-1]
    repeats = usable & (first_row[nodes] != np.arange(len(nodes)))
    if (values[repeats] != values[first_row[nodes[repeats]]]).any():
        raise FairEGMError(
            f"{name} repeats an id with another vector. Ids are repeated in {some(repeats)}. "
            "Keep one vector for each, and give a second tower apart."
        )
    if repeats.any():
        notes.append(f"{name} repeats an id and its vector in {some(repeats)}. Each counts once.")
    if len(np.unique(values[usable][:: 1 + len(values) // 10_000], axis=0)) < 2:
        raise FairEGMError(
            f"{name} has under two different vectors, so there is nothing to rank by. Export "
            "it again."
        )
    return np.where(usable, nodes, MISSING)
