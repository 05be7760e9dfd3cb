"""Matrix Market: a banner, a line with the rows, columns and entries, and then an entry a line."""

import re
from dataclasses import replace

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_NODES, check_count
from fairegm_core.common.wording import quoted
from fairegm_core.readers.cells.grid import with_header
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.delimited import read_delimited
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import Table

_SIZES = re.compile(rb"(?:%[^\n]*+\n|\s)*+([0-9]{1,12})[ \t]+([0-9]{1,12})[ \t]+([0-9]{1,12})")


def read_matrix_market(file: File) -> list[Table]:
    if b"array" in file.data.partition(b"\n")[0].lower():
        raise FairEGMError(
            f"{quoted(file.name)} is a dense Matrix Market file, so save it as a sparse one."
        )
    if (sizes := _SIZES.match(file.data)) is None:
        raise damaged(file.name, "it does not state its size")
    height, width, entries = map(int, sizes.groups())
    check_count(quoted(file.name), max(height, width), MAX_NODES, "nodes")
    body = b"\n" * sizes[0].count(b"\n") + file.data[sizes.end() :]
    options = ReadOptions(separator=" ", decimal=".")
    table = with_header(read_delimited(File(file.name, body), options)[0], 0)
    frame = table.frame.iloc[:, :3]
    if len(frame) < entries or frame.shape[1] < 2:
        raise damaged(file.name, f"it has {len(frame):,} of its {entries:,} entries")
    frame = frame.set_axis(["source", "target", "weight"][: frame.shape[1]], axis=1)
    links = Table(name=file.name, frame=frame, role="links")
    return [replace(links, size=height, two_kinds=height != width)]
