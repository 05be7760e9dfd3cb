"""Writing to the store so that a crash or a full disk leaves no half-written file."""

import contextlib
import errno
import io
import os
import secrets
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fairegm_core.common.errors import FairEGMError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
OPEN_FILES_ARE_LOCKED = os.name == "nt"
PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 1, 1, 2, 2, 2)
"""Seconds between tries. Our own readers let go at once, but a virus scanner may not."""

T = TypeVar("T")


@contextlib.contextmanager
def explaining_disk_faults() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise FairEGMError(
                "The disk is full, so this could not be saved. Earlier audits are unharmed. "
                "Free some space, or delete past audits, and try again."
            ) from error
        raise FairEGMError(
            f"This could not be saved ({error.strerror}). Check that FairEGM may write to its "
            "folder, or set FAIREGM_HOME to another, and try again."
        ) from error


def write_whole(path: Path, data: bytes) -> None:
    """Makes no folder, so that a late result cannot bring back a run that was deleted."""
    partial = path.with_name(f"{secrets.token_hex(8)}.partial")
    with explaining_disk_faults():
        try:
            partial.write_bytes(data)
            _patiently(lambda: partial.replace(path))
        finally:
            remove(partial)


def read_whole(path: Path) -> bytes:
    return _patiently(path.read_bytes)


def bytes_in(*paths: Path) -> int:
    total = 0
    for path in paths:
        with contextlib.suppress(OSError):  # A worker may just have renamed it.
            total += bytes_in(*path.iterdir()) if path.is_dir() else path.stat().st_size
    return total


def remove(path: Path) -> None:
    """A file or a folder, if it is there."""
    with contextlib.suppress(OSError):
        _patiently(lambda: shutil.rmtree(path) if path.is_dir() else path.unlink())


def write_arrays(path: Path, arrays: Mapping[str, NDArray[Any]]) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    write_whole(path, buffer.getvalue())


def read_arrays(path: Path) -> dict[str, NDArray[Any]] | None:
    """None if the file is absent or damaged: all that is kept this way can be computed again."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_whole(path))) as members:
            # Reading each member whole is what verifies its checksum.
            return {
                name.removesuffix(".npy"): np.load(io.BytesIO(members.read(name)))
                for name in members.namelist()
            }
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None


def _patiently(action: Callable[[], T]) -> T:
    """Windows will not replace or delete a file that is open, nor open one being replaced."""
    for pause in PAUSES if OPEN_FILES_ARE_LOCKED else ():
        with contextlib.suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()
