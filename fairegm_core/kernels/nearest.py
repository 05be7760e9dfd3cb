"""Finding each node's best-scored nodes again and again, as the embeddings move."""

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Bools, Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.common.status import announce
from fairegm_core.kernels.cells import make_cells, search_cells
from fairegm_core.kernels.engine import Engine, to_numpy
from fairegm_core.kernels.sparse import Pattern
from fairegm_core.kernels.tuned.buffers import Array
from fairegm_core.kernels.tuned.refine import refine

LEAST_OVERLAP = 0.95
CHECKED = 1000
"""Receivers whose exact lists are worked out too."""
_TIE = 1e-6
_WORTHWHILE = 0.1
"""The share of what is missing that a turn of `refine` must find, or more cells are probed."""


class Search:
    """Exact. The arguments and the answers are those of `Kernels.best_by_block`.

    `present` is (2, nodes): who gets a list, and who can be in one. None is everyone.
    """

    def __init__(
        self,
        engine: Engine,
        blocks: Ints,
        depths: Ints,
        banned: Pattern,
        present: Bools | None = None,
    ) -> None:
        self.engine, self.depths, self.banned, self.size = engine, depths, banned, len(blocks)
        present = np.ones((2, self.size), bool) if present is None else present
        self.viewers: Bools = present[0]
        # One more block, with no depth, holds those who are in no list.
        self.blocks, self.every_depth = (
            np.where(present[1], blocks, len(depths)),
            np.append(depths, 0),
        )
        self.best: Tensor | None = None
        self.order: Ints | None = None
        """The nodes, with near ones together, where that is known."""

    def follow(self, z: Tensor) -> Tensor:
        """An answer that is good enough to train on."""
        self.best = self._exact(z, self.best)
        return self.best

    def settle(self, z: Tensor, earlier: "Search | None" = None) -> tuple[Ints, float | None]:
        """An answer to report, and its overlap with the exact one if it is not that."""
        return self._exact(z, None).cpu().numpy(), None

    def _exact(self, z: Tensor, hint: Tensor | None, receivers: Ints | None = None) -> Tensor:
        best = self.engine.kernels.best_by_block(
            z, self.blocks, self.depths, self.banned, hint, receivers
        )
        listless = ~self.viewers if receivers is None else ~self.viewers[receivers]
        return best.masked_fill_(self.engine.tensor(listless[:, None]), MISSING)


class ApproximateSearch(Search):
    """On the CPU, without visiting every pair. The nearest cells propose nodes, and
    `refine` adds those near the ones found."""

    turn = 0

    def follow(self, z: Tensor) -> Tensor:
        vectors = to_numpy(z)
        if self.best is None:
            offered = self._refined(vectors, self._proposed(vectors, probes=1))
        else:
            offered = self.best.cpu().numpy()
        self.best = torch.from_numpy(self._refined(vectors, offered)).to(z.device)
        return self.best

    def settle(self, z: Tensor, earlier: Search | None = None) -> tuple[Ints, float | None]:
        """Raises the effort until a sample leaves little doubt that the overlap is high enough."""
        vectors, rng = to_numpy(z), generator(0, "overlap")
        viewers = np.flatnonzero(self.viewers)
        sample = np.sort(rng.choice(viewers, min(CHECKED, len(viewers)), replace=False))
        exact = self._exact(z, None, sample).cpu().numpy()
        if earlier is None or earlier.best is None:
            best, probes = self._proposed(vectors, probes=1), 1
        else:
            best, probes, self.order = earlier.best.cpu().numpy(), 1, earlier.order
        before = 0.0
        while probes**2 < self.size:  # Beyond that, half of the nodes are in the probed cells.
            best = self._refined(vectors, best)
            each = overlaps(
                vectors[sample], vectors[-self.size :], best[sample], exact, self.depths
            )
            overlap = float(each.mean())
            announce(f"Searching: {overlap:.0%} of the exact lists found so far")
            if overlap - 3 * each.std() / len(each) ** 0.5 > LEAST_OVERLAP:
                return self._filled(z, best), overlap
            if overlap - before < _WORTHWHILE * (1 - before):
                probes *= 4
                best = np.hstack([best, self._proposed(vectors, probes)])
            before = overlap
        return super().settle(z)[0], 1.0

    def _filled(self, z: Tensor, best: Array) -> Array:
        """A node in a small, closed circle may have met too few others, and gets exact answers."""
        sizes = np.bincount(self.blocks, minlength=len(self.every_depth))[:-1]
        bans = self.banned.starts.diff().cpu().numpy()
        fewest = np.clip(sizes - bans[:, None], 0, self.depths).sum(axis=1) * self.viewers
        if len(short := np.flatnonzero((best != MISSING).sum(axis=1) < fewest)):
            best[short] = self._exact(z, None, short).cpu().numpy()
        return best

    def _proposed(self, z: Array, probes: int) -> Array:
        cells = make_cells(z[-self.size :])
        self.order = cells.order
        return search_cells(z, cells, self.blocks, self.every_depth, probes)

    def _refined(self, z: Array, offered: Array) -> Array:
        assert self.order is not None
        bans = self.banned.starts.cpu().numpy(), self.banned.columns.cpu().numpy()
        self.turn += 1
        best = refine(z, self.blocks, self.every_depth, bans, offered, self.order, self.turn)
        best[~self.viewers] = MISSING
        return best


def overlaps(receivers: Array, z: Array, found: Ints, exact: Ints, depths: Ints) -> Floats:
    """For each receiver, the share of its exact answer that was found. Of nodes that tie for the
    last place, any will do."""

    def scores(lists: Ints, empty: float) -> Floats:
        return np.where(lists == MISSING, empty, np.einsum("vd,vsd->vs", receivers, z[lists]))

    ours, theirs = scores(found, -np.inf), scores(exact, np.inf)
    hits = sum(
        (ours[:, block] >= theirs[:, block].min(axis=1, keepdims=True) - _TIE).sum(axis=1)
        for block in np.split(np.arange(depths.sum()), depths.cumsum()[:-1])
        if len(block)
    )
    wanted = (exact != MISSING).sum(axis=1)
    return np.where(wanted > 0, hits / np.maximum(wanted, 1), 1.0)
