"""What the targeted schedule asks of one pass over every node's candidates, and what it gets."""

from typing import NamedTuple

from torch import Tensor

from fairegm_core.common.arrays import Floats, Ints


class ListGoal(NamedTuple):
    """A row is for the lists of one block: a group, or last those with none."""

    ks: tuple[int, ...]
    mix: Floats
    """(blocks, groups): what the divergence is measured from."""
    weights: Floats
    """Of the divergence at each k."""
    prices: Floats
    """(ks, blocks, groups): of each group's share of a list."""
    shown: int
    """The k at which losses and the hard divergence are counted."""
    least_slope: float = 0.0
    """A candidate whose score moves the loss by less, for each softness, need not be moved."""


class ListTerms(NamedTuple):
    loss: float
    gradient: Tensor
    divergence: float
    """Its part of the loss, but with every weight that is not 0 taken as 1."""
    hard_divergence: float
    """The same from whole places, as DP@k counts them."""
    flows: Floats
    """(ks, blocks, groups): how many places each group holds."""


class Candidates(NamedTuple):
    """What `Kernels.best_by_block` found, and for what."""

    best: Tensor
    blocks: Ints
    depths: Ints
    worth: Tensor | None = None
    """Of each, if it is among those shown."""
    order: Ints | None = None
    """The nodes with near ones together, which may speed the work."""
