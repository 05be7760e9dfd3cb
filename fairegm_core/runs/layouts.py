"""Networks' layouts, made in the background and kept in memory, so that no page waits for one."""

import contextlib
import threading
from concurrent.futures import Future
from functools import cache

import numpy as np

from fairegm_core.common.arrays import Floats
from fairegm_core.common.bundled_data import bundled_file
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.pictures.drawing.part import Drawing, Part, part_of
from fairegm_core.runs.processes import receive, send, start_module
from fairegm_core.store.names import digest
from fairegm_core.values.problem import Network

MOST_KEPT = 200
FAILED = "The network could not be laid out, perhaps for lack of memory. No figure depends on that."

_kept: dict[str, Floats] = {}
"""By a digest of the links, so that a graph and all its audits share one layout."""
_one_at_a_time = threading.Lock()


@remembered
def drawing_of(network: Network, attempt: int = 0) -> "Future[Drawing]":
    """Returns at once. After a failure, ask again with the next `attempt`."""
    drawing: Future[Drawing] = Future()
    threading.Thread(target=_draw, args=[network, drawing], daemon=True).start()
    return drawing


def _draw(network: Network, drawing: "Future[Drawing]") -> None:
    try:
        part = part_of(network)
        drawing.set_result(Drawing(part=part, points=_points(part)))
    except (OSError, MemoryError, EOFError):
        drawing.set_exception(FairEGMError(FAILED))
    except Exception as error:  # Or the page would wait for ever.
        drawing.set_exception(error)


def order_for(part: Part) -> dict[str, object]:
    return {"links": part.links.tolist(), "size": len(part.nodes)}


@cache
def _shipped() -> dict[str, Floats]:
    """The samples' layouts, so that the first screen need not wait for a process to start."""
    with np.load(bundled_file("layouts.npz"), allow_pickle=False) as file:
        return dict(file)


def _points(part: Part) -> Floats:
    key = digest(order := order_for(part))
    if (points := _kept.get(key, _shipped().get(key))) is not None:
        return points
    with _one_at_a_time:
        if key not in _kept:  # It may have been made while this thread waited.
            if len(_kept) >= MOST_KEPT:
                del _kept[next(iter(_kept))]
            _kept[key] = _ask_a_worker(order)
        return _kept[key]


def _ask_a_worker(order: dict[str, object]) -> Floats:
    with start_module("fairegm_core.runs.layout_worker", replies=True) as process:
        with contextlib.suppress(OSError):  # If it has died, the end of its replies will say so.
            send(process.stdin, order)
        for reply in receive(process.stdout):
            return np.array(reply["points"], dtype=np.float32)
    raise EOFError
