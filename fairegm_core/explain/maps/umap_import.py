"""Importing UMAP without its minutes of compiling.

On import, UMAP and PyNNDescent compile dozens of kernels that we never call, and each new process
compiles again the few that we do. So while they load, Numba is told to compile on first call and
to keep the result on disk.
"""

from collections.abc import Callable
from importlib import import_module
from inspect import isfunction
from types import ModuleType
from typing import Any

import numba

_NJIT: Callable[..., Any] = numba.njit


def import_umap() -> ModuleType:
    vars(numba)["njit"] = _lazy_cached_njit
    try:
        return import_module("umap")
    finally:
        vars(numba)["njit"] = _NJIT


def _lazy_cached_njit(*signature: Any, **options: Any) -> Any:
    if signature and isfunction(signature[0]):
        return _lazy_cached_njit(**options)(signature[0])

    def decorate(function: Callable[..., Any]) -> Any:
        # UMAP's small helpers need their signatures, which cut random numbers to 32 bits.
        kept = signature if function.__module__ == "umap.utils" else ()
        return _NJIT(*kept, **options | {"cache": True})(function)

    return decorate
