"""Reading a long CSV or Parquet file of lists a part at a time, so that its text is never all held.

A CSV file is read this way only where that gives, for its first rows, just what the usual reader
gives. Anything less plain is left to the usual reader and its limits.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_LISTED, MEGABYTE
from fairegm_core.common.status import announce
from fairegm_core.common.wording import quoted
from fairegm_core.readers.tables import read_table

LONG_BYTES = 50 * MEGABYTE
LONG_ROWS = 1_000_000
PART_ROWS = 1_000_000
HEAD_BYTES = 4 * MEGABYTE
_HEAD_ROWS = 200_000
_BLOCK_BYTES = 4 * MEGABYTE

Batches: TypeAlias = Callable[[Sequence[str]], Iterable[pa.RecordBatch]]


@dataclass(frozen=True, eq=False)
class LongFile:
    name: str
    head: pd.DataFrame
    """The first rows, from which the columns are guessed and checked."""
    batches: Batches

    def parts(self, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
        """As trimmed text. A row that is unlike the first ones raises `ArrowException`."""
        waiting: list[pa.RecordBatch] = []
        rows = 0
        for batch in self.batches(list(dict.fromkeys(columns))):
            if sum(map(len, waiting)) >= PART_ROWS:
                announce(f"Reading the lists: {rows:,} rows so far")
                yield _as_text(waiting)
                waiting = []
            waiting.append(batch)
            if (rows := rows + len(batch)) > MAX_LISTED:
                raise FairEGMError(
                    f"{quoted(self.name)} has more than the limit of {MAX_LISTED:,} rows, so keep "
                    "only the top of each list, or the lists of a random sample."
                )
        yield _as_text(waiting)


def open_long(path: Path) -> LongFile | None:
    """None for a file that is short, or of another kind."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        is_parquet = stream.read(4) == b"PAR1"
    with suppress(pa.ArrowException, OSError, FairEGMError):
        return _long_parquet(path) if is_parquet else _long_csv(path)
    return None


def _long_parquet(path: Path) -> LongFile | None:
    import pyarrow.parquet as pq

    def batches(columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
        with pq.ParquetFile(path) as file:
            yield from file.iter_batches(_HEAD_ROWS, columns=columns, use_threads=False)

    about, names = pq.read_metadata(path), pq.read_schema(path).names
    is_long = about.num_rows > LONG_ROWS or path.stat().st_size > LONG_BYTES
    if not is_long or not about.num_rows or len(set(names)) < len(names):
        return None
    return LongFile(path.name, _as_text([next(batches(names))]), batches)


def _long_csv(path: Path) -> LongFile | None:
    if path.stat().st_size <= LONG_BYTES // (10 if path.suffix == ".gz" else 1):
        return None
    with pa.input_stream(path) as stream:  # It unpacks a name that ends in .gz.
        start = stream.read(HEAD_BYTES)
    start = start[: start.rfind(b"\n") + 1]
    head = read_table(path.name.removesuffix(".gz"), start)
    names = [str(name) for name in head.columns]
    for separator, headings in product(",\t;| ", (1, 0)):
        batches = partial(_csv_batches, names, separator, headings)
        with suppress(pa.ArrowException):
            found = _as_text(list(batches(pa.py_buffer(start), names)))
            if found.shape == head.shape and (found == head).all(axis=None):
                return LongFile(path.name, head, partial(batches, path))
    return None


def _csv_batches(
    names: list[str], separator: str, headings: int, source: object, columns: Sequence[str]
) -> Iterator[pa.RecordBatch]:
    with pa.input_stream(source) as stream:
        yield from pyarrow.csv.open_csv(
            stream,
            pyarrow.csv.ReadOptions(
                column_names=names, skip_rows=headings, block_size=_BLOCK_BYTES
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), include_columns=columns
            ),
        )


def _as_text(batches: list[pa.RecordBatch]) -> pd.DataFrame:
    table = pa.Table.from_batches(batches)
    texts = (pc.utf8_trim_whitespace(pc.cast(each, pa.large_string())) for each in table.columns)
    cells = (pd.array(text.fill_null(""), dtype="str") for text in texts)
    return pd.DataFrame(dict(zip(table.column_names, cells, strict=True)))
