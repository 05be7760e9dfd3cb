"""From the parts of an export to one Sheet, whatever their format. No pickle is loaded."""

import csv
import io
import json
import re
import tokenize
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import check_nesting
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists.files.tables import range_index
from fairegm_core.own_vectors.sheet import Sheet, check_width
from fairegm_core.own_vectors.text import COUNTS, text_sheet
from fairegm_core.readers.cells.encoding import guess_code_page, to_utf8
from fairegm_core.readers.files import ARCHIVE_ERRORS, File, check_unpacked, damaged
from fairegm_core.readers.formats.json_graph import json_depth
from fairegm_core.readers.parsed import distinct_headings

_FORMATS = "Save the vectors as CSV, Parquet, JSON lines, word2vec’s text, .npy or .npz."
_TOWERS = ("user|viewer|quer", "item|cand")


def open_sheet(files: Sequence[File], *, as_candidates: bool = False) -> Sheet:
    first, *others = (_sheet(file, as_candidates) for file in files)
    try:
        if all(other.table.column_names == first.table.column_names for other in others):
            tables = [each.table for each in (first, *others)]
            return replace(first, table=pa.concat_tables(tables, promote_options="permissive"))
    except pa.ArrowException:
        pass
    raise FairEGMError(
        f"{listed(file.name for file in files)} do not all have the same columns. Give only the "
        "parts of one export, with any ids in the same file as their vectors."
    )


def _sheet(file: File, as_candidates: bool) -> Sheet:
    start = file.data[:4096]
    try:
        if start.startswith((b"PAR1", b"ARROW1")):
            return _columnar(file)
        if start.startswith(b"\x93NUMPY") or file.suffix == ".npz":
            return _numpy(file, as_candidates)
        if re.match(rb"\x80[\2-\5]", start) or file.suffix in (".pkl", ".pt", ".pth"):
            raise FairEGMError(f"{quoted(file.name)} is a pickle, which can run code. {_FORMATS}")
        is_binary = COUNTS.match(start) and re.search(rb"[\0-\x08]", start)
        if is_binary or start.startswith((b"PK\3\4", b"\x89HDF", b"\xd0\xcf")):
            raise FairEGMError(f"{quoted(file.name)} is in a format that is not read. {_FORMATS}")
        file, notes = to_utf8(file, None, guess_code_page([file]))
        sheet = _json(file) if re.match(rb"\s*[\[{]", file.data) else text_sheet(file)
    except (
        *ARCHIVE_ERRORS,
        pa.ArrowException,
        csv.Error,
        SyntaxError,
        TypeError,
        tokenize.TokenError,
    ) as error:
        raise damaged(file.name) from error
    advice = "choose another (--encoding)", "save it as UTF-8"
    return replace(sheet, notes=tuple(note.replace(*advice) for note in notes))


def _columnar(file: File) -> Sheet:
    import pyarrow.feather
    import pyarrow.parquet as pq

    is_parquet, source = file.data.startswith(b"PAR1"), pa.BufferReader(file.data)
    table = pq.ParquetFile(source).read() if is_parquet else pa.ipc.open_file(source).read_all()
    table.validate(full=True)
    check_unpacked(file.name, table.nbytes)
    schema, names = table.schema, distinct_headings(table.column_names)
    table = table.rename_columns(names)
    for name, start, step in range_index(schema):
        table = table.append_column(name, pa.array(start + step * np.arange(len(table))))

    def write(new: Any) -> bytes:
        if len(new) == len(table):  # Or else pandas' remark on its index holds for one part only.
            new = new.select(names).replace_schema_metadata(schema.metadata)
        (pq.write_table if is_parquet else pyarrow.feather.write_feather)(new, sink := io.BytesIO())
        return sink.getvalue()

    return Sheet(file.name, table, write)


def _json(file: File) -> Sheet:
    """Records or bare arrays, one a line or in one list; or a dict from each id to its array."""
    check_nesting(file.name, json_depth(file.data))
    try:
        rows, is_lines = json.loads(file.data, object_pairs_hook=_Pairs), False
    except ValueError:
        rows, is_lines = [json.loads(x) for x in file.data.split(b"\n") if x.strip()], True
    is_dict = isinstance(rows, _Pairs) and all(isinstance(x, list | None) for x in rows.values())
    if is_dict:
        rows = [{"id": key, "vector": value} for key, value in rows.pairs]
    elif isinstance(rows, dict):  # A part with one record
        rows, is_lines = [rows], True
    if is_bare := all(isinstance(row, list) for row in rows):
        rows = [{"vector": row} for row in rows]
    try:
        table = pa.Table.from_struct_array(pa.array(rows))
    except (pa.ArrowException, TypeError, OverflowError) as error:
        raise FairEGMError(
            f"The records of {quoted(file.name)} are not all alike. Give each an id, and an array "
            "of numbers only."
        ) from error

    def write(new: Any) -> bytes:
        records = new["vector"].to_pylist() if is_bare else new.to_pylist()
        if is_dict:
            records = {record["id"]: record["vector"] for record in records}
        lines = (
            json.dumps(each, ensure_ascii=False) for each in (records if is_lines else [records])
        )
        return "".join(f"{line}\n" for line in lines).encode()

    return Sheet(file.name, table, write)


class _Pairs(dict[str, Any]):
    """A dict would lose a repeated id without a word."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def _numpy(file: File, as_candidates: bool) -> Sheet:
    """One matrix, and as further columns any arrays that are as long."""
    try:
        if file.data.startswith(b"PK"):
            members = zipfile.ZipFile(io.BytesIO(file.data)).infolist()
            check_unpacked(file.name, sum(member.file_size for member in members))
        loaded = np.load(io.BytesIO(file.data), allow_pickle=False)
        is_npy = isinstance(loaded, np.ndarray)
        is_plain = is_npy and not loaded.dtype.names
        arrays = (
            {"vectors": loaded}
            if is_plain
            else {n: np.asarray(loaded[n]) for n in (loaded.dtype.names if is_npy else loaded)}
        )
    except ValueError as error:
        if "pickle" not in str(error):
            raise
        raise FairEGMError(
            f"{quoted(file.name)} holds Python objects, and loading those can run code. Save the "
            "vectors as one array of numbers, and any ids with np.array(ids, dtype=str)."
        ) from error
    matrices = [n for n, each in arrays.items() if each.ndim == 2 and each.dtype.kind in "fiu"]
    towers = [[n for n in matrices if re.search(words, n.lower())] for words in _TOWERS]
    has_towers = (
        len(matrices) == 2 and sorted(matrices) == sorted(towers[0] + towers[1]) and all(towers)
    )
    name = towers[as_candidates][0] if has_towers else next(iter(matrices), "")
    if (len(matrices) != 1 and not has_towers) or not arrays[name].size:
        raise FairEGMError(
            f"{quoted(file.name)} must hold one array of numbers with a row for each person. Save "
            "them with np.savez(file, ids=ids, vectors=vectors), and a second tower apart."
        )
    matrix, other = arrays[name], _TOWERS[not as_candidates] if has_towers else "^$"
    check_width(file.name, matrix.shape[1] - 1)  # The first column may hold ids.
    numbered = [f"{name} {n}" for n in range(1, matrix.shape[1] + 1)]
    beside = [
        n
        for n, x in arrays.items()
        if x.shape == matrix.shape[:1] and not re.search(other, n.lower())
    ]
    cells = [*(arrays[n] for n in beside), *matrix.T]
    native = (x.astype(str if x.dtype.kind == "S" else x.dtype.newbyteorder("=")) for x in cells)
    table = pa.table(dict(zip(beside + numbered, native, strict=True)))

    def write(new: Any) -> bytes:
        rows, sink = np.column_stack([new[n].to_numpy() for n in numbered]), io.BytesIO()
        saved = arrays | {name: rows}
        if len(new) > len(table):  # Several parts
            saved |= {n: np.array(new[n].to_pylist()) for n in beside}
        if not is_npy:
            np.savez(sink, **saved)
        elif is_plain:
            np.save(sink, rows)
        else:
            kinds = [(n, each.dtype, each.shape[1:]) for n, each in saved.items()]
            np.save(sink, np.array(list(zip(*saved.values(), strict=True)), kinds))
        return sink.getvalue()

    return Sheet(file.name, table, write, tower=towers[1][0] if has_towers else None)
