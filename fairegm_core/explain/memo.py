"""Working something out once for each audit."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from fairegm_core.result import Audit

P = ParamSpec("P")
T = TypeVar("T")


def once_per_audit(
    function: Callable[Concatenate[Audit, P], T],
) -> Callable[Concatenate[Audit, P], T]:
    """Results go when their audit does, so they must not refer to it. Do not change them."""
    results: WeakKeyDictionary[Audit, dict[Hashable, T]] = WeakKeyDictionary()

    @wraps(function)
    def remembered(audit: Audit, /, *args: P.args, **kwargs: P.kwargs) -> T:
        known = results.setdefault(audit, {})
        key = (args, tuple(kwargs.items()))
        if key not in known:
            known[key] = function(audit, *args, **kwargs)
        return known[key]

    return remembered
