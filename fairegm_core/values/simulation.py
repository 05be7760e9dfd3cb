"""What a simulation made. Every curve is worked out from its new links."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.values.problem import Network
from fairegm_core.values.scenario import Scenario

ARMS = {"none": "No recommender", "baseline": "Plain recommender", "repaired": "Repaired"}
NONE, PLAIN, REPAIRED = range(3)


class Rounds(NamedTuple):
    """Some rounds of some seeds."""

    added: Ints
    """(links, 6): assumption, arm, seed from 0 on, round from 1 on, source, target."""
    exposure: Floats
    """(rounds, seeds, assumptions, 2, groups): in the plain lists and in the repaired ones."""
    met: Ints
    """(rounds, seeds, assumptions): 1 where the repaired lists were within the tolerance."""


def joined(parts: Sequence[Rounds], *, of_seeds: bool = False) -> Rounds:
    """One after another, or else side by side."""
    added, exposure, met = zip(*parts, strict=True)
    axis = int(of_seeds)
    return Rounds(np.concatenate(added), np.concatenate(exposure, axis), np.concatenate(met, axis))


@dataclass(frozen=True, eq=False)
class Simulation:
    scenario: Scenario
    network: Network
    """As it was at the start."""
    rounds: Rounds

    @property
    def done(self) -> int:
        return len(self.rounds.met)

    def new_links(self, assumption: int = 0) -> pd.DataFrame:
        """Under the first value of `across`, or the second. The source is the one who accepted."""
        rows = self.rounds.added[self.rounds.added[:, 0] == assumption, 1:]
        arm, seed, number, source, target = rows[np.lexsort(rows.T[::-1])].T
        ids = np.array(self.network.ids, dtype=object)
        return pd.DataFrame(
            {
                "arm": np.array(list(ARMS), dtype=object)[arm],
                "seed": seed.astype(np.int64) + self.scenario.seed,
                "round": number,
                "source": ids[source],
                "target": ids[target],
            }
        )
