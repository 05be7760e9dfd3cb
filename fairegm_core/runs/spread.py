"""Where the parts of an export are counted."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec

from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists.rows.gather import Spread


def require_dask() -> None:
    if find_spec("distributed") is None:
        raise FairEGMError('A cluster needs Dask: pip install "dask[distributed]".')


@contextmanager
def open_counter(cluster: str | None) -> Iterator[Spread | None]:
    """`cluster` is the address of a Dask scheduler, or None for this process."""
    if cluster is None:
        yield None
        return
    require_dask()
    from fairegm_core.runs.cluster import connect
    from fairegm_core.runs.counting import count_on

    with connect(cluster) as client:
        yield partial(count_on, client)
