"""Tables whose columns have types: Parquet files and pandas frames."""

import io
import json
import math
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairegm_core.readers.cells.matrix import matrix_header
from fairegm_core.readers.files import File, check_unpacked, damaged
from fairegm_core.readers.parsed import Table, check_shape, distinct_headings

_EXACT_FLOATS = 2**53
_BATCH_ROWS = 4096


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.encode(errors="replace").decode() if not value.isascii() else value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        if abs(value) >= _EXACT_FLOATS:
            return f"{value:.16e}"  # The exponent shows that an id may have lost digits.
        return str(int(value)) if value.is_integer() else repr(float(value))
    if isinstance(value, list | dict):
        plain = isinstance(value, list) and not any(isinstance(v, list | dict) for v in value)
        return "|".join(map(cell_text, value)) if plain else json.dumps(value, default=str)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def frame_table(name: str, frame: pd.DataFrame) -> Table:
    """An index that is named, or that is more than the rows' numbers, becomes a column."""
    check_shape(name, *frame.shape)
    numbers_rows = frame.index.equals(pd.RangeIndex(len(frame)))
    if not numbers_rows or frame.index.name is not None:
        levels = ["" if level is None else level for level in frame.index.names]
        frame = frame.reset_index(names=levels, allow_duplicates=True)
    headings = [cell_text(heading) for heading in frame.columns]
    text = pd.DataFrame({i: _column_text(frame.iloc[:, i]) for i in range(frame.shape[1])})
    text.index = pd.RangeIndex(1, len(text) + 1)
    table = Table(name=name, frame=text.set_axis(distinct_headings(headings), axis=1))
    if len(text) <= 2 * len(headings):
        grid = pd.concat([pd.DataFrame([headings], index=[-1], dtype=str), text])
        return replace(table, is_matrix=bool(matrix_header(grid)))
    return table


def read_parquet(file: File) -> list[Table]:
    import pyarrow.parquet as pq

    try:
        parquet = pq.ParquetFile(io.BytesIO(file.data))
        about = parquet.metadata
        check_shape(file.name, about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        check_unpacked(file.name, sum(group.total_byte_size for group in groups))
        batches, size = [], 0
        for batch in parquet.iter_batches(_BATCH_ROWS, use_threads=False):
            size += batch.nbytes  # A repeated text is stored once, and grows when it is read.
            check_unpacked(file.name, size)
            batch.validate(full=True)
            batches.append(batch)
        table = pa.Table.from_batches(batches, parquet.schema_arrow)
        frame = table.to_pandas(types_mapper=pd.ArrowDtype, use_threads=False)
        return [frame_table(file.name, frame)]
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, SyntaxError) as error:
        raise damaged(file.name) from error


def _column_text(column: "pd.Series[str]") -> "pd.Series[str]":
    if pd.api.types.is_integer_dtype(column):
        text = pc.cast(pa.array(column), pa.large_string()).fill_null("")
        return pd.Series(pd.array(text, dtype="str"))
    if isinstance(column.dtype, pd.StringDtype):
        return column.fillna("").astype(str).str.strip().reset_index(drop=True)
    return pd.Series([cell_text(cell) for cell in column.tolist()], dtype=str).str.strip()
