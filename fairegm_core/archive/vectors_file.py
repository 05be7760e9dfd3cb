"""A user's vectors, as the audit file and the graph file hold them."""

from typing import Any

import numpy as np

from fairegm_core.archive.container import Archive, require
from fairegm_core.archive.origin_record import origin_record, read_origin
from fairegm_core.common.arrays import MISSING
from fairegm_core.values.vectors import SIMILARITIES, VectorFile, Vectors


def vectors_parts(own: Vectors | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """For the manifest, and the arrays. Without vectors, a graph keeps its digest."""
    if own is None:
        return {}, {}
    record = {
        "similarity": own.similarity,
        "parts": [name for name, _ in own.file.parts],
        "columns": own.file.columns,
        "notes": own.notes,
        "origin": origin_record(own.origin),
    }
    files = (np.frombuffer(data, "S1") for _, data in own.file.parts)
    return {"vectors": record}, {
        "vectors/viewers": own.viewers,
        "vectors/candidates": own.candidates,
        "vectors/nodes": own.file.nodes,
        "vectors/later": own.later,
        **{f"vectors/part{number}": data for number, data in enumerate(files)},
    }


def read_vectors(archive: Archive, size: int) -> Vectors | None:
    if "vectors" not in archive.manifest:
        return None
    record, viewers = (
        archive.manifest.record("vectors"),
        archive.floats("vectors/viewers", (size, None)),
    )
    similarity, names = record.one("similarity", str), record.many("parts", str)
    origin, has_tower = read_origin(record, "origin"), archive.has("vectors/candidates")
    require(
        similarity in SIMILARITIES and names and origin and viewers.any(),
        "its vectors are not whole",
    )
    assert origin
    return Vectors(
        viewers=viewers,
        candidates=archive.floats("vectors/candidates", viewers.shape) if has_tower else None,
        similarity=similarity,
        file=VectorFile(
            parts=tuple((name, archive.raw(f"vectors/part{n}")) for n, name in enumerate(names)),
            columns=record.many("columns", str),
            nodes=archive.ints("vectors/nodes", (None,), lowest=MISSING, below=size),
        ),
        later=archive.pairs("vectors/later", size),
        notes=record.many("notes", str),
        origin=origin,
    )
