"""MATLAB 5 files, such as Facebook100's.

scipy.io.loadmat can crash the whole process on a damaged file, and unpacks without limit, so the
numeric and sparse arrays that a graph needs are read here.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csc_array

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LINKS, MAX_NODES, MEGABYTE, check_count
from fairegm_core.common.wording import listed, quoted
from fairegm_core.readers.files import File, check_unpacked, damaged
from fairegm_core.readers.formats.frames import cell_text
from fairegm_core.readers.parsed import Table, graph_part

FACEBOOK100_COLUMNS = ("status", "gender", "major", "minor", "dorm", "year", "high school")
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_SPARSE_CLASS, _NUMERIC_CLASSES = 5, range(6, 16)
_LOGICAL = 0x200
_HEADER_BYTES = 128


def read_matlab(file: File) -> list[Table]:
    if not file.data.startswith(b"MATLAB 5") or file.data[126:128] == b"MI":
        raise FairEGMError(
            f"{quoted(file.name)} is a kind of MATLAB file that cannot be read, "
            "so save it again with the option -v7."
        )
    try:
        arrays = dict(_arrays(file))
    except (ValueError, LookupError, struct.error, zlib.error) as error:
        raise damaged(file.name) from error
    square = [k for k, v in arrays.items() if v is not None and v.shape[0] == v.shape[1] > 1]
    if "A" not in square and len(square) != 1:
        raise FairEGMError(
            f"{quoted(file.name)} does not hold exactly one square matrix, "
            "so save the adjacency matrix under the name A."
        )
    matrix = coo_array(arrays.pop("A" if "A" in square else square[0]))
    size = matrix.shape[0]
    check_count(quoted(file.name), size, MAX_NODES, "nodes")
    linked = np.nan_to_num(matrix.data) != 0
    check_count(quoted(file.name), int(linked.sum()), MAX_LINKS, "links")
    links = pd.DataFrame({"source": matrix.row[linked] + 1, "target": matrix.col[linked] + 1})

    columns: dict[str, Any] = {"id": np.arange(1, size + 1)}
    notes, unused = [], []
    for name, array in arrays.items():
        if not isinstance(array, np.ndarray):
            unused.append(name)
        elif name == "local_info" and array.shape == (size, len(FACEBOOK100_COLUMNS)):
            for heading, values in zip(FACEBOOK100_COLUMNS, array.T.tolist(), strict=True):
                columns[heading] = [cell_text(value or None) for value in values]
            notes.append("Named the columns of local_info as Facebook100 does, with 0 as missing.")
        elif array.size == size and name != "id":
            columns[name] = [cell_text(value) for value in array.ravel().tolist()]
        else:
            unused.append(name)
    if unused:
        notes.append(f"Did not use these variables of {quoted(file.name)}: {listed(unused)}.")
    nodes = graph_part(file.name, "nodes", pd.DataFrame(columns), notes)
    return [nodes, graph_part(file.name, "links", links)]


def _arrays(file: File) -> Iterator[tuple[str, Any]]:
    unpacked = 0
    for kind, body in _elements(memoryview(file.data)[_HEADER_BYTES:]):
        if kind == _COMPRESSED:
            _, size = struct.unpack("<II", zlib.decompressobj().decompress(body[:MEGABYTE], 8))
            unpacked += size
            check_unpacked(file.name, unpacked)
            unpacker = zlib.decompressobj()
            plain = unpacker.decompress(body, size + 16)
            if not unpacker.eof:
                raise ValueError("a variable is longer or shorter than it says")
            kind, body = next(_elements(memoryview(plain)))
        if kind != _MATRIX:
            raise ValueError("a variable is not an array")
        yield _array(body)


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from("<II", data, position)
        if kind >> 16:  # Up to four bytes are stored in the tag itself.
            kind, size, start, step = kind & 0xFFFF, kind >> 16, position + 4, 8
        else:
            start, step = position + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > len(data):
            raise ValueError("an element runs past the end")
        yield kind, data[start : start + size]
        position += step


def _array(body: memoryview) -> tuple[str, Any]:
    """The name, with None for text, cells and structures."""
    parts = _elements(body)

    def numbers() -> Any:
        kind, data = next(parts, (0, memoryview(b"")))
        return np.frombuffer(data, "<" + _TYPES[kind])

    flags, shape = int(numbers()[0]), tuple(map(int, numbers()))
    array_class = flags & 0xFF
    name = numbers().tobytes().decode("ascii", "replace")
    if len(shape) == 2 and array_class in _NUMERIC_CLASSES:
        return name, numbers().reshape(shape, order="F")
    if len(shape) != 2 or array_class != _SPARSE_CLASS:
        return name, None
    rows, starts = numbers(), numbers()
    kind, data = next(parts, (0, memoryview(b"")))
    # MATLAB may tag the values of a logical matrix as doubles, and store a byte for each.
    are_bytes = flags & _LOGICAL and len(data) < 8 * int(starts[-1]) and _TYPES[kind] == "f8"
    values = np.frombuffer(data, "u1" if are_bytes else "<" + _TYPES[kind])
    matrix = csc_array((values[: starts[-1]], rows[: starts[-1]], starts), shape=shape)
    matrix.check_format(full_check=True)
    return name, matrix
