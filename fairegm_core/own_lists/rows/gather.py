"""All the rows of all the parts, dealt into heaps by their viewer, so that each heap holds whole
lists and is small enough to sort. Past a size, the heaps wait in a temporary file."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np

from fairegm_core.common.errors import FairEGMError, file_errors
from fairegm_core.common.limits import MAX_SPLITS
from fairegm_core.common.side_by_side import side_by_side
from fairegm_core.common.status import announce
from fairegm_core.common.wording import quoted
from fairegm_core.own_lists.files.parts import Part
from fairegm_core.own_lists.roles.splits import MOST_VALUES
from fairegm_core.own_lists.rows.locate import MOST_STRANGERS, Located, Locator, Rows
from fairegm_core.prepare.distinct import value_key

Spread: TypeAlias = Callable[[Locator, Sequence[Part]], Iterable[Iterable[Located]]]
"""Gives each part's batches, in order, from wherever they were worked out."""
HELD_BYTES = 600_000_000
_PEOPLE_A_HEAP = 8192


@dataclass
class Heaps:
    counts: Counter[str] = field(default_factory=Counter)
    parts: dict[str | float, str] = field(default_factory=dict)
    """The first spelling of each value of `by`, in the order of their numbers."""
    strangers: dict[str, None] = field(default_factory=dict)
    seen: dict[str, dict[str | float, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _pieces: dict[int, list[Rows | tuple[int, list[str]]]] = field(default_factory=dict)
    _held: int = 0
    _file: IO[bytes] | None = None

    def __len__(self) -> int:
        return len(self._pieces)

    def add(self, found: Located, pieces: dict[int, Rows]) -> None:
        self.counts += found.counts
        self.notes += found.notes
        if len(self.strangers) < MOST_STRANGERS:
            self.strangers |= dict.fromkeys(found.strangers)
        for column, values in found.seen.items():
            if len(known := self.seen.setdefault(column, {})) <= MOST_VALUES:
                known |= {key: x for x in values if (key := value_key(x)) not in known}
        recode = self._part_numbers(found.parts)
        for heap, rows in pieces.items():
            if "part" in rows:
                rows["part"] = recode[rows["part"]]
            self._pieces.setdefault(heap, []).append(self._kept(rows))

    def take(self) -> Iterator[Rows]:
        """Each heap once, in the order of the viewers. Its rows are in the files' order."""
        for heap in sorted(self._pieces):
            pieces = [self._loaded(piece) for piece in self._pieces.pop(heap)]
            yield {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _part_numbers(self, names: list[str]) -> "np.typing.NDArray[np.int16]":
        for name in names:
            self.parts.setdefault(value_key(name), name)
            if len(self.parts) > MAX_SPLITS:
                raise FairEGMError(
                    f"That would split the lists into more than the limit of {MAX_SPLITS} parts, "
                    "so choose a column with fewer values, or a longer period (--by week)."
                )
        numbers = {key: number for number, key in enumerate(self.parts)}
        return np.array([numbers[value_key(name)] for name in names], dtype=np.int16)

    def _kept(self, rows: Rows) -> Rows | tuple[int, list[str]]:
        self._held += sum(each.nbytes for each in rows.values())
        if self._held <= HELD_BYTES:
            return rows
        with file_errors("write to", Path(tempfile.gettempdir())):
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115 (see close)
            start = self._file.tell()
            for each in rows.values():
                np.save(self._file, each)
        return start, list(rows)

    def _loaded(self, piece: Rows | tuple[int, list[str]]) -> Rows:
        if isinstance(piece, dict):
            return piece
        assert self._file is not None
        self._file.seek(piece[0])
        return {name: np.load(self._file) for name in piece[1]}


def gather(
    heaps: Heaps, locator: Locator, parts: Sequence[Part], spread: Spread | None, most: int
) -> None:
    total, before = sum(part.size for part in parts), 0
    if spread is None:
        tasks = ((part, task) for part in parts for task in locator.tasks(part))
    else:
        batches = zip(parts, spread(locator, parts), strict=True)
        tasks = ((part, lambda x=x: x) for part, each in batches for x in each)
    last = parts[0]
    for part, found, pieces in side_by_side(partial(_dealt, *task) for task in tasks):
        before, last = before + (last.size if part is not last else 0), part
        heaps.add(found, pieces)
        done, rows = (before + found.done * part.size) / total, heaps.counts["suggestions"]
        # A file that is far too long is refused from its first rows.
        if rows > most or (rows > most / 50 and rows > 2 * most * done):
            raise too_many(part.name if len(parts) == 1 else "The export", most)
        announce("Reading the lists", done)


def too_many(name: str, most: int) -> FairEGMError:
    return FairEGMError(
        f"{quoted(name)} has more than the limit of {most:,} suggestions, so keep only the top of "
        "each list, a shorter period, or the lists of a random sample of people."
    )


def _dealt(part: Part, task: Callable[[], Located]) -> tuple[Part, Located, dict[int, Rows]]:
    found = task()
    rows, found.rows = found.rows, {}
    if not rows:
        return part, found, {}
    heaps = (rows["who"] // _PEOPLE_A_HEAP).astype(np.uint8)
    order, sizes = np.argsort(heaps, kind="stable"), np.bincount(heaps)
    chosen = enumerate(np.split(order, np.cumsum(sizes)[:-1]))
    pieces = {heap: {n: each[own] for n, each in rows.items()} for heap, own in chosen if len(own)}
    return part, found, pieces
