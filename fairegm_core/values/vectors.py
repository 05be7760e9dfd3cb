"""The vectors of a user's own model, lined up with the people."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.values.origin import Origin

SIMILARITIES = ("dot", "cosine")


@dataclass(frozen=True, eq=False, kw_only=True)
class VectorFile:
    """The viewers' file as it was given, so that repaired numbers can take the old ones' places."""

    parts: tuple[tuple[str, bytes], ...]
    """The name and the contents of each."""
    columns: tuple[str, ...]
    """Those that hold the numbers."""
    nodes: Ints
    """Each row's node, or MISSING for a row that is left out."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Vectors:
    viewers: Floats
    """(nodes, width). Someone with no vector has zeros."""
    candidates: Floats | None
    """A second tower, which no repair moves. None where the viewers' vectors serve as both."""
    similarity: str
    file: VectorFile
    later: Ints
    """Links that formed after the vectors were made."""
    notes: tuple[str, ...]
    origin: Origin

    @property
    def width(self) -> int:
        return int(self.viewers.shape[1])

    @property
    def offered(self) -> Floats:
        """The vectors that are searched."""
        return self.viewers if self.candidates is None else self.candidates

    @cached_property
    def lengths(self) -> Floats:
        return lengths_of(self.viewers)


def lengths_of(rows: Floats) -> Floats:
    """(rows, 1), in float64, with 1 for a row of zeros."""
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows, dtype=np.float64))[:, None]
    return np.where(lengths > 0, lengths, 1)


def directions(rows: Floats) -> Floats:
    return rows / lengths_of(rows)
