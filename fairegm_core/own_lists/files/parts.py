"""The files that make up one export: given one by one, in a folder, or in an archive."""

import io
import os
import re
import tarfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, TypeAlias
from urllib.parse import unquote

import pyarrow as pa

from fairegm_core.common.errors import FairEGMError, file_errors
from fairegm_core.common.limits import MAX_ARCHIVE_NESTING, MAX_PARTS
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists.options import FILE
from fairegm_core.readers.files import ARCHIVE_ERRORS, File, check_unpacked, damaged, read_path

Source: TypeAlias = Path | File
_CODECS = {
    rb"\x1f\x8b": "gzip",
    rb"BZh\d1AY": "bz2",
    rb"\x28\xb5\x2f\xfd": "zstd",
    rb'\x04"M\x18': "lz4",
}
_MARKER = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/|~\$|_[^/=]*(/|$)|Thumbs\.db$|desktop\.ini$)|\.(crc|metadata)$"
    r"|_\$folder\$$|manifest(\.json|\.csv)?$"
)
_DOCUMENT = re.compile(r"(^|/)((read.?me|licen[cs]e)[^/]*|[^/]*\.(md|pdf|docx))$", re.IGNORECASE)
_SERIAL = re.compile(r"[-_.]?(?:[0-9a-f]{8}[0-9a-f-]*|c?[0-9]+)")


@dataclass(frozen=True)
class Part:
    name: str
    source: Path | bytes
    size: int
    member: str | None = None
    """Its name inside `source`, if that is a zip file."""
    labels: tuple[tuple[str, str], ...] = ()
    """Columns that its path gives, as day=2026-03-01/ does."""

    @contextmanager
    def stored(self) -> Iterator[IO[bytes]]:
        """The bytes as they are stored. Whatever cannot be read is refused under this name."""
        with ExitStack() as stack:
            stream: IO[bytes]
            if isinstance(self.source, Path):
                with file_errors("read", self.source):
                    stream = stack.enter_context(self.source.open("rb"))
            else:
                stream = io.BytesIO(self.source)
            try:
                if self.member is not None:
                    stream = stack.enter_context(zipfile.ZipFile(stream).open(self.member))
                yield stream
            except (*ARCHIVE_ERRORS, pa.ArrowException) as error:
                raise damaged(self.name) from error

    def start(self, size: int) -> bytes:
        with self.stored() as stream:
            return bytes(unpacked(stream).read(size))


def unpacked(stream: IO[bytes]) -> Any:
    codec = codec_of(stream)
    return pa.CompressedInputStream(stream, codec) if codec else stream


def codec_of(stream: IO[bytes]) -> str | None:
    start = stream.read(8)
    stream.seek(0)
    return next((codec for mark, codec in _CODECS.items() if re.match(mark, start)), None)


def as_paths(given: str | Path | Sequence[str | Path]) -> list[Path]:
    return [Path(each) for each in ([given] if isinstance(given, str | os.PathLike) else given)]


def find_parts(sources: Sequence[Source], notes: list[str]) -> list[Part]:
    if not sources:
        raise FairEGMError("No file of lists was given, so name one.")
    given = [part for source in dict.fromkeys(sources) for part in _parts_of(source, notes)]
    parts = list({(p.name, p.source, p.member): p for p in given}.values())
    _check_count(len(parts))
    if not any(part.size for part in parts):
        raise FairEGMError(f"{listed(s.name for s in sources)} is empty, so export it again.")
    _check_numbering([part.name for part in parts], notes)
    if empty := [part.name for part in parts if not part.size]:
        notes.append(f"These parts are empty: {listed(empty)}. Check that they should be.")
    parts = [part for part in parts if part.size]
    kinds = [_SERIAL.sub("", part.name) for part in parts]
    names = kinds if 1 < len(set(kinds)) < len(parts) else [part.name for part in parts]
    return [
        replace(part, labels=(*_path_columns(part.name), *[(FILE, name)] * (len(parts) > 1)))
        for part, name in zip(parts, names, strict=True)
    ]


def are_named_apart(names: Iterable[str]) -> bool:
    """Whether names differ by a word, as control.csv and treatment.csv do, and not by a number."""
    stems = (re.sub(r"[^/]*=[^/]*/|\.[^/]*$", "", _SERIAL.sub("", name)) for name in names)
    return len({tuple(re.findall(r"[^\W\d_]{4,}|\b[A-Z]\b|_[A-Z]\b", x)) for x in stems}) > 1


def _parts_of(source: Source, notes: list[str]) -> Iterator[Part]:
    if isinstance(source, File):
        if source.name not in ("_SUCCESS", "_metadata", "_common_metadata"):
            yield from _opened(Part(source.name, source.data, len(source.data)), 0, notes)
        return
    with file_errors("read", source):
        size = source.stat().st_size
        if source.is_dir():
            for name in _wanted(_walk(source), source.name, notes):
                part = Part(f"{source.name}/{name}", source / name, (source / name).stat().st_size)
                yield from _opened(part, 0, notes)
        elif not source.is_file():  # A pipe can be read only once.
            yield from _parts_of(read_path(source)[0], notes)
        elif size or not _MARKER.search(source.name):
            labelled = [folder for folder in source.parent.parts if "=" in folder]
            yield from _opened(Part("/".join([*labelled, source.name]), source, size), 0, notes)


def _walk(folder: Path) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise error

    count = 0
    for root, _, names in os.walk(folder, onerror=refuse, followlinks=True):
        _check_count((count := count + 1 + len(names)) // 4)  # Each may have markers beside it.
        yield from ((Path(root) / name).relative_to(folder).as_posix() for name in names)


def _wanted(found: Iterable[str], holder: str, notes: list[str]) -> list[str]:
    """In the order of their numbers, so that part-10 follows part-9."""
    names = sorted(found, key=lambda name: re.sub("[0-9]+", lambda n: n[0].zfill(20), name))
    if unfinished := [n for n in names if re.search(r"(^|/)_temporary/|\.(crdownload|part)$", n)]:
        raise FairEGMError(
            f"{quoted(holder)} holds {listed(unfinished, 2)}, from a job or a download that has "
            "not finished, so export it again."
        )
    names = [name for name in names if not _MARKER.search(name)]
    if documents := [name for name in names if _DOCUMENT.search(name)]:
        notes.append(f"Skipped {listed(documents)} in {quoted(holder)}.")
    _check_count(len(names))
    return [name for name in names if name not in documents]


def _opened(part: Part, depth: int, notes: list[str]) -> Iterator[Part]:
    """The part itself, or those inside it if it is an archive."""
    start = part.start(262)
    is_zip = start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not is_zip and start[257:] != b"ustar":
        yield part
        return
    if depth == MAX_ARCHIVE_NESTING:
        raise FairEGMError(
            f"{quoted(part.name)} lies deeper than the limit of {MAX_ARCHIVE_NESTING} archives "
            "inside one another, so unpack it first."
        )
    members = _unzipped(part) if is_zip else _untarred(part)
    if members.keys() & {"[Content_Types].xml", "mimetype"}:  # A workbook
        yield part
        return
    for name in _wanted(members, part.name, notes):
        yield from _opened(members[name], depth + 1, notes)


def _unzipped(part: Part) -> dict[str, Part]:
    if part.member is not None:
        check_unpacked(part.name, part.size)
    source = part.source if part.member is None else part.start(part.size)
    with part.stored() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.flag_bits & 1 for member in members):
        raise FairEGMError(f"{quoted(part.name)} has a password, so unpack it first.")
    if isinstance(source, bytes):
        check_unpacked(part.name, sum(member.file_size for member in members))
    names = [member.filename.replace("\\", "/") for member in members]
    if len(set(names)) < len(names):
        raise FairEGMError(f"{quoted(part.name)} holds two files of one name, so pack it again.")
    return {
        name: Part(name, source, member.file_size, member.filename)
        for name, member in zip(names, members, strict=True)
    }


def _untarred(part: Part) -> dict[str, Part]:
    members, size = dict[str, Part](), 0
    with part.stored() as stream, tarfile.open(fileobj=unpacked(stream), mode="r|") as archive:
        for count, member in enumerate(archive):
            check_unpacked(part.name, size := size + member.size)
            _check_count(count // 4)
            if member.isfile() and (content := archive.extractfile(member)):
                name = member.name.removeprefix("./")
                members[name] = Part(name, content.read(), member.size)
    return members


def _path_columns(name: str) -> list[tuple[str, str]]:
    pairs = (folder.split("=", 1) for folder in name.split("/")[:-1] if "=" in folder[1:])
    return [(unquote(k), "" if v == "__HIVE_DEFAULT_PARTITION__" else unquote(v)) for k, v in pairs]


def _check_count(count: int) -> None:
    if count > MAX_PARTS:
        raise FairEGMError(
            f"The lists come in more than the limit of {MAX_PARTS:,} files, so export them in "
            "fewer and larger ones."
        )


def _check_numbering(names: list[str], notes: list[str]) -> None:
    """Spark writes no file for an empty partition, so a gap alone proves nothing."""
    series: dict[tuple[str, str], set[int]] = {}
    for name in names:
        found = re.fullmatch(r"(.*/)?([^0-9/]*)([0-9]{1,12})(?:-of-([0-9]{1,6}))?([^/]*)", name)
        if found and int(found[3]) < 2 * MAX_PARTS and not re.match(r"[-_][0-9]{2}\b", found[5]):
            key = (found[1] or "") + found[2], found[4] or ""
            series.setdefault(key, set()).add(int(found[3]))
    for (stem, stated), numbers in series.items():
        if len(numbers) < int(stated or 0) and len(names) > 1:
            raise FairEGMError(
                f"Only {len(numbers):,} of the {int(stated):,} parts {quoted(stem + '…')} are "
                "here, so add the others."
            )
        gaps = sorted(set(range(min(numbers), max(numbers))) - numbers)
        if gaps:
            notes.append(
                f"The parts {quoted(stem + '…')} skip the numbers {listed(map(str, gaps))}. "
                "Check that none was lost."
            )
