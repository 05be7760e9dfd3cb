"""Links taken out of the training links, to tell when training stops helping."""

import math
from dataclasses import dataclass

import numpy as np
from torch import Tensor

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels.sparse import SparseMatrix
from fairegm_core.measure.utility import both_directions
from fairegm_core.training.task import Task, normalised_adjacency
from fairegm_core.values.standard import LIST_LENGTH

SHARE = 0.1
MOST_LINKS = 1000


@dataclass(frozen=True, eq=False)
class Validation:
    task: Task
    pairs: Ints
    """Each validation link in both directions."""
    rest: SparseMatrix
    """Â without them."""

    def miss(self, z: Tensor) -> float:
        """0 if each link heads its list, and 1 if none is in it. Place r earns 1 / log2(r + 1)."""
        receivers, rows = np.unique(self.pairs[:, 0], return_inverse=True)
        everyone, depths = np.zeros_like(self.task.blocks), np.array([LIST_LENGTH])
        lists = self.task.engine.kernels.best_by_block(
            z, everyone, depths, self.rest.pattern, None, receivers
        )
        _, places = np.nonzero(lists.cpu().numpy()[rows] == self.pairs[:, 1:])
        return 1 - float((1 / np.log2(places + 2)).sum()) / len(self.pairs)


def hold_out(task: Task, rng: np.random.Generator) -> Validation:
    links = task.network.train
    held = rng.choice(len(links), min(math.ceil(SHARE * len(links)), MOST_LINKS), replace=False)
    rest = normalised_adjacency(np.delete(links, held, axis=0), task.size, task.engine.device)
    return Validation(task, both_directions(links[held]), rest)
