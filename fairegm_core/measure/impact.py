"""The impact ratio: each group's exposure over that of the most exposed group."""

from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import Floats
from fairegm_core.measure.chance import SMALLEST_GROUP
from fairegm_core.measure.top import Top
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network


@dataclass(frozen=True, eq=False)
class Impact:
    ratios: Floats
    highest: int
    lowest: int
    """Both among the groups that are large enough to test, if two are. One popular member of a
    tiny group would otherwise set the bar for all."""

    @property
    def least(self) -> float:
        return float(self.ratios[self.lowest])


def impact(lists: Lists, network: Network, k: int) -> Impact | None:
    exposures = Top(lists, network, k).values("exposure")
    if np.isnan(exposures).any():
        return None
    judged = np.flatnonzero(network.group_sizes >= SMALLEST_GROUP)
    if len(judged) < 2 or not exposures[judged].any():
        judged = np.arange(len(exposures))
    highest, lowest = judged[exposures[judged].argmax()], judged[exposures[judged].argmin()]
    return Impact(exposures / exposures[highest], int(highest), int(lowest))
