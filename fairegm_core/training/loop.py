"""What every method is given, what it hands back, and what all training loops share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.nearest import Search
from fairegm_core.measure.aim import Aim, aim_of
from fairegm_core.measure.verdict import Verdict, judge
from fairegm_core.training.losses import (
    is_sampled,
    link_divergence,
    link_divergence_of,
    reconstruction_loss,
)
from fairegm_core.training.task import Task
from fairegm_core.values.lists import one_each
from fairegm_core.values.progress import OnStep, Phase, Step
from fairegm_core.values.rates import Rates
from fairegm_core.values.recommenders import RECOMMENDERS, Recommender, own_recommender
from fairegm_core.values.result import FeatureShift, LinkWeights
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import Standard

_LARGEST_COORDINATE = 1e5
_WATCH_EVERY = 10
_WATCHED_RECEIVERS = 128


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    task: Task
    settings: Settings
    rates: Rates
    on_step: OnStep
    standard: Standard
    """That of the finished audit."""

    @property
    def recommender(self) -> Recommender:
        if self.task.vectors is not None:
            return own_recommender(self.task.vectors.width)
        return RECOMMENDERS[self.settings.recommender]

    @cached_property
    def aim(self) -> Aim:
        return aim_of(self.task.network, self.settings.aim)

    def verdict(self, lists: Ints) -> Verdict:
        return judge(one_each(lists), self.task.network, self.aim, self.standard)


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """A trained recommender, frozen, and cut open at the first layer, where the repairs act."""

    projected: Tensor
    """F W1, with any learned vectors: (nodes, width)."""
    mixed: Tensor
    """Â F W1."""
    finish: Callable[[Tensor], Tensor]
    """From `mixed`, or a modification of it, to Z. Where a node has another vector as a candidate
    than as a viewer, the candidates' rows follow the viewers'."""
    first: Tensor | None
    """W1, or None where W_f has no features to act on."""
    unit: Tensor | None = None
    """(nodes, 1): the size of each node's numbers in `mixed`, where only their direction counts."""
    steer: Callable[[Tensor], Tensor] = lambda rows: rows
    """A linear map of a shift's rows, where some directions move the scores more than others."""
    sharpness: float = 1.0
    """A score times this is a logit."""
    first_softness: float = 1.0
    """A factor on the softness that a repair's cut starts with."""
    lists: Ints = field(default_factory=lambda: np.empty((0, 0), dtype=np.int32))
    """Its own, once they have been made."""

    @cached_property
    def z(self) -> Tensor:
        return self.finish(self.mixed)


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A trained recommender that scores a pair by the dot product of its embeddings."""

    z: Tensor
    modification: FeatureShift | LinkWeights | None = None
    search: Search | None = None
    """The one that training used, from which the search for the lists can start."""
    lists: "ReadyLists | None" = None
    """If they have been made already."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ReadyLists:
    """A recommender that makes its own lists."""

    lists: Ints
    scores: Floats
    score_pairs: Callable[[Ints], Floats] | None = None
    threshold: float | None = None
    """F1's, where it cannot be fitted on the training pairs' scores."""
    overlap: float | None = None
    """Where the search was approximate: the share of the exact answer that it found."""
    notes: tuple[str, ...] = ()


def checked(z: Tensor) -> Tensor:
    """The embeddings, unless they have blown up."""
    lowest, highest = z.detach().aminmax()
    if not -_LARGEST_COORDINATE < lowest <= highest < _LARGEST_COORDINATE:  # NaN fails too
        raise _diverged()
    return z


def report(
    run: Run, phase: Phase, epoch: int, epochs: int, z: Tensor | None, **known: Tensor | float
) -> None:
    """Tell the caller the losses of this epoch. Now and then, work out L_R and L_D from `z`."""
    task = run.task
    with torch.no_grad():
        if z is not None and (epoch == 1 or epoch == epochs or epoch % _WATCH_EVERY == 0):
            z = z.detach()  # or L_D would keep its tiles for a gradient that nobody takes
            rng = generator(0, "watch")  # the same sample each time, so that the curve is smooth
            if "reconstruction_loss" not in known:
                known["reconstruction_loss"] = reconstruction_loss(task, z, rng)
            if "link_divergence" not in known:
                known["link_divergence"] = (
                    link_divergence_of(task, z, rng.permutation(task.size)[:_WATCHED_RECEIVERS])
                    if is_sampled(task)
                    else link_divergence(task, z)
                )
        losses = {name: float(loss) for name, loss in known.items()}
    if not all(abs(loss) < torch.inf for loss in losses.values()):
        raise _diverged()
    run.on_step(Step(phase, epoch, epochs, losses, estimated=is_sampled(task)))


def _diverged() -> FairEGMError:
    return FairEGMError(
        "Training became unstable and was stopped, so there is no result. "
        "Try a smaller λ_f, or the targeted schedule, and check the features for huge numbers."
    )
