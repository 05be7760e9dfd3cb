"""Which suggestions are drawn on the network."""

import numpy as np

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.seeds import generator

MOST_DRAWN = 600


def drawn_suggestions(lists: Ints, nodes: Ints, k: int) -> Ints:
    """(count, 2): a receiver among `nodes`, and whoever is at one random place of its top k.

    First places alone would hide a repair, which works mostly further down. The receivers and
    places are the same for every run, so a line moves only if its suggestion has changed.
    """
    random = generator(0, "drawn suggestions")
    receivers = random.permutation(nodes)[:MOST_DRAWN]
    top = lists[receivers, :k]
    suggested = top[np.arange(len(top)), random.integers(top.shape[1], size=len(top))]
    return np.compress(suggested != MISSING, np.column_stack([receivers, suggested]), axis=0)
