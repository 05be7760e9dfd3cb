"""The impact ratio: each group's exposure over that of the most exposed group."""

from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.measure.measures import SMALLEST_GROUP
from fairegm_core.measure.parity import exposure
from fairegm_core.values.problem import Network


@dataclass(frozen=True, eq=False)
class Impact:
    ratios: Floats
    highest: int
    lowest: int
    """Both among the groups that are large enough to judge, if two are. One popular member of a
    tiny group would otherwise set the bar for all."""

    @property
    def least(self) -> float:
        return float(self.ratios[self.lowest])


def impact(lists: Ints, network: Network, k: int) -> Impact | None:
    exposures = exposure(lists, network, k)
    if exposures is None:
        return None
    judged = np.flatnonzero(network.group_sizes >= SMALLEST_GROUP)
    if len(judged) < 2 or not exposures[judged].any():
        judged = np.arange(len(exposures))
    highest, lowest = judged[exposures[judged].argmax()], judged[exposures[judged].argmin()]
    return Impact(exposures / exposures[highest], int(highest), int(lowest))
