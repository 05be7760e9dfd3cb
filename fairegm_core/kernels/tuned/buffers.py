"""Handing tensors to compiled code, which checks no index."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from fairegm_core.kernels.jit import inlined
from fairegm_core.kernels.threads import PARTS
from fairegm_core.kernels.tuned.lanes import WIDTH

Array: TypeAlias = NDArray[Any]


def as_array(tensor: Tensor) -> Array:
    return np.ascontiguousarray(tensor.detach().numpy())


def as_embeddings(z: Tensor) -> Array:
    if z.shape[1] != WIDTH:
        raise ValueError(f"the tuned kernels need {WIDTH} dimensions, not {z.shape[1]}")
    return as_array(z)


@inlined
def share(part: int, count: int) -> tuple[int, int]:
    """The start and end of one part of `count` items."""
    return count * part // PARTS, count * (part + 1) // PARTS
