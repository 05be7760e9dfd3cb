"""Adam, by PyTorch's own update but without its `Optimizer` class.

That class imports the compiler, which takes longer than a small audit, and each of its steps
wakes the GPU even where the CPU trains.
"""

import math
from collections.abc import Iterable

import torch
from torch import Tensor
from torch.optim.adam import adam

from fairegm_core.kernels.adam import BETAS, EPSILON


class Adam:
    def __init__(
        self, parameters: Iterable[Tensor], rate: float, betas: tuple[float, float] = BETAS
    ) -> None:
        self.parameters, self.rate, self.betas = list(parameters), rate, betas
        device = self.parameters[0].device
        self.fused = device.type != "mps"
        self.means = [torch.zeros_like(each) for each in self.parameters]
        self.squares = [torch.zeros_like(each) for each in self.parameters]
        counted_on = device if self.fused else "cpu"
        self.steps = [torch.zeros((), device=counted_on) for _ in self.parameters]

    @torch.no_grad()
    def step(self) -> None:
        """Uses the gradients up."""
        gradients = [each.grad for each in self.parameters if each.grad is not None]
        if gradients:
            adam(
                *(self.parameters, gradients, self.means, self.squares, [], self.steps),
                fused=self.fused,
                amsgrad=False,
                beta1=self.betas[0],
                beta2=self.betas[1],
                lr=self.rate,
                weight_decay=0,
                eps=EPSILON,
                maximize=False,
            )
        for each in self.parameters:
            each.grad = None

    def decay(self, step: int, steps: int, last: float = 0.0) -> None:
        """Lowers the rate along half a cosine that ends at `last`, from step − 1 to `step`."""
        now, before = (1 + math.cos(math.pi * at / steps) for at in (step, step - 1))
        self.rate = last + now / before * (self.rate - last)


def descend(loss: Tensor, *optimisers: Adam) -> None:
    torch.autograd.backward(loss)
    for optimiser in optimisers:
        optimiser.step()
