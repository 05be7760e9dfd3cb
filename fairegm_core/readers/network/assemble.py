"""Links and joined node tables to a Graph."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_NODES, check_count
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.grid import layout_notes
from fairegm_core.readers.cells.one_hot import merge_one_hot
from fairegm_core.readers.headings import NAME_HEADINGS, PERSON_WORDS, plain_heading
from fairegm_core.readers.ids import positions_in, tidy_text
from fairegm_core.readers.network.end_attributes import end_attributes
from fairegm_core.readers.network.extra_tables import extra_columns
from fairegm_core.readers.network.join import Join
from fairegm_core.readers.network.link_columns import LinkColumns
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.network.links import published_links, simple_links
from fairegm_core.readers.network.node_table import Nodes, read_nodes
from fairegm_core.readers.options import NONE, ReadOptions
from fairegm_core.readers.parsed import Table, distinct_headings
from fairegm_core.values.graph import Graph, Noun

NO_LINKS = LinkColumns("list", 0)
"""For people who come with a recommender's lists in place of links."""


def assemble(
    links: Links, main: Join | None, extras: Sequence[Table], options: ReadOptions
) -> tuple[Graph, list[str], str | None]:
    """The graph, the tables that it came from, and the column that gave the names."""
    nodes = _nodes_of(links) if main is None else read_nodes(main, links)
    ids, positions = _with_unlisted(nodes, links)
    check_count(quoted(links.table.name), len(ids), MAX_NODES, "nodes")
    pairs = positions[links.pairs]
    simple, link_notes = simple_links(pairs, len(ids))
    if len(simple) == 0 and links.columns is not NO_LINKS:
        raise FairEGMError(
            f"{quoted(links.table.name)} has no link between two different nodes, so check that "
            "it is the right file, or choose the ends (--source-column, --target-column)."
        )
    used = [links.table, *([main.table] if main else [])]
    notes = [*links.notes, *(main.notes if main else ()), *nodes.notes, *link_notes]
    if len(unlisted := ids[len(nodes.ids) :]):
        note = (
            f"Kept {counted(len(unlisted), 'link end')} missing from {quoted(used[-1].name)}, "
            f"with no group, such as {listed(unlisted)}."
        )
        notes.append(Weighty(note))
    if len(simple) and (alone := len(ids) - np.count_nonzero(np.bincount(simple.ravel()))):
        notes.append(f"Kept {counted(int(alone), 'node')} with no link.")

    parts = [nodes.columns.reindex(range(len(ids)), fill_value="")]
    for table in extras:
        # A graph file has its own nodes, so a lone table beside it can only be meant for them.
        required = len(extras) == 1 and links.table.role == "links" and len(table.columns) > 1
        if found := extra_columns(table, links, ids, parts[0], required=required):
            parts.append(found[0])
            used.append(table)
            notes += found[1]
    on_rows, row_notes = end_attributes(links)
    own_row = np.full(len(ids), MISSING)
    own_row[positions] = np.arange(len(positions))
    parts.append(on_rows.reindex(own_row, fill_value="").reset_index(drop=True))
    columns, one_hot_notes = merge_one_hot(_side_by_side(parts))
    name_column = _name_column(columns, options.name_column)
    names = None if name_column is None else columns.pop(name_column).tolist()

    table_notes = [note for table in used for note in (*table.notes, *layout_notes(table))]
    is_citations = main is not None and main.table.noun == "papers"
    listed_pairs = pairs[pairs.max(axis=1) < len(nodes.ids)] if is_citations else None
    graph = Graph(
        name=(links.table.graph or links.table.name).partition(": ")[0],
        ids=tuple(ids.tolist()),
        links=simple,
        columns=columns,
        names=_names(ids.tolist(), names),
        features=_padded(nodes.features, len(ids)),
        feature_names=main.table.feature_names if main else (),
        noun=options.noun or _noun(used, columns),
        notes=tuple(dict.fromkeys([*table_notes, *notes, *row_notes, *one_hot_notes.values()])),
        published_links=None if listed_pairs is None else published_links(listed_pairs, len(ids)),
    )
    return graph, [table.name for table in used], name_column


def _nodes_of(links: Links) -> Nodes:
    """With no node table, the order is that of the ids, so that it does not depend on the rows'."""
    order = links.ids.argsort()
    order = order[np.argsort(links.ids[order].str.len(), kind="stable")]
    ids, notes = links.ids[order], []
    if len(alike := ids[ids.str.lower().duplicated(keep=False)]):
        notes.append(f"Kept ids that differ only in capitals apart, such as {listed(alike)}.")
    columns = pd.DataFrame(index=range(len(ids)))
    return Nodes(ids=ids, columns=columns, positions=np.argsort(order), notes=(*notes,))


def _with_unlisted(nodes: Nodes, links: Links) -> tuple["pd.Index[str]", Ints]:
    lost = nodes.positions == MISSING
    unlisted = links.ids[lost].sort_values()
    positions = nodes.positions.copy()
    positions[lost] = len(nodes.ids) + positions_in(unlisted, links.ids[lost])
    return nodes.ids.append(unlisted), positions


def _names(ids: list[str], given: list[str] | None) -> tuple[str, ...] | None:
    if given is None:
        return None  # The ids are tidy already.
    names = [tidy_text(name) or id_ for name, id_ in zip(given or ids, ids, strict=True)]
    return None if names == ids else tuple(names)


def _side_by_side(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Without empty columns, and without those that several tables have in common."""
    kept: list[tuple[str, pd.Series[str]]] = []
    first: dict[str, pd.Series[str]] = {}
    for heading, cells in (item for part in parts for item in part.items()):
        earlier = first.setdefault(str(heading), cells)
        if (cells != "").any() and (
            earlier is cells or not ((cells == earlier) | (cells == "")).all()
        ):
            kept.append((str(heading), cells))
    headings = distinct_headings(heading for heading, _ in kept)
    columns = dict(zip(headings, (cells for _, cells in kept), strict=True))
    return pd.DataFrame(columns, index=parts[0].index, dtype=str)


def _name_column(columns: pd.DataFrame, chosen: str | None) -> str | None:
    if chosen is not None:
        return None if chosen == NONE else Table(name="The node table", frame=columns).find(chosen)
    headings = {plain_heading(heading): heading for heading in reversed(columns.columns)}
    for heading in (headings[name] for name in NAME_HEADINGS if name in headings):
        filled = columns[heading][columns[heading] != ""]
        if filled.nunique() > 0.7 * len(filled):  # With few values, "label" is a class.
            return heading
    return None


def _padded(features: "csr_array[np.float32] | None", size: int) -> "csr_array[np.float32] | None":
    if features is None:
        return None
    empty = csr_array((size - features.shape[0], features.shape[1]), dtype=np.float32)
    return csr_array(vstack([features, empty], format="csr"))


def _noun(tables: Sequence[Table], columns: pd.DataFrame) -> Noun:
    for table in tables:
        if table.noun is not None:
            return table.noun
    is_personal = any(PERSON_WORDS.intersection(words_of(heading)) for heading in columns.columns)
    return "people" if is_personal else "nodes"
