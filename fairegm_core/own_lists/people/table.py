"""People from a table of their own, with links if they were given any."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import listed, quoted
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.files import File, read_path
from fairegm_core.readers.formats.objects import object_tables
from fairegm_core.readers.headings import paired_headings
from fairegm_core.readers.network.assemble import NO_LINKS, assemble
from fairegm_core.readers.network.end_columns import LIKELY
from fairegm_core.readers.network.join import Join, key_columns
from fairegm_core.readers.network.link_columns import guess_link_columns
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.network.understand import understand
from fairegm_core.readers.options import GUESS_ALL, NONE, ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.tables import read_tables
from fairegm_core.samples.load import files_origin, load_graph
from fairegm_core.samples.table import SAMPLES
from fairegm_core.values.graph import Graph

_FIRST_ROWS = 50_000


def people_in_table(source: object, options: ReadOptions = GUESS_ALL) -> Graph:
    """As `load_graph`, but a table of people is enough."""
    parts = list(source) if isinstance(source, list | tuple) else [source]
    if all(isinstance(part, pd.DataFrame) for part in parts):
        tables = [t for n, part in enumerate(parts, start=1) for t in object_tables(part, n)]
        return _understood(tables, options, [])
    if not all(isinstance(x, File | Path) or (isinstance(x, str) and _is_path(x)) for x in parts):
        return load_graph(source, options)
    files = [f for x in parts for f in ([x] if isinstance(x, File) else read_path(Path(str(x))))]
    origin, (tables, notes) = files_origin(files, options), read_tables(files, options)
    del files
    return replace(_understood(tables, options, notes), origin=origin)


def _is_path(text: str) -> bool:
    try:
        return Path(text).is_file() or (Path(text).exists() and text.lower() not in SAMPLES)
    except OSError:
        return False


def _understood(tables: Sequence[Table], options: ReadOptions, notes: list[str]) -> Graph:
    if options.links == NONE:
        return _people(tables, options, notes)
    is_told = options.links or options.source_column or options.target_column or options.layout
    firsts = [replace(table, frame=table.frame[:_FIRST_ROWS]) for table in tables]
    if is_told or options.link_shared or not all(map(_may_list_people, firsts)):
        return understand(tables, options, notes).require_graph()
    # Such as a column of managers, or of friends.
    has_links = any(guess_link_columns(table).layout == "neighbours" for table in firsts)
    if has_links and (graph := understand(tables, options, notes).graph) is not None:
        return graph
    return _people(tables, options, notes)


def _may_list_people(table: Table) -> bool:
    if table.role == "links" or table.is_matrix or table.frame.empty:
        return False
    if not any(_is_key(table, key) for key in key_columns(table)[:3]):
        return False
    guess = guess_link_columns(table)
    if guess.score < LIKELY or any(pair.clear for pair in paired_headings(table.columns)):
        return guess.score < LIKELY
    # Row numbers overlap with ids, and so do groups that are coded as numbers.
    is_numbered = len(table.columns) > 2 and all(table.frame[end].is_unique for end in guess.ends)
    is_coded = len(table.columns) == 2 and table.frame.iloc[:, 1].nunique() < len(table.frame) / 10
    return is_numbered or is_coded


def _is_key(table: Table, column: str) -> bool:
    return len(table.ids(column).distinct) > 0.8 * len(table.frame)


def _people(tables: Sequence[Table], options: ReadOptions, notes: list[str]) -> Graph:
    chosen = [t for t in tables if options.nodes in (t.name, *t.name.split(": "))]
    table = max(chosen or tables, key=lambda t: (t.role != "links", len(t.frame), len(t.columns)))
    extras, table = [t for t in tables if t is not table], with_header(table, options.nodes_header)
    keys = [table.find(options.id_column)] if options.id_column else key_columns(table)
    # Of two columns of ids, such as a team's and a user's, the people's has no repeats.
    keys = next(([key] for key in keys[:3] if _is_key(table, key)), keys)
    if not keys:
        raise FairEGMError(
            f"No column of {quoted(table.name)} has an id for each row, so add one, or choose it "
            "(--id-column)."
        )
    nothing = np.empty((0, 2), dtype=np.int64)
    links = Links(table=table, columns=NO_LINKS, ids=pd.Index([], dtype=str), pairs=nothing)
    join = Join(table=table, column=keys[0], share=1)
    options = replace(options, noun=options.noun or "people")
    graph, used, _ = assemble(links, join, [t for t in extras if t.role != "links"], options)
    first = f"{quoted(table.name)} lists the {graph.noun}, with their ids under {quoted(keys[0])}."
    unused = [extra.name for extra in extras if extra.name not in used and not extra.frame.empty]
    last = [f"Did not use {listed(unused)}."] if unused else []
    return replace(graph, notes=(first, *notes, *graph.notes, *last))
