"""Spreading the CPU kernels over cores, with a result that does not depend on how many."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache

PARTS = 4
"""Work is always cut into this many parts, so that sums are always added in the same order."""

_threads = min(PARTS, os.cpu_count() or 1)


def set_threads(count: int) -> None:
    """Limit the cores that this process's kernels use."""
    global _threads
    _threads = max(1, min(PARTS, count))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(PARTS - 1, thread_name_prefix="fairegm-kernel")


def run_parts(kernel: Callable[..., None], *arguments: object, small: bool = False) -> None:
    """Call `kernel(part, *arguments)` for each part. `small` work is not worth waking a thread."""
    waiting = iter(range(PARTS))

    def work() -> None:
        for part in waiting:
            kernel(part, *arguments)

    others = [_pool().submit(work) for _ in range(0 if small else _threads - 1)]
    work()
    for other in others:
        if not other.cancel():
            other.result()


@contextmanager
def single_threaded_torch() -> Iterator[None]:
    """PyTorch's idle threads spin on the kernels' cores, and its sums vary with their number."""
    import torch

    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)
