"""Work on large arrays in a few threads. NumPy and Arrow let other threads run meanwhile."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
THREADS = min(4, os.cpu_count() or 1)


def side_by_side(tasks: Iterable[Callable[[], T]], *, is_large: bool = True) -> Iterator[T]:
    """The results in order, with only a few under way at once, so that memory stays bounded."""
    if not is_large:
        yield from (task() for task in tasks)
        return
    with ThreadPoolExecutor(THREADS) as threads:
        waiting: deque[Future[T]] = deque()
        for task in tasks:
            waiting.append(threads.submit(task))
            if len(waiting) > THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
