"""The two forms of W_f: a shift of the first layer (GFO, CFO), and weights on its links (FEW)."""

from dataclasses import dataclass
from typing import TypeAlias

from torch import Tensor

from fairegm_core.kernels.engine import to_numpy
from fairegm_core.training.recommenders.encoder import convolve
from fairegm_core.training.task import Task
from fairegm_core.values.result import FeatureShift, LinkWeights


@dataclass(frozen=True, eq=False)
class Shift:
    """GFO's W_f, or CFO's A* and F*."""

    left: Tensor
    right: Tensor | None = None

    @property
    def parameters(self) -> list[Tensor]:
        return [self.left] if self.right is None else [self.left, self.right]

    def mix(self, task: Task, projected: Tensor, first: Tensor | None) -> Tensor:
        """`projected` is F W1 and `first` is W1, or None if W_f has 32 columns already."""
        shift = self.parameters[-1] if first is None else self.parameters[-1] @ first
        return convolve(task, projected) + (shift if self.right is None else self.left @ shift)

    def export(self, task: Task) -> FeatureShift:
        right = None if self.right is None else to_numpy(self.right)
        return FeatureShift(left=to_numpy(self.left), right=right, feature_names=task.feature_names)


@dataclass(frozen=True, eq=False)
class Reweighting:
    """FEW's W_f, or its logarithm, which keeps every weight positive."""

    values: Tensor
    logarithmic: bool = False

    @property
    def parameters(self) -> list[Tensor]:
        return [self.values]

    @property
    def weights(self) -> Tensor:
        return self.values.exp() if self.logarithmic else self.values

    def mix(self, task: Task, projected: Tensor, first: Tensor | None) -> Tensor:
        return convolve(task, projected, task.adjacency.values * self.weights)

    def export(self, task: Task) -> LinkWeights:
        # Row v of Â gathers from its columns u, so entry (v, u) is what u passes to v.
        pattern = task.adjacency.pattern
        sources, targets = pattern.columns.cpu().numpy(), pattern.rows.cpu().numpy()
        return LinkWeights(sources=sources, targets=targets, weights=to_numpy(self.weights))


Modification: TypeAlias = Shift | Reweighting
