"""Keeping freed memory for the next step, where the C library allows it."""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM_THRESHOLD, _MMAP_MAX = -1, -4
_WHILE_TRAINING = {_TRIM_THRESHOLD: -1, _MMAP_MAX: 0}
_OTHERWISE = {_TRIM_THRESHOLD: 64 * 2**20, _MMAP_MAX: 65_536}


@contextmanager
def reusing_memory(is_large: bool) -> Iterator[None]:
    """glibc hands each block over 32 MB back to the system, which must clear it for the next
    step. On a large graph, that takes a third of the time. This is for a run of like steps
    only, because other work would not fit the gaps that they leave."""
    if not is_large or platform.libc_ver()[0] != "glibc":
        yield
        return
    library = ctypes.CDLL(None)
    for option in _WHILE_TRAINING.items():
        library.mallopt(*option)
    try:
        yield
    finally:
        for option in _OTHERWISE.items():
            library.mallopt(*option)
        library.malloc_trim(0)
