"""Names for the array types that the steps hand to each other, and their mark for a gap."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]

MISSING = -1
"""In an array of groups, a node with no group. In an array of lists, an empty slot."""


def compact(codes: Ints) -> tuple[Ints, Ints]:
    """The codes numbered from 0 with none unused, and the old code of each. Gaps stay."""
    used = np.unique(codes[codes != MISSING])
    return np.where(codes == MISSING, MISSING, np.searchsorted(used, codes)), used
