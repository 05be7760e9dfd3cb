"""Saying what a long step is doing, to whoever listens. Epochs are reported by `OnStep`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


class Partway(str):
    """A status that also knows how much of its step is done, from 0 to 1."""

    done: float


def announce(status: str, done: float | None = None) -> None:
    if done is not None:
        status = Partway(status)
        status.done = min(done, 1.0)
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
