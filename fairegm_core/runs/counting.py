"""Counting the parts of an export on a Dask cluster. Each worker reads its parts from the path at
which they are here, and sends back numbers."""

import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from distributed import Client, Future, KilledWorker

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.own_lists.files.parts import Part
from fairegm_core.own_lists.rows.locate import Located, Locator
from fairegm_core.store.names import source_name


def count_on(client: Client, locator: Locator, parts: Sequence[Part]) -> Iterator[list[Located]]:
    """In the parts' order, so that ties fall as they do on one machine."""
    with warnings.catch_warnings():
        # Dask advises scattering, but scattered data dies with the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(_same, locator, pure=False)
    ahead = 2 * sum(client.nthreads().values())  # type: ignore[no-untyped-call]
    waiting: deque[tuple[Part, Future[list[Located]]]] = deque()
    for part in parts:
        where = part.source.resolve() if isinstance(part.source, Path) else part.source
        size = where.stat().st_size if isinstance(where, Path) else len(where)
        job = shared, replace(part, source=where), size, source_name()
        waiting.append((part, client.submit(_count, *job, pure=False)))
        if len(waiting) > ahead:
            yield _result(*waiting.popleft())
    while waiting:
        yield _result(*waiting.popleft())


def _same(locator: Locator) -> Locator:
    return locator


def _result(part: Part, future: "Future[list[Located]]") -> list[Located]:
    try:
        return future.result()
    except KilledWorker:
        raise FairEGMError(
            f"Every worker that tried {quoted(part.name)} died, perhaps of its size. Export "
            "smaller parts, or run without --cluster."
        ) from None
    except BaseException:
        if future.status == "cancelled":
            raise FairEGMError(
                "The cluster’s scheduler was lost. Start it, and run again."
            ) from None
        raise


def _count(locator: Locator, part: Part, size: int, source: str) -> list[Located]:
    if source != source_name():
        raise FairEGMError("A worker has another version of FairEGM. Install the same on all.")
    path = part.source
    if isinstance(path, Path) and not (path.is_file() and path.stat().st_size == size):
        raise FairEGMError(
            f"A worker does not have {quoted(part.name)} at the path where it is here. Put the "
            "lists on a drive that all share, or run without --cluster."
        )
    return [task() for task in locator.tasks(part)]
