"""The operating system's complaints about a path that the user gave, as refusals."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fairegm_core.errors import FairEGMError


@contextmanager
def file_errors(action: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FairEGMError(f"Cannot {action} {path} ({error.strerror}): check the path.") from error
