"""The container under audit and graph files: a zip of one JSON manifest and some .npy arrays.

Reading trusts nothing. Each value is asked for with its type, and each array with its shape.
"""

import io
import json
import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.errors import FairEGMError

MANIFEST = "manifest.json"
MAX_GROWTH = 1_000_000_000
"""How many bytes larger than the file its contents may be, once unpacked."""

T = TypeVar("T")
Shape = tuple[int | None, ...]
"""None stands for any length."""


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    """What the manifest's "format" holds."""
    version: int
    noun: str
    """What messages call such a file."""
    max_manifest: int
    compressed: bool


class DamagedError(Exception):
    """What is wrong inside a file. `open_archive` turns it into a message for the user."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise DamagedError(fault)


def write_archive(
    kind: Format, manifest: Mapping[str, Any], arrays: Mapping[str, NDArray[Any] | None]
) -> bytes:
    """The same values give the same bytes. Arrays that are None are left out."""
    present = {name: array for name, array in arrays.items() if array is not None}
    text = json.dumps(
        {"format": kind.name, "version": kind.version, "arrays": list(present), **manifest},
        ensure_ascii=False,
        allow_nan=False,
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        _add(archive, MANIFEST, text.encode(errors="replace"), kind.compressed)
        for name, array in present.items():
            whole = array.dtype.kind in "iu"
            dtype = "<i4" if whole else "<f4" if array.itemsize <= 4 else "<f8"
            member = io.BytesIO()
            np.save(member, np.ascontiguousarray(array, dtype), allow_pickle=False)
            # Learned floats hardly shrink, and trying is most of the time that saving takes.
            _add(archive, f"{name}.npy", member.getvalue(), kind.compressed and whole)
    return buffer.getvalue()


def _add(archive: zipfile.ZipFile, name: str, data: bytes, compress: bool) -> None:
    entry = zipfile.ZipInfo(name)  # Its default date is fixed.
    entry.create_system = 3  # Its default system is not.
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    archive.writestr(entry, data, method, compresslevel=1)


class Record:
    """A JSON object whose fields are checked as they are read."""

    def __init__(self, values: object) -> None:
        if not isinstance(values, dict):
            raise DamagedError("a part of its manifest is not an object")
        self._values = values

    def __iter__(self) -> Iterator[str]:
        return (_checked(key, str, "a field's name") for key in self._values)

    def is_null(self, key: str) -> bool:
        return self._raw(key) is None

    def one(self, key: str, kind: type[T]) -> T:
        return _checked(self._raw(key), kind, key)

    def optional(self, key: str, kind: type[T]) -> T | None:
        return None if self.is_null(key) else self.one(key, kind)

    def many(self, key: str, kind: type[T]) -> tuple[T, ...]:
        return tuple(_checked(value, kind, key) for value in self.one(key, list))

    def record(self, key: str) -> "Record":
        return Record(self._raw(key))

    def records(self, key: str) -> list["Record"]:
        return [Record(values) for values in self.one(key, list)]

    def _raw(self, key: str) -> object:
        require(key in self._values, f"{key} is missing")
        return self._values[key]


def _checked(value: object, kind: type[T], key: str) -> T:
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        raise DamagedError(f"{key} holds the wrong kind of value")
    if isinstance(value, str) and not value.isascii():
        value.encode()  # JSON can spell half a character, which no page could show.
    return cast(T, value)


@dataclass(frozen=True)
class Archive:
    members: zipfile.ZipFile
    manifest: Record

    def has(self, name: str) -> bool:
        # The manifest decides, as no checksum covers the names in a zip's directory.
        return name in self.manifest.many("arrays", str)

    def ints(
        self, name: str, shape: Shape, *, below: int, lowest: int = 0, narrow: bool = False
    ) -> Ints:
        """`narrow` keeps the 32 bits of an array that may be very long."""
        array = self._array(name, shape, ("<i4",))
        inside = not array.size or (lowest <= array.min() and array.max() < below)
        require(inside, f"{name} holds a position that is out of range")
        # Callers multiply positions by the node count, which can overflow 32 bits.
        return array if narrow else array.astype(np.int64)

    def floats(self, name: str, shape: Shape, *, gaps: bool = False) -> Floats:
        """With `gaps`, NaN is allowed."""
        array = self._array(name, shape, ("<f4", "<f8"))
        sound = not np.isinf(array).any() if gaps else np.isfinite(array).all()
        require(sound, f"{name} holds a number that is not finite")
        return array.copy()

    def pairs(self, name: str, nodes: int) -> Ints:
        pairs = self.ints(name, (None, 2), below=nodes)
        require((pairs[:, 0] < pairs[:, 1]).all(), f"{name} holds a pair in the wrong order")
        return pairs

    def _array(self, name: str, shape: Shape, dtypes: tuple[str, ...]) -> NDArray[Any]:
        require(f"{name}.npy" in self.members.namelist(), f"{name} is missing")
        entry = self.members.getinfo(f"{name}.npy")
        with self.members.open(entry) as member:
            require(npy.read_magic(member) == (1, 0), f"{name} is not a plain array")
            found, fortran, dtype = npy.read_array_header_1_0(member)
            require(dtype.str in dtypes and not fortran, f"{name} holds the wrong kind of value")
            fits = len(found) == len(shape) and all(
                wanted in (None, length) for wanted, length in zip(shape, found, strict=True)
            )
            size = math.prod(found) * dtype.itemsize
            require(fits and size == entry.file_size - member.tell(), f"{name} has the wrong size")
            # Reading to the end is what makes zipfile verify the checksum.
            return np.frombuffer(member.read(size + 1), dtype).reshape(found)


_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,  # An encrypted member, an unknown zip feature, or JSON nested too deep.
    SyntaxError,
    TypeError,
    ValueError,
)


@contextmanager
def open_archive(kind: Format, data: bytes) -> Iterator[Archive]:
    """Any fault met inside the block becomes a FairEGMError."""
    if not data.startswith(b"PK"):
        raise _other_kind(kind)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as members:
            yield Archive(members, _read_manifest(kind, members, len(data)))
    except DamagedError as error:
        raise _damaged(kind, str(error)) from error
    except _UNREADABLE as error:
        raise _damaged(kind, "it is cut off or garbled") from error


def _read_manifest(kind: Format, members: zipfile.ZipFile, file_size: int) -> Record:
    if MANIFEST not in members.namelist():
        raise _other_kind(kind)
    entries = members.infolist()
    known = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    require(all(entry.compress_type in known for entry in entries), "its compression is unknown")
    size = members.getinfo(MANIFEST).file_size
    growth = sum(entry.file_size for entry in entries) - file_size
    if size > kind.max_manifest or growth > MAX_GROWTH:
        raise FairEGMError(
            f"This {kind.noun} is too large to open: the limits are "
            f"{kind.max_manifest / 1e6:,.0f} MB of text, and {MAX_GROWTH / 1e6:,.0f} MB of "
            "growth when unpacked. Use a smaller graph."
        )
    with members.open(MANIFEST) as member:
        values = json.loads(member.read(size + 1))
    if not isinstance(values, dict) or values.get("format") != kind.name:
        raise _other_kind(kind)
    manifest = Record(values)
    version = manifest.one("version", int)
    require(version >= 1, "its format version is unknown")
    if version > kind.version:
        raise FairEGMError(
            f"This {kind.noun} was saved by a newer FairEGM, in format version {version}; this "
            f"one opens versions up to {kind.version}. Update FairEGM to open it."
        )
    return manifest


def _other_kind(kind: Format) -> FairEGMError:
    return FairEGMError(f"This is not a FairEGM {kind.noun}. Choose a file that FairEGM saved.")


def _damaged(kind: Format, fault: str) -> FairEGMError:
    return FairEGMError(
        f"This {kind.noun} is damaged: {fault}. Use another copy of it, or make it again."
    )
