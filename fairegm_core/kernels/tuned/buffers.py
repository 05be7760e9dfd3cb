"""Handing tensors to compiled code, which checks no index."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from fairegm_core.kernels.jit import inlined
from fairegm_core.kernels.threads import PARTS
from fairegm_core.kernels.tuned.lanes import WIDTH, load, prefetch, spread, total

Array: TypeAlias = NDArray[Any]
Chunks: TypeAlias = tuple[int, ...]
"""Where each 16 dimensions of an embedding start. A tuple's length is part of its type, so a
kernel is compiled for each width, with its loops unrolled."""


def as_array(tensor: Tensor) -> Array:
    return np.ascontiguousarray(tensor.detach().numpy())


def chunks_of(z: Tensor | Array) -> Chunks:
    if z.shape[1] % WIDTH:
        raise ValueError(f"the tuned kernels need a multiple of {WIDTH} dimensions")
    return tuple(range(0, z.shape[1], WIDTH))


@inlined
def dot(z: Array, first: int, second: int, chunks: Chunks) -> float:
    """The score of two nodes."""
    width, sums = WIDTH * len(chunks), spread(0)
    for at in range(0, width, WIDTH):
        sums += load(z, first * width + at) * load(z, second * width + at)
    return total(sums)  # type: ignore[no-any-return]


@inlined
def prefetch_row(rows: Array, row: int, chunks: Chunks) -> None:
    for at in range(0, WIDTH * len(chunks), WIDTH):
        prefetch(rows, row * WIDTH * len(chunks) + at)


@inlined
def share(part: int, count: int) -> tuple[int, int]:
    """The start and end of one part of `count` items."""
    return count * part // PARTS, count * (part + 1) // PARTS
