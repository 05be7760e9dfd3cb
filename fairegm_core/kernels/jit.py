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
    return cast(Function, numba.njit(nogil=True, cache=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """For a helper that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))
