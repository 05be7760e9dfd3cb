"""One part, in any format, to Arrow tables of a bounded size. They may still be nested."""

import codecs
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.json

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_FILE_BYTES, MEGABYTE, check_nesting
from fairegm_core.common.wording import quoted
from fairegm_core.own_lists.cells.text import as_text
from fairegm_core.own_lists.files import delimited
from fairegm_core.own_lists.files.delimited import IrregularError
from fairegm_core.own_lists.files.parts import Part, unpacked
from fairegm_core.own_lists.files.printed import UnreadableError, from_json, parse_printed
from fairegm_core.own_lists.files.records import Keys, nested
from fairegm_core.readers.cells.encoding import guess_code_page, to_utf8
from fairegm_core.readers.cells.grid import layout_notes
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.detect import binary_reader, text_reader
from fairegm_core.readers.formats.json_graph import json_depth
from fairegm_core.readers.options import GUESS_ALL
from fairegm_core.readers.parsed import Table, distinct_headings

LONG_BYTES = 2 * MEGABYTE
START_BYTES = MEGABYTE // 4
BATCH_CELLS = 3_000_000
_NESTED_TEXT = re.compile(rb"\s*(?:[\[{]|(?:Row)?\([^\n]*[\[({])")
_PACKED = re.compile(r"\.(gz|bz2|zst|lz4)$")


@dataclass(frozen=True)
class Reader:
    keys: Keys
    separator: str | None = None
    encoding: str | None = None
    whole: frozenset[str] = frozenset()
    """The parts that proved too irregular to be streamed."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Batch:
    table: Any
    done: float = 1.0
    """The share of the part that has been read."""
    headings: tuple[str, ...] | None = None
    """All that the part has. None for records, which may leave out a key that has no value."""


class IrregularPartError(Exception):
    """The named part cannot be streamed, but is short enough to be read whole."""


def read_part(part: Part, reader: Reader, wanted: Collection[str] | None) -> Iterator[Batch]:
    """`wanted` names the columns that will be looked at, or is None for a first look at all."""
    start = part.start(LONG_BYTES + 1)
    try:
        if start.startswith((b"PAR1", b"ARROW1")):
            yield from _columnar(part, start, wanted)
        elif re.match(rb"Obj\x01|ORC[\0-\x1f]|SEQ[\0-\x08]", start):
            raise UnreadableError("is an Avro, ORC or sequence file, and not Parquet, JSON or CSV")
        elif len(start) <= LONG_BYTES:
            yield _whole(part, start, reader)
        elif part.name in reader.whole:
            yield _whole(part, _all_of(part), reader)
        else:
            try:
                yield from _long_text(part, start[:START_BYTES], reader, wanted)
            except (IrregularError, UnicodeError):
                raise IrregularPartError(part.name) from None
    except UnreadableError as error:
        raise FairEGMError(f"{quoted(part.name)} {error}, so export it again.") from None


def row_count(part: Part) -> int:
    """Of the unrolled rows, where the format states it. Otherwise 0."""
    if part.member is not None or part.start(4) != b"PAR1":
        return 0
    import pyarrow.parquet as pq

    with part.stored() as stream:
        return int(pq.read_metadata(_seekable(part, stream)).num_rows)


def _columnar(part: Part, first: bytes, wanted: Collection[str] | None) -> Iterator[Batch]:
    import pyarrow.parquet as pq

    with part.stored() as stream:
        if first.startswith(b"ARROW1"):
            file = pa.ipc.open_file(_seekable(part, stream))
            for number in range(file.num_record_batches):
                table = _distinctly(pa.Table.from_batches([file.get_batch(number)]))
                yield Batch(table, (number + 1) / file.num_record_batches, (*table.column_names,))
            return
        file = pq.ParquetFile(_seekable(part, stream), buffer_size=MEGABYTE, pre_buffer=False)
        about, names = file.metadata, file.schema_arrow.names
        headings = tuple(distinct_headings(names))
        if not about.num_rows:
            return
        chunks = map(about.row_group(0).column, range(about.num_columns))
        width = sum(chunk.num_values for chunk in chunks) / max(about.row_group(0).num_rows, 1)
        rows, done = 1 + int(BATCH_CELLS / max(width, 1) / (10 if wanted is None else 1)), 0
        columns = [n for n in names if n in wanted] if wanted and [*headings] == names else None
        index = _range_index(file.schema_arrow)
        for batch in file.iter_batches(rows, columns=columns or None, use_threads=False):
            batch.validate(full=True)
            table = _distinctly(pa.Table.from_batches([batch]))
            for name, start, step in index:
                ids = start + step * np.arange(done, done + len(batch))
                table = table.add_column(0, name, pa.array(ids))
            done += len(batch)
            yield Batch(table, done / about.num_rows, headings)


def _range_index(schema: Any) -> list[tuple[str, int, int]]:
    """pandas stores an index of evenly spaced ids as a remark, and not as a column."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        return [
            (str(index["name"]), int(index["start"]), int(index["step"]))
            for index in schema.pandas_metadata["index_columns"]
            if isinstance(index, dict) and index["name"] not in (None, *schema.names)
        ]
    return []


def _seekable(part: Part, stream: Any) -> Any:
    """To go back in a packed file is to unpack it again from its start."""
    inner = unpacked(stream)
    return stream if inner is stream and part.member is None else pa.py_buffer(_all_of(part))


def _distinctly(table: Any) -> Any:
    return table.rename_columns(distinct_headings(table.column_names))


def _all_of(part: Part) -> bytes:
    if len(data := part.start(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES:
        raise FairEGMError(
            f"{quoted(part.name)} is over {MAX_FILE_BYTES // MEGABYTE} MB, and cannot be read a "
            "piece at a time: it is cut off, packed, or some row is unlike the first ones. Export "
            "it as Parquet, as JSON with a record a line, or as CSV whose rows are all alike."
        )
    return data


def _whole(part: Part, data: bytes, reader: Reader) -> Batch:
    file = File(_PACKED.sub("", part.name), data)
    try:
        if not data.strip():
            reader.notes.append(f"{quoted(part.name)} is empty. Check that it should be.")
            return Batch(pa.table({}))
        if read := binary_reader(file, GUESS_ALL):
            return _from_table(max(read(file), key=lambda table: len(table.frame)), reader)
        file, notes = to_utf8(file, reader.encoding, guess_code_page([file]))
        reader.notes.extend(note.replace("--encoding", "--list-encoding") for note in notes)
        if _NESTED_TEXT.match(file.data):
            return Batch(_records(_documents(file), reader))
        if file.data.lstrip().startswith(b"<") or file.suffix in (".json", ".parquet"):
            tables = text_reader(file, GUESS_ALL)(file)
            return _from_table(max(tables, key=lambda table: len(table.frame)), reader)
        if part.labels and re.fullmatch(rb"[^0-9\n]*\n", file.data):
            reader.notes.append(f"{quoted(part.name)} has no rows. Check that it should not.")
            return Batch(pa.table({}))
        return _from_table(delimited.text_table(file, reader.separator, reader.keys.graph), reader)
    except FairEGMError as error:
        raise delimited.with_list_flags(error) from error


def _from_table(table: Table, reader: Reader) -> Batch:
    notes = (*table.notes, *layout_notes(table))
    reader.notes.extend(str(note) for note in notes if "has no header row" not in note)
    cells = {name: as_text(table.frame[name]) for name in table.columns}
    return Batch(pa.table(cells), headings=tuple(cells))


def _long_text(
    part: Part, start: bytes, reader: Reader, wanted: Collection[str] | None
) -> Iterator[Batch]:
    encoding = _encoding(start, reader.encoding)
    start = codecs.getincrementaldecoder(encoding)().decode(start).encode()
    start = start.removeprefix(codecs.BOM_UTF8)
    if b"\0" in start or not (start := delimited.whole_rows(start)):
        raise IrregularError
    with part.stored() as stored:
        stream = unpacked(stored)
        if encoding != "utf-8":
            stream = pa.transcoding_input_stream(pa.input_stream(stream), encoding, "utf-8")
        try:
            if _NESTED_TEXT.match(start):
                headings, tables = None, _json_lines(part.name, stream, start, reader)
            else:
                file = File(part.name, start.replace(b"\r\n", b"\n"))
                table = delimited.text_table(file, reader.separator, reader.keys.graph)
                headings = tuple(table.columns)
                # A part with no header may go on under the first part's.
                names = [n for n in headings if not table.header or not wanted or n in wanted]
                tables = delimited.streamed(stream, start, table, names)
            for each in tables:
                yield Batch(each, 1 if stored.closed else stored.tell() / part.size, headings)
        except (FairEGMError, UnicodeError) as error:
            raise IrregularError from error


def _encoding(start: bytes, chosen: str | None) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    with suppress(LookupError):
        if chosen and not start.startswith(codecs.BOM_UTF8):
            return codecs.lookup(chosen).name
    return "utf-8"


def _json_lines(name: str, stream: Any, start: bytes, reader: Reader) -> Iterator[Any]:
    try:
        first = _records([from_json(line) for line in start.splitlines() if line.strip()], reader)
    except ValueError:
        raise IrregularError from None
    # Arrow's parser is the faster, but takes keys for headings and rounds very long numbers.
    is_plain = start.startswith(b"{") and not any(reader.keys.decided.values())
    is_plain &= not re.search(rb"[:,\[]\s*(?:[0-9]{20}|9[0-9]{18})", start) and bool(len(first))
    rest = b""
    while (more := stream.read(delimited.BLOCK_BYTES)) or rest.strip():
        block, _, rest = (rest + more).rpartition(b"\n") if more else (rest, b"", b"")
        if len(rest) > MAX_FILE_BYTES:
            raise IrregularError
        block = block.removeprefix(codecs.BOM_UTF8)
        check_nesting(name, json_depth(block))
        table = None
        with suppress(pa.ArrowException):
            options = pyarrow.json.ReadOptions(use_threads=False, block_size=len(block) + 1)
            table = pyarrow.json.read_json(io.BytesIO(block), options) if is_plain else None
        yield _records(_documents(File(name, block)), reader) if table is None else table


def _documents(file: File) -> list[Any]:
    """One JSON document, or one a line; or the same as a program prints it."""
    text = file.data.decode()
    lines = [line for line in text.split("\n") if line.strip()]
    try:
        whole = from_json(text)
        # A line that is a list may be one person's, or the whole of a file.
        return whole if isinstance(whole, list) else [whole]
    except ValueError as error:
        fault = f"it is not valid JSON at line {getattr(error, 'lineno', 1):,}"
    documents = []
    with suppress(ValueError):
        for line in lines:
            documents.append(from_json(line))
        return documents
    if documents or re.match(r'\s*[\[\s]*\{\s*"', text):
        line = f"it is not valid JSON in record {len(documents) + 1:,}"
        raise damaged(file.name, line if documents else fault)
    printed = parse_printed(text)
    return printed if isinstance(printed, list) else [printed]


def _records(documents: list[Any], reader: Reader) -> Any:
    if len(documents) == 1 and isinstance(split := documents[0], dict):
        names, rows = split.get("columns"), split.get("data")
        if isinstance(names, list) and isinstance(rows, list):  # pandas' "split"
            documents = [
                dict(zip(map(str, names), row, strict=False)) if isinstance(row, list) else row
                for row in rows
            ]
    if documents and all(isinstance(document, list) for document in documents):
        documents = [{f"column {n}": x for n, x in enumerate(row, 1)} for row in documents]
    array = nested(documents, reader.keys)
    if not pa.types.is_struct(array.type):
        return pa.table({"": array})
    return pa.Table.from_struct_array(array)
