"""Saying what a long step is doing, to whoever listens. Epochs are reported by `OnStep`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


def announce(status: str) -> None:
    if listener := _listener.get():
        listener(status)


@contextmanager
def listening(listener: Callable[[str], object] | None) -> Iterator[None]:
    """An exception raised by the listener ends the work, and reaches the caller."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
