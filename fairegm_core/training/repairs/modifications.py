"""The two forms of W_f: a shift of the first layer (GFO, CFO), and weights on its links (FEW)."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import torch
from torch import Tensor

from fairegm_core.kernels.engine import to_numpy
from fairegm_core.training.loop import Baseline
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

    def apply(self, task: Task, baseline: Baseline) -> Tensor:
        """With W1 frozen, W_f acts only through W_f W1. So that is what these parameters are."""
        left, right = self._factors(baseline)
        return baseline.mixed + (left if right is None else left @ right)

    def settled(self, baseline: Baseline) -> "Shift":
        """A copy of what `apply` adds, as the W_f of least norm whose product with W1 it is."""
        left, right = self._factors(baseline)
        if baseline.first is not None:
            first = baseline.first
            inverse = torch.linalg.pinv(first.cpu().double()).float().to(first.device)
            right = inverse if right is None else right @ inverse
        return Shift(left.detach().clone(), None if right is None else right.detach().clone())

    def _factors(self, baseline: Baseline) -> tuple[Tensor, Tensor | None]:
        left = self.left if baseline.unit is None else self.left * baseline.unit
        if self.right is None:
            return baseline.steer(left), None
        return left, baseline.steer(self.right)

    def export(self, task: Task) -> FeatureShift:
        right = None if self.right is None else to_numpy(self.right)
        left = to_numpy(self.left)
        if task.vectors is not None:  # In the user's own units.
            left = (left * task.vectors.lengths).astype(task.vectors.viewers.dtype)
        return FeatureShift(left=left, right=right, feature_names=task.feature_names)


@dataclass(frozen=True, eq=False)
class Reweighting:
    """FEW's W_f, or its logarithm, which keeps every weight positive."""

    values: Tensor
    logarithmic: bool = False
    most: float | None = None
    """The furthest that a weight may go from 1, as a factor either way."""

    @property
    def parameters(self) -> list[Tensor]:
        return [self.values]

    @property
    def weights(self) -> Tensor:
        if self.most is not None:
            return (math.log(self.most) * (self.values / math.log(self.most)).tanh()).exp()
        return self.values.exp() if self.logarithmic else self.values

    def mix(self, task: Task, projected: Tensor, first: Tensor | None) -> Tensor:
        return convolve(task, projected, task.adjacency.values * self.weights)

    def apply(self, task: Task, baseline: Baseline) -> Tensor:
        return self.mix(task, baseline.projected, None)

    def settled(self, baseline: Baseline) -> "Reweighting":
        return Reweighting(self.weights.detach().clone())

    def export(self, task: Task) -> LinkWeights:
        # Row v of Â gathers from its columns u, so entry (v, u) is what u passes to v.
        pattern = task.adjacency.pattern
        sources, targets = pattern.columns.cpu().numpy(), pattern.rows.cpu().numpy()
        return LinkWeights(sources=sources, targets=targets, weights=to_numpy(self.weights))


Modification: TypeAlias = Shift | Reweighting
