"""Research sets whose node tables have no header: SNAP's ego networks and LINQS citations."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.cells.header import NUMBER
from fairegm_core.readers.cells.one_hot import merge_one_hot
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.parsed import Table

_FEWEST_WORDS = 20
"""In a file that looks like a LINQS .content but has another name."""


def is_feature_names(file: File) -> bool:
    return file.suffix == ".featnames" or bool(re.match(rb"0 \w+;[^\n]+\n1 \w+;", file.data))


def name_ego_features(tables: Sequence[Table], names_file: File) -> list[Table]:
    """Gives the .feat table the names in a .featnames file, and pairs it with its .edges."""
    lines = [line.strip().partition(" ") for line in names_file.data.decode().strip().split("\n")]
    if [number for number, _, _ in lines] != [str(place) for place in range(len(lines))]:
        raise damaged(names_file.name, "its lines are not numbered from 0")
    # Facebook writes "hometown;id;12", and Google+ "gender:1".
    names = [re.sub(r"^(\w+):", r"\1;", name.replace(";id;", ";")) for _, _, name in lines]
    own = [table for table in tables if table.name.lower() == f"{names_file.stem}.feat".lower()]
    fitting = [t for t in own or tables if t.grid is not None and len(t.columns) == len(names) + 1]
    if not fitting:
        raise FairEGMError(
            f"{quoted(names_file.name)} names {len(names):,} features, but no file has that many, "
            "so add the whole .feat file that belongs with it."
        )
    table = with_header(fitting[-1], 0)
    cells = table.frame.iloc[:, 1:]
    features = _numbers(table, cells)
    merged, families = merge_one_hot(cells.set_axis(names, axis=1), stated=True)
    frame = merged.loc[:, list(families)]
    frame.insert(0, "id", table.frame.iloc[:, 0], allow_duplicates=True)
    nodes = replace(
        _as_nodes(table, frame, features, names),
        noun="people",
        graph=names_file.stem,
        notes=tuple(filter(None, families.values())),
    )
    edges = f"{names_file.stem}.edges".lower()
    return [
        nodes
        if t is fitting[-1]
        else replace(t, graph=nodes.graph)
        if t.name.lower() == edges
        else t
        for t in tables
    ]


def name_paper_columns(table: Table) -> Table:
    """A LINQS .content file has an id, the words and a topic. Other tables pass unchanged."""
    if table.grid is None or len(table.columns) < 3 or table.frame.empty:
        return table
    if not table.name.lower().endswith(".content"):
        first = table.frame.iloc[0].tolist()
        is_wide = table.header == 0 and len(first) > _FEWEST_WORDS and not table.is_matrix
        if not (is_wide and set(first[1:-1]) <= {"0", "1"} and not re.fullmatch(NUMBER, first[-1])):
            return table
    cells = with_header(table, 0).frame
    words = _numbers(table, cells.iloc[:, 1:-1])
    frame = cells.iloc[:, [0, -1]].set_axis(["id", "topic"], axis=1)
    names = [f"word {place + 1}" for place in range(words.shape[1])]
    return replace(_as_nodes(table, frame, words, names), noun="papers")


def _as_nodes(
    table: Table, frame: pd.DataFrame, features: "csr_array[np.float32]", names: list[str]
) -> Table:
    return Table(
        name=table.name, frame=frame, role="nodes", features=features, feature_names=(*names,)
    )


def _numbers(table: Table, cells: pd.DataFrame) -> "csr_array[np.float32]":
    rows, columns, values = [], [], []
    for place, (_, column) in enumerate(cells.items()):
        codes, spellings = pd.factorize(column)
        numbers = np.array(
            [float(s) if re.fullmatch(NUMBER, s) and "," not in s else np.nan for s in spellings]
        )
        found = numbers[codes]
        if not (usable := np.abs(found) < np.finfo(np.float32).max).all():
            row = cells.index[usable.argmin()]
            raise damaged(table.name, f"row {row:,} lacks a number in column {place + 2:,}")
        rows.append(np.flatnonzero(found))
        columns.append(np.full(len(rows[-1]), place))
        values.append(found[rows[-1]].astype(np.float32))
    places = np.concatenate(rows), np.concatenate(columns)
    return csr_array((np.concatenate(values), places), shape=cells.shape)
