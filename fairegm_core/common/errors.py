"""The one error type whose message is meant for users."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class FairEGMError(Exception):
    """A refusal. The message is plain text that says what is wrong and what to do."""


@contextmanager
def file_errors(action: str, path: Path) -> Iterator[None]:
    """Turn the operating system's complaint about a path that the user gave into a refusal."""
    try:
        yield
    except OSError as error:
        raise FairEGMError(f"Cannot {action} {path} ({error.strerror}): check the path.") from error
