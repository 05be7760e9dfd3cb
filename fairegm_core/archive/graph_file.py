"""A Graph as bytes, for the store and for workers."""

import hashlib
from typing import Any, cast, get_args

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.archive.container import (
    Archive,
    Format,
    Record,
    open_archive,
    require,
    write_archive,
)
from fairegm_core.archive.origin_record import origin_record, read_origin
from fairegm_core.archive.vectors_file import read_vectors, vectors_parts
from fairegm_core.common.memo import remembered
from fairegm_core.values.graph import Graph, Noun

# Not compressed, so that the digest does not depend on the version of zlib.
FORMAT = Format(
    name="fairegm-graph", version=1, noun="graph file", max_manifest=2**31, compressed=False
)


def graph_to_bytes(graph: Graph) -> bytes:
    """Equal graphs give equal bytes."""
    manifest: dict[str, Any] = {
        "name": graph.name,
        "noun": graph.noun,
        "sample": graph.sample,
        "notes": graph.notes,
        "ids": graph.ids,
        "names": graph.names,
        "columns": {str(name): cells.tolist() for name, cells in graph.columns.items()},
        "feature_names": graph.feature_names,
        "feature_count": None if graph.features is None else int(graph.features.shape[1]),
    }
    if graph.origin:  # Left out otherwise, so that stored graphs keep their digests.
        manifest["origin"] = origin_record(graph.origin)
    arrays: dict[str, Any] = {"links": graph.links, "published_links": graph.published_links}
    if graph.features is not None:
        arrays |= {
            "features/values": graph.features.data,
            "features/columns": graph.features.indices,
            "features/row_starts": graph.features.indptr,
        }
    own, own_arrays = vectors_parts(graph.vectors)
    return write_archive(FORMAT, manifest | own, arrays | own_arrays)


def graph_from_bytes(data: bytes) -> Graph:
    with open_archive(FORMAT, data) as archive:
        manifest = archive.manifest
        ids = manifest.many("ids", str)
        names = None if manifest.is_null("names") else manifest.many("names", str)
        require(names is None or len(names) == len(ids), "names has the wrong size")
        columns = manifest.record("columns")
        cells = {name: columns.many(name, str) for name in columns}
        published = archive.has("published_links")
        return Graph(
            name=manifest.one("name", str),
            ids=ids,
            links=archive.pairs("links", len(ids)),
            columns=pd.DataFrame(cells, index=pd.RangeIndex(len(ids)), dtype=str),
            names=names,
            features=_read_features(archive, len(ids)),
            feature_names=manifest.many("feature_names", str),
            noun=read_noun(manifest),
            notes=manifest.many("notes", str),
            sample=manifest.optional("sample", str),
            published_links=archive.pairs("published_links", len(ids)) if published else None,
            origin=read_origin(manifest, "origin"),
            vectors=read_vectors(archive, len(ids)),
        )


@remembered
def graph_digest(graph: Graph) -> str:
    """Names the graph's contents. Asking again for the same Graph costs nothing."""
    return hashlib.sha256(graph_to_bytes(graph)).hexdigest()


def read_noun(record: Record) -> Noun:
    noun = record.one("noun", str)
    require(noun in get_args(Noun), "noun is unknown")
    return cast(Noun, noun)


def _read_features(archive: Archive, nodes: int) -> "csr_array[np.float32] | None":
    width = archive.manifest.optional("feature_count", int)
    if width is None:
        return None
    values = archive.floats("features/values", (None,)).astype(np.float32, copy=False)
    columns = archive.ints("features/columns", values.shape, below=width)
    starts = archive.ints("features/row_starts", (nodes + 1,), below=len(values) + 1)
    require((np.diff(starts) >= 0).all(), "the features' rows are out of order")
    parts = (values, columns.astype(np.int32), starts.astype(np.int32))
    return csr_array(parts, shape=(nodes, width))
