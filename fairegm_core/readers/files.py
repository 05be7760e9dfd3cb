"""Files in memory, and the archives that wrap them. Nothing here writes to disk."""

import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import (
    MAX_ARCHIVE_NESTING,
    MAX_FILE_BYTES,
    MAX_FILES,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    check_count,
)
from fairegm_core.common.wording import quoted

_CLUTTER = re.compile(r"(^|/)(\.[^./]|__MACOSX/|~\$|Thumbs\.db$|desktop\.ini$)")
# Office documents are zip files too, and these members give them away.
_DOCUMENT_MEMBERS = {"[Content_Types].xml", "mimetype"}
ARCHIVE_ERRORS = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, NotImplementedError, OverflowError),
)


@dataclass(frozen=True)
class File:
    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem


def damaged(name: str, detail: str = "") -> FairEGMError:
    where = f" ({detail})" if detail else ""
    return FairEGMError(f"{quoted(name)} is damaged or cut off{where}, so save or export it again.")


def read_path(path: Path) -> list[File]:
    """A file, or the files directly inside a folder."""
    try:
        paths = [path]
        if path.is_dir():
            paths = [p for p in path.iterdir() if p.is_file() and not _CLUTTER.search(p.name)]
            check_count(quoted(path.name), len(paths), MAX_FILES, "files")
        files = []
        for each in paths:
            _check_size(each.name, each.stat().st_size)
            with each.open("rb") as stream:  # A pipe has no size to check beforehand.
                size = each.stat().st_size if each.is_file() else MAX_FILE_BYTES
                files.append(File(each.name, stream.read(size + 1)))
    except OSError as error:
        raise FairEGMError(
            f"{quoted(path.name)} cannot be opened ({error.strerror}), so check its path."
        ) from error
    return files


def unpack(files: Iterable[File]) -> list[File]:
    """The plain files, with distinct names, in an order that does not depend on the one given."""
    unpacker = _Unpacker()
    found: set[File] = set()
    for file in files:
        _check_size(file.name, len(file.data))
        found.update(unpacker.open(file, depth=0))
    named: dict[str, File] = {}
    for file in sorted(found, key=lambda file: (file.name, file.data)):
        name, copy = file.name, 1
        while name in named:
            copy += 1
            name = f"{file.stem} ({copy}){file.suffix}"
        named[name] = File(name, file.data)
    return list(named.values())


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise FairEGMError(
            f"{quoted(name)} unpacks to more than the limit of 1 GB, "
            "so use a smaller part of the network."
        )


def _check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise FairEGMError(
            f"{quoted(name)} is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB a file, "
            "so zip it or leave out the columns that you do not need."
        )


class _Unpacker:
    """Holds all the archives of one upload to one budget."""

    def __init__(self) -> None:
        self.size = 0
        self.count = 0

    def open(self, file: File, depth: int) -> list[File]:
        try:
            members = self._members(file)
        except ARCHIVE_ERRORS as error:
            raise damaged(file.name) from error
        if members is None:
            return [file]
        if depth == MAX_ARCHIVE_NESTING:
            raise FairEGMError(
                f"{quoted(file.name)} lies deeper than the limit of {MAX_ARCHIVE_NESTING} "
                "archives inside one another, so unpack it first."
            )
        if not members:
            raise FairEGMError(f"{quoted(file.name)} holds no files, so pack it again.")
        return [plain for member in members for plain in self.open(member, depth + 1)]

    def _members(self, file: File) -> list[File] | None:
        if file.data.startswith(b"\x1f\x8b"):
            return [self._gunzip(file)]
        if file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and zipfile.is_zipfile(
            io.BytesIO(file.data)
        ):
            archive = zipfile.ZipFile(io.BytesIO(file.data))
            is_document = _DOCUMENT_MEMBERS.intersection(archive.namelist())
            if is_document or file.suffix in (".pt", ".pth", ".npz", ".gephi", ".cys"):
                return None
            return self._unzip(file, archive)
        if file.data[257:262] == b"ustar":
            return list(self._untar(file))
        return None

    def _spend(self, file: File, size: int, count: int) -> None:
        self.size += size
        self.count += count
        check_unpacked(file.name, self.size)
        check_count(quoted(file.name), self.count, MAX_FILES, "files")

    def _gunzip(self, file: File) -> File:
        # A gzip file does not state its size truthfully, so measure it before keeping any.
        with gzip.open(io.BytesIO(file.data)) as stream:
            while chunk := stream.read(MEGABYTE):
                self._spend(file, len(chunk), 0)
            size = stream.tell()
            stream.seek(0)
            return File(file.stem if file.suffix == ".gz" else file.name, stream.read(size))

    def _unzip(self, file: File, archive: zipfile.ZipFile) -> list[File]:
        members = [m for m in archive.infolist() if _is_wanted(m.filename)]
        self._spend(file, sum(member.file_size for member in members), len(members))
        if any(member.flag_bits & 1 for member in members):
            raise FairEGMError(f"{quoted(file.name)} has a password, so unpack it first.")
        # Asking for the stated size keeps a member that lies about it from unpacking in full.
        return [File(_base_name(m.filename), archive.open(m).read(m.file_size)) for m in members]

    def _untar(self, file: File) -> Iterator[File]:
        with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
            for member in archive:
                if member.isfile() and _is_wanted(member.name):
                    # A tar's own bytes are already counted. Only a sparse member adds to them.
                    self._spend(file, member.size if member.issparse() else 0, 1)
                    stream = archive.extractfile(member)
                    assert stream is not None
                    yield File(_base_name(member.name), stream.read())


def _is_wanted(path: str) -> bool:
    return bool(_base_name(path)) and not _CLUTTER.search(path)


def _base_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]
