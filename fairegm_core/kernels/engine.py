"""What a set of kernels must offer, and which set runs on which device."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels import plain, tuned
from fairegm_core.kernels.list_terms import Candidates, ListGoal, ListTerms
from fairegm_core.kernels.sparse import Pattern


class Kernels(Protocol):
    """None of these records gradients, or needs memory in proportion to n².

    `z` is (nodes, a multiple of 16) in float32, and s_vu = z_v · z_u. `blocks` gives each node a
    number below `count`: its group, with one last block for the nodes that have none.

    For `best_by_block` and `list_terms`, `z` may have twice as many rows: each node's vector as a
    viewer, and then each one's as a candidate.
    """

    def multiply(self, pattern: Pattern, values: Tensor, dense: Tensor) -> Tensor:
        """The sparse matrix times `dense`, whose width is 16 or a multiple of 32."""

    def dense_product(self, w_f: Tensor, first: Tensor) -> Tensor:
        """w_f @ first, which is (rows, 32)."""

    def transposed_product(self, w_f: Tensor, slope: Tensor) -> Tensor:
        """w_f.T @ slope."""

    def adam_step(
        self, w_f: Tensor, moments: Tensor, slope: Tensor, first: Tensor, rate: float, step: int
    ) -> Tensor:
        """Adam's step number `step` on w_f, in place, given the gradient `slope` of w_f @ first.
        `moments` holds its two running means. Returns the new w_f @ first."""

    def entry_dots(self, pattern: Pattern, left: Tensor, right: Tensor) -> Tensor:
        """left[row] · right[column] for each stored entry."""

    def softplus_pairs(self, z: Tensor, batch: int, with_gradient: bool) -> tuple[float, Tensor]:
        """Σ softplus(s_vu) over all ordered pairs, v = u too, inside each run of `batch` nodes,
        and its gradient, or zeros. `batch` is a multiple of 64, or at least the number of nodes."""

    def group_mass(
        self, z: Tensor, blocks: Ints, count: int
    ) -> tuple[Tensor, Callable[[Tensor], Tensor]]:
        """(nodes, count) in float64 on the CPU: Σ σ(s_vu) over each block's u ≠ v. With it comes
        the function from weights of that shape to the gradient of `(mass * weights).sum()`."""

    def best_by_block(
        self,
        z: Tensor,
        blocks: Ints,
        depths: Ints,
        banned: Pattern,
        hint: Tensor | None,
        receivers: Ints | None = None,
    ) -> Tensor:
        """(nodes, Σ depths): each node's `depths[b]` best-scored nodes of each block b, best
        first and padded with MISSING, without its row of `banned`. An earlier answer as `hint`
        may speed the search, and does not change it. With `receivers`, only their rows. A node
        whose block has no depth is in no list."""

    def list_terms(
        self, z: Tensor, candidates: Candidates, goal: ListGoal, softness: float
    ) -> ListTerms:
        """The loss is Σ over nodes and ks of weight · KL(mix ‖ q) + Σ_g price_g · q_g.

        q_g ∝ Σ σ((s_vu − t) / softness) over v's candidates in group g, where t is the k-th best
        score among all v's candidates. A group with no candidate for v is left out of both
        distributions, and a node with under k adds nothing. At k = `shown`, the loss also has
        Σ worth · σ((t − s_vu) / softness).
        """


@dataclass(frozen=True)
class Engine:
    device: torch.device
    kernels: Kernels

    @property
    def is_tuned(self) -> bool:
        return self.kernels is tuned

    def tensor(self, array: NDArray[np.generic]) -> Tensor:
        """On the device, and in float32 if it holds fractions: MPS has no float64."""
        dtype = torch.float32 if array.dtype.kind == "f" else None
        return torch.tensor(array, dtype=dtype, device=self.device)


def engine_for(device: torch.device) -> Engine:
    return Engine(device, tuned if device.type == "cpu" else plain)


def to_numpy(tensor: Tensor) -> NDArray[np.float32]:
    return tensor.detach().cpu().numpy()
