"""Which files were read, and how, so that a report can say what it rests on."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    files: tuple[tuple[str, str], ...]
    """The name and the SHA-256 of each."""
    options: tuple[tuple[str, str | None], ...] = ()
    """The user's corrections, each as a flag and its value. A switch has no value."""


def origin_of(files: Iterable[tuple[str, bytes | Path]], options: Mapping[str, object]) -> Origin:
    checksums = {(name, _checksum(data)) for name, data in files}
    return Origin(tuple(sorted(checksums)), as_flags(options))


def given_names(origin: Origin) -> list[str]:
    """The files and folders that were named, without any that a flag of its own names."""
    flagged = {value for flag, value in origin.options if flag == "--later-links"}
    names = (name.partition("/")[0] for name, _ in origin.files if name not in flagged)
    return list(dict.fromkeys(names)) or [origin.files[0][0]]


def as_flags(options: Mapping[str, object]) -> tuple[tuple[str, str | None], ...]:
    """Those that were chosen. One with several values is repeated."""
    return tuple(
        (f"--{name.replace('_', '-')}", None if value is True else str(value))
        for name, chosen in options.items()
        for value in (chosen if isinstance(chosen, list | tuple) else [chosen])
        if value is not None and value is not False
    )


def _checksum(data: bytes | Path) -> str:
    if isinstance(data, bytes):
        return hashlib.sha256(data).hexdigest()
    with data.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
