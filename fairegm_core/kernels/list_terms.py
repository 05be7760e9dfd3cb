"""What one pass over every node's candidates gives the targeted schedule."""

from typing import NamedTuple

from torch import Tensor

from fairegm_core.common.arrays import Floats


class ListTerms(NamedTuple):
    divergence: float
    lost: float
    """The worth of the candidates that are below the cut."""
    places: Floats
    """How many places each group holds, over all the lists."""
    gradient: Tensor
    """Of `divergence + lost`."""
