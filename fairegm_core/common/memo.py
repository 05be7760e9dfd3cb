"""Working something out once for each audit, graph or table."""

from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

Owner = TypeVar("Owner")
P = ParamSpec("P")
T = TypeVar("T")
_MOST = 16
"""Results of one function for one owner. Past this, they are all forgotten."""


def remembered(function: Callable[Concatenate[Owner, P], T]) -> Callable[Concatenate[Owner, P], T]:
    """Results go when the first argument does, so they must not refer to it. They are shared, and
    a thread that asks for one that is being worked out waits for it."""
    results: WeakKeyDictionary[Owner, dict[Hashable, tuple[Lock, list[T]]]] = WeakKeyDictionary()

    @wraps(function)
    def look_up(owner: Owner, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (args, tuple(kwargs.items()))
        known = results.setdefault(owner, {})
        if key not in known and len(known) >= _MOST:
            known.clear()
        lock, result = known.setdefault(key, (Lock(), []))
        with lock:
            if not result:
                result.append(function(owner, *args, **kwargs))
        return result[0]

    return look_up
