"""Faiss's inverted file: nodes go into cells around centres, and each looks in its nearest few."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import faiss
import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.threads import PARTS, run_parts
from fairegm_core.kernels.tuned.buffers import Array

_SAMPLE_A_CELL = 40
_QUERIES = 16_384


@dataclass(frozen=True, eq=False)
class Cells:
    centres: Array
    home: Ints
    """Each node's cell."""

    @cached_property
    def order(self) -> Ints:
        """The nodes, with those that are near each other together."""
        return np.argsort(self.home, kind="stable")


def make_cells(z: Array) -> Cells:
    count = 2 * math.isqrt(len(z))
    faiss.omp_set_num_threads(1)  # Our own threads share the work, in a fixed way.
    means = faiss.Kmeans(z.shape[1], count, niter=5, spherical=True, min_points_per_centroid=1)
    sample = generator(0, "cells").permutation(len(z))[: _SAMPLE_A_CELL * count]
    means.train(z[sample])
    centres = np.asarray(means.centroids)
    finder, home = _flat(centres), np.empty(len(z), dtype=np.int64)

    def assign(part: int) -> None:
        for rows in _batches(np.arange(len(z)), part):
            home[rows] = finder.search(z[rows], 1)[1][:, 0]

    run_parts(assign)
    return Cells(centres, home)


def search_cells(z: Array, cells: Cells, blocks: Ints, depths: Ints, probes: int) -> Array:
    """(nodes, Σ depths): the best of each block in the `probes` nearest cells, with no bans."""
    finder, indexes = _flat(cells.centres), dict[int, Any]()  # Faiss's types are those of its C++.
    probes = min(probes, len(cells.centres))
    for block in np.flatnonzero(depths).tolist():
        members = np.flatnonzero(blocks == block)
        index = faiss.IndexIVFFlat(
            finder, z.shape[1], len(cells.centres), faiss.METRIC_INNER_PRODUCT
        )
        vectors, homes = z[members], cells.home[members]
        index.add_core(len(members), *map(faiss.swig_ptr, (vectors, members, homes)))
        index.nprobe, indexes[block] = probes, index
    found, ends = np.full((len(z), depths.sum()), MISSING, dtype=np.int32), depths.cumsum()

    def search(part: int) -> None:
        for rows in _batches(cells.order, part):
            queries = z[rows]
            nearness, probed = finder.search(queries, probes)
            for block, index in indexes.items():
                depth = int(depths[block])
                best = index.search_preassigned(queries, depth, probed, nearness)[1]
                found[rows, ends[block] - depth : ends[block]] = best

    run_parts(search)
    return found


def _flat(vectors: Array) -> "faiss.IndexFlatIP":
    index = faiss.IndexFlatIP(vectors.shape[1])
    index.add(vectors)
    return index


def _batches(nodes: Ints, part: int) -> list[Ints]:
    faiss.omp_set_num_threads(1)  # The setting is each thread's own.
    return [
        nodes[at : at + _QUERIES] for at in range(part * _QUERIES, len(nodes), PARTS * _QUERIES)
    ]
