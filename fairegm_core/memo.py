"""Working something out once for each audit, graph or table."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

Owner = TypeVar("Owner")
P = ParamSpec("P")
T = TypeVar("T")


def remembered(function: Callable[Concatenate[Owner, P], T]) -> Callable[Concatenate[Owner, P], T]:
    """Results go when the first argument does, so they must not refer to it. They are shared."""
    results: WeakKeyDictionary[Owner, dict[Hashable, T]] = WeakKeyDictionary()

    @wraps(function)
    def look_up(owner: Owner, /, *args: P.args, **kwargs: P.kwargs) -> T:
        known = results.setdefault(owner, {})
        key = (args, tuple(kwargs.items()))
        if key not in known:
            known[key] = function(owner, *args, **kwargs)
        return known[key]

    return look_up
