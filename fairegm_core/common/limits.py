"""The largest input that is accepted. Each refusal names its limit."""

from collections.abc import Iterator
from contextlib import contextmanager

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted

MEGABYTE = 2**20
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 1024 * MEGABYTE
MAX_FILES = 200
MAX_NODES = 1_000_000
MAX_LINKS = 10_000_000
"""As listed, so a link that is given in both directions counts twice."""
MAX_LISTED = 200_000_000
"""Suggestions in files on disk, once unrolled."""
MAX_UPLOADED = 20_000_000
"""The same in an upload, which is read by the server that all visitors share."""
MAX_PARTS = 10_000
"""Files of one export."""
MAX_SPLITS = 400
"""Variants or periods that are measured apart."""
MAX_COMPARISONS = 5_000_000_000
"""Of two nodes that hold one thing, when those with things in common are linked."""
MAX_GROUPS = 50
MAX_COLUMNS = 20_000
MAX_CELLS = 60_000_000
"""Of one table."""
MAX_NESTING = 64
"""Of the elements in an XML, JSON or GML file."""
MAX_ARCHIVE_NESTING = 3


def check_count(source: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise FairEGMError(
            f"{source} has more than the limit of {limit:,} {things}, "
            "so use a smaller part of the network."
        )


def check_nesting(file_name: str, depth: int) -> None:
    if depth > MAX_NESTING:
        raise FairEGMError(
            f"{quoted(file_name)} is nested deeper than the limit of {MAX_NESTING} levels, "
            "so export it again as a plain graph."
        )


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise FairEGMError(
            "These files need more memory than there is, so use a smaller part of the network."
        ) from None
