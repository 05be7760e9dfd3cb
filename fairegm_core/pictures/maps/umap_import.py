"""Importing UMAP without its minutes of compiling, and without a second OpenMP.

On import, UMAP and PyNNDescent compile dozens of kernels that we never call, and each new process
compiles again the few that we do. So while they load, Numba is told to compile on first call and
to keep the result on disk, if it may.
"""

import os
from collections.abc import Callable
from importlib import import_module
from inspect import isfunction
from types import ModuleType
from typing import Any

import numba

from fairegm_core.kernels.jit import cached

_NJIT: Callable[..., Any] = numba.njit
_VECTORIZE: Callable[..., Any] = numba.vectorize


def import_umap() -> ModuleType:
    # On macOS, Numba's OpenMP beside PyTorch's can crash the process. Numba's own queue needs no
    # library, and bears one caller at a time, which is all that a worker has.
    os.environ.setdefault("NUMBA_THREADING_LAYER", "workqueue")
    numba.config.reload_config()
    vars(numba).update(njit=_lazy_cached_njit, vectorize=_vectorize)
    try:
        return import_module("umap")
    finally:
        vars(numba).update(njit=_NJIT, vectorize=_VECTORIZE)


def _lazy_cached_njit(*signature: Any, **options: Any) -> Any:
    if signature and isfunction(signature[0]):
        return _lazy_cached_njit(**options)(signature[0])

    def decorate(function: Callable[..., Any]) -> Any:
        # UMAP's small helpers need their signatures, which cut random numbers to 32 bits.
        kept = signature if function.__module__ == "umap.utils" else ()
        return cached(_NJIT, function, *kept, **options)

    return decorate


def _vectorize(*signature: Any, **options: Any) -> Any:
    if not options.get("cache"):
        return _VECTORIZE(*signature, **options)
    return lambda function: cached(_VECTORIZE, function, *signature, **options)
