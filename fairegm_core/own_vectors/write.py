"""The user's own file again, with the repaired numbers in the old ones' places."""

import re

import pyarrow as pa

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_vectors.formats import open_sheet
from fairegm_core.own_vectors.sheet import numbers_in, with_numbers
from fairegm_core.readers.files import File
from fairegm_core.values.result import Audit

STEM = "repaired_embeddings"
_CODECS = {"gz": "gzip", "bz2": "bz2", "zst": "zstd", "lz4": "lz4"}
_ENDING = re.compile(rf"(\.[A-Za-z0-9]{{1,10}})??(\.({'|'.join(_CODECS)}))?$")


def repaired_name(audit: Audit) -> str | None:
    """None unless the audit shifted a user's vectors."""
    if audit.vectors is None or audit.modification is None:
        return None
    ending = _ENDING.search(audit.vectors.file.parts[0][0])
    return STEM + (ending[0] if ending else "")


def repaired_bytes(audit: Audit) -> bytes:
    """Several parts come back as one file."""
    name, own, repaired = repaired_name(audit), audit.vectors, audit.outcome.embeddings
    assert name and own and repaired is not None
    sheet, nodes, columns = (
        open_sheet([File(*part) for part in own.file.parts]),
        own.file.nodes,
        own.file.columns,
    )
    fits = set(columns) <= set(sheet.table.column_names)
    if not fits or (values := numbers_in(sheet, columns)).shape != (len(nodes), own.width):
        raise FairEGMError("This audit’s copy of your file is damaged. Audit the vectors again.")
    changed = (nodes != MISSING) & (repaired != own.viewers).any(axis=1)[nodes]
    values[changed] = repaired[nodes[changed]]
    data = sheet.write(with_numbers(sheet, columns, values, changed))
    if (codec := _CODECS.get(name.rpartition(".")[2])) is None:
        return data
    with pa.CompressedOutputStream(sink := pa.BufferOutputStream(), codec) as stream:
        stream.write(data)
    return bytes(sink.getvalue())
