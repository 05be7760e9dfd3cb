"""Saying on standard error what a slow step is doing. A quick audit says nothing."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fairegm_core.common.status import Partway

QUIET_SECONDS = 10
BAR_AFTER_SECONDS = 2
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


@contextmanager
def saying_when_slow() -> Iterator[Callable[[str], None]]:
    """A step that knows how far it is gets a bar. An empty status only ends the bar."""
    last, bars = time.monotonic(), dict[str, Any]()

    def say(status: str) -> None:
        from tqdm import tqdm

        nonlocal last
        if status not in bars:
            stack.close()
            bars.clear()
        if isinstance(status, Partway):
            if not bars:
                bar = tqdm(desc=status, total=1, bar_format=_BAR, delay=BAR_AFTER_SECONDS)
                bars[status] = stack.enter_context(bar)
            bars[status].update(max(status.done - bars[status].n, 0))
        elif status and time.monotonic() - last > QUIET_SECONDS:
            tqdm.write(f"{status}…", file=sys.stderr)
            last = time.monotonic()

    with ExitStack() as stack:
        yield say
