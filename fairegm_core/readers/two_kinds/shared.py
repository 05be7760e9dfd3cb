"""Links between nodes of one kind that share enough nodes of the other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_COMPARISONS, MAX_LINKS
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import quoted
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.two_kinds.sides import Side

_BLOCK_WORK = 4_000_000
_SAMPLE_WORK = 20_000_000
_SPARSE_SHARE = 0.2
_SPARSE_LINKS_A_NODE = 25


@dataclass(frozen=True, eq=False)
class Counts:
    nodes: int
    links: Ints
    """At place N, how many pairs share at least N. The last is 0."""
    exact: bool
    """Or estimated from evenly spaced nodes."""

    def at(self, least: int) -> int:
        return int(self.links[min(least, len(self.links) - 1)])

    @property
    def proposal(self) -> int:
        """The lowest N that gives a sparse graph, or else the highest that gives any link."""
        pairs = self.nodes * (self.nodes - 1) / 2
        most = min(_SPARSE_SHARE * pairs, _SPARSE_LINKS_A_NODE * self.nodes, MAX_LINKS)
        least = 1 + int((self.links[1:] <= most).argmax())
        return least if self.at(least) else max(least - 1, 1)


def count_shared(kept: Side, other: Side) -> Counts:
    """Quick at any size, since it builds no link."""
    _, matrix = _memberships(kept, other)
    size = matrix.shape[0]
    step = 1 + int(_work(matrix).sum()) // _SAMPLE_WORK
    rows = np.arange(0, size, step)
    tally = np.zeros(int(np.diff(matrix.indptr).max()) + 2)
    for first, second, shared in _products(matrix, rows):
        tally += np.bincount(shared[first != second], minlength=len(tally))
    at_least = np.cumsum(tally[::-1])[::-1] * size / len(rows) / 2
    return Counts(size, np.rint(at_least).astype(np.int64), exact=step == 1)


def link_shared(links: Links, kept: Side, other: Side, least: int) -> Links:
    if least < 1:
        raise FairEGMError("Two nodes must share at least 1 to be linked (--link-shared).")
    name, counts = quoted(links.table.name), count_shared(kept, other)
    advice = f"so choose another number, such as {counts.proposal} (--link-shared)."
    too_many = FairEGMError(
        f"Linking those in {name} who share at least {least:,} gives more than the limit of "
        f"{MAX_LINKS:,} links, {advice}"
    )
    if counts.at(least) > MAX_LINKS * (1 if counts.exact else 1.5):
        raise too_many
    nodes, matrix = _memberships(kept, other)
    able = np.flatnonzero(np.diff(matrix.indptr) >= least)
    matrix = matrix[able]
    if _work(matrix).sum() > MAX_COMPARISONS:
        raise FairEGMError(
            f"Finding what those in {name} share takes more than the limit of "
            f"{MAX_COMPARISONS:,} comparisons, so leave out the most popular things."
        )
    parts, total = [], 0
    for first, second, shared in _products(matrix, np.arange(len(able))):
        linked = (shared >= least) & (first < second)
        parts.append(np.column_stack([able[first[linked]], able[second[linked]]]))
        if (total := total + len(parts[-1])) > MAX_LINKS:
            raise too_many
    if total == 0:
        raise FairEGMError(f"No two nodes in {name} share as many as {least:,}, {advice}")
    note = Weighty(
        f"{name} joins two kinds of node. Kept {_called(kept, 'one kind')}, and linked two of them "
        f"when they share at least {least:,} of {_called(other, 'the other')}. Such a link means "
        "“has things in common”, and not that they know each other. Recommendations of the "
        "things themselves are not audited."
    )
    return replace(
        links,
        ids=links.ids[nodes],
        pairs=np.concatenate(parts),
        rows=None,
        row_ends=None,
        notes=(note, *links.notes),
    )


def _called(side: Side, otherwise: str) -> str:
    return f"the kind {quoted(side.name)}" if side.name else otherwise


def _memberships(kept: Side, other: Side) -> tuple[Ints, "csr_array[np.int32]"]:
    """The kept nodes, and a row of 0 and 1 for each."""
    nodes, rows = np.unique(kept.ends, return_inverse=True)
    matrix = csr_array((np.ones(len(rows), dtype=np.int32), (rows, other.ends)))
    matrix.data[:] = 1  # Rating one film twice is not sharing two.
    return nodes, matrix


def _work(matrix: "csr_array[np.int32]") -> Ints:
    """For each row, how many products it takes to compare it with all the others."""
    holders = np.bincount(matrix.indices, minlength=matrix.shape[1])
    return np.asarray(matrix @ holders)


def _products(matrix: "csr_array[np.int32]", rows: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Each of `rows`, another row, and how much they share, in blocks that fit in memory."""
    transposed = csr_array(matrix.T)
    blocks = np.cumsum(np.minimum(_work(matrix)[rows], matrix.shape[0])) // _BLOCK_WORK
    for block in np.split(rows, np.flatnonzero(np.diff(blocks)) + 1):
        product = (matrix[block] @ transposed).tocoo()
        yield block[product.row], product.col, product.data
