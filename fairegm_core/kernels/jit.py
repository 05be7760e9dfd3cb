"""Numba's decorator as this project uses it, with the function's type kept."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """For a kernel that Python calls. It runs without the GIL, and is cached on disk.

    The cache notices changes to the kernel's own file only. After editing a helper in another
    file, delete the `__pycache__` folders.
    """
    return cast(Function, cached(numba.njit, function, nogil=True, error_model="numpy"))


def inlined(function: Function) -> Function:
    """For a helper that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))


def cached(
    decorator: Callable[..., Any], function: Callable[..., Any], *signature: Any, **options: Any
) -> Any:
    """With no folder that Numba may write to, each process compiles the function for itself."""
    try:
        return decorator(*signature, **options | {"cache": True})(function)
    except RuntimeError:  # Any other fault is raised again below.
        return decorator(*signature, **options | {"cache": False})(function)
