"""An export as one flat table, however it is nested and however many parts it has."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.own_lists.cells.text import Cells, as_series
from fairegm_core.own_lists.files.parts import Part, Source, codec_of, find_parts
from fairegm_core.own_lists.files.plan import plan_steps
from fairegm_core.own_lists.files.printed import UnreadableError
from fairegm_core.own_lists.files.records import Keys
from fairegm_core.own_lists.files.tables import Batch, IrregularPartError, Reader, read_part
from fairegm_core.own_lists.files.unroll import (
    Columns,
    Step,
    flattened,
    is_list,
    lengths,
    take_step,
)
from fairegm_core.own_lists.options import LIST, ListOptions
from fairegm_core.readers.files import damaged
from fairegm_core.readers.headings import is_unnamed
from fairegm_core.readers.parsed import Table
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import Origin, origin_of

HEAD_ROWS = 60_000
_HEAD_PARTS = 6
_PLANNED_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Layout:
    """All that is needed to read any part as the first was read."""

    reader: Reader
    first: str
    headings: tuple[str, ...] | None
    steps: tuple[Step, ...]

    def batches(
        self, part: Part, used: Collection[str] | None
    ) -> Iterator[tuple[Columns, float, int]]:
        """Flat columns, the share of the part that is read, and the rows that had no list."""
        for batch in read_part(part, self.reader, self._stored(used)):
            if not len(batch.table):
                continue
            with _named(part):
                columns, empty = flattened(self._matched(part, batch)), 0
                if used is None:  # A first look needs only so many.
                    columns = _first_rows(columns)
                for step in self.steps:
                    if step.kind == "rows":
                        count = len(next(iter(columns.values())))
                        main: Cells = columns.setdefault(step.columns[0], pa.nulls(count))
                        if main.null_count == count > 5:
                            raise mismatch(part, step.columns[:1], self.first)
                        empty += int((lengths(main) == 0).sum())
                    columns = take_step(columns, step, self.reader.keys)
            columns = {name: cells for name, cells in columns.items() if not is_list(cells)}
            count = len(next(iter(columns.values()), ()))
            for name, value in part.labels:
                if name not in columns and (used is None or name in used):
                    columns[name] = pa.repeat(value, count)
            yield columns, batch.done, empty

    def _stored(self, used: Collection[str] | None) -> list[str] | None:
        """The stored columns from which the used ones come."""
        if used is None:
            return None
        names = [*used, *(column for step in self.steps for column in step.columns)]
        return [h for h in self.headings or () if any(f"{n}.".startswith(f"{h}.") for n in names)]

    def _matched(self, part: Part, batch: Batch) -> "pa.Table":
        ours, theirs = self.headings, batch.headings
        if ours is None or theirs is None or set(ours) == set(theirs):
            return batch.table
        if len(ours) == len(theirs) and all(map(is_unnamed, theirs)):
            return batch.table.rename_columns(ours)  # Only the first part has the header.
        raise FairEGMError(
            f"{quoted(part.name)} has the columns {listed(theirs, 8)}, but {quoted(self.first)} "
            f"has {listed(ours, 8)}. Give only the parts of one export."
        )


@dataclass(frozen=True, eq=False)
class Export:
    name: str
    sources: Sequence[Source]
    parts: Sequence[Part]
    layout: Layout
    head: Table
    """The first rows, unrolled, as text. The columns are guessed and checked on them."""
    notes: tuple[str, ...]

    def origin(self, options: Mapping[str, object]) -> Origin:
        """A folder's files each have their checksum. An archive has one."""
        files: list[tuple[str, bytes | Path]] = []
        stored = dict.fromkeys(part.source for part in self.parts)
        for source in self.sources:
            if not isinstance(source, Path):
                files.append((source.name, source.data))
            elif source.is_file():
                files.append((source.name, source))
            else:  # A folder, whose packed parts have no path of their own, or a pipe.
                inside = [p for p in stored if isinstance(p, Path) and p.is_relative_to(source)]
                files += [(f"{source.name}/{p.relative_to(source).as_posix()}", p) for p in inside]
                held = (p for p in self.parts if isinstance(p.source, bytes))
                files += [(PurePosixPath(source.name, p.name).as_posix(), p.source) for p in held]
        return origin_of(files, options)

    def read_whole(self, name: str) -> "Export":
        reader = replace(self.layout.reader, whole=self.layout.reader.whole | {name})
        return replace(self, layout=replace(self.layout, reader=reader))


def open_export(sources: Sequence[Source], graph: Graph | None, options: ListOptions) -> Export:
    notes: list[str] = []
    # A folder that is given as “.” has a name too.
    sources = [s.resolve() if isinstance(s, Path) and s.is_dir() else s for s in sources]
    parts = find_parts(sources, notes)
    name = sources[0].name or parts[0].name
    if len(sources) > 1:
        name += f" and {counted(len(sources) - 1, 'more file')}"
    whole = frozenset[str]()
    while True:
        reader = Reader(Keys(graph), options.list_separator, options.list_encoding, whole)
        try:
            layout = _layout(name, parts, reader, options)
            head = _head(name, parts, layout)
            break
        except IrregularPartError as irregular:
            whole |= {str(irregular)}
    _check_ends(parts)
    return Export(name, sources, parts, layout, head, tuple(notes))


def _layout(name: str, parts: Sequence[Part], reader: Reader, options: ListOptions) -> Layout:
    for part in parts:
        for batch in read_part(part, reader, None):
            if len(batch.table):
                with _named(part):
                    columns = _first_rows(flattened(batch.table[:_PLANNED_ROWS]))
                    steps = plan_steps(columns, reader.keys, options, name)
                return Layout(reader, part.name, batch.headings, tuple(steps))
    raise FairEGMError(f"{quoted(name)} has no rows, so export it again.")


def _first_rows(columns: Columns) -> Columns:
    sizes = sum((lengths(cells) for cells in columns.values()), start=np.int64(1))
    count = min(1 + int(np.searchsorted(np.cumsum(sizes), 3 * HEAD_ROWS)), HEAD_ROWS)
    return {name: cells[:count] for name, cells in columns.items()}


def _head(name: str, parts: Sequence[Part], layout: Layout) -> Table:
    frames: list[pd.DataFrame] = []
    spread = [*parts[:: -(-len(parts) // _HEAD_PARTS)]]
    spread += [part for part in parts if part.name == layout.first and part not in spread]
    for number, part in enumerate(spread):
        for columns, _, _ in islice(layout.batches(part, None), 1):
            most = HEAD_ROWS // len(spread)
            frame = pd.DataFrame({c: as_series(cells[:most]) for c, cells in columns.items()})
            if LIST in frame:
                frame[LIST] = f"{number}." + frame[LIST]
            # A record may leave out a key that has no value, but not one that always has.
            always = [c for c in frames[0].columns if (frames[0][c] != "").all()] if frames else []
            if lacking := [c for c in always if c not in frame] if len(frame) else []:
                raise mismatch(part, lacking, spread[0].name)
            frames.append(frame)
    frame = pd.concat(frames, ignore_index=True).fillna("")
    is_matrix = any(step.kind == "matrix" for step in layout.steps)
    return Table(name=name, frame=frame, is_matrix=is_matrix)


def mismatch(part: Part, lacking: Sequence[str], other: str) -> FairEGMError:
    return FairEGMError(
        f"{quoted(part.name)} lacks {listed(lacking)}, which {quoted(other)} has. Give only the "
        "parts of one export."
    )


@contextmanager
def _named(part: Part) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise FairEGMError(f"{quoted(part.name)} {error}, so export it again.") from None


def _check_ends(parts: Sequence[Part]) -> None:
    """A text that is cut off inside its last cell still reads. But the program that wrote the
    parts ended them all alike."""
    ends = {}
    for part in parts if len(parts) > 1 else ():
        with part.stored() as stream:
            is_plain = not codec_of(stream) and not stream.read(4).startswith(
                (b"PAR1", b"ARRO", b"PK", b"{", b"[")
            )
            if is_plain:
                stream.seek(max(part.size - 2, 0))
                ends[part.name] = stream.read(2).rstrip(b"\0").endswith((b"\n", b"\r"))
    if any(ends.values()) and not all(ends.values()):
        short = next(name for name, is_ended in ends.items() if not is_ended)
        raise damaged(short, "its last line does not end as those of the other parts do")
