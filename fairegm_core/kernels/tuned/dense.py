"""Dense products on every core. Joint GFO needs four of them an epoch, each as large as W_f."""

import numpy as np
import torch
from torch import Tensor

from fairegm_core.kernels.threads import PARTS, run_parts

_FEW_PRODUCTS = 10_000_000


def dense_product(left: Tensor, right: Tensor) -> Tensor:
    rows, factor = left.detach().numpy(), right.detach().numpy()
    product = np.empty((len(rows), factor.shape[1]), dtype=np.float32)

    def multiply_part(part: int) -> None:
        own = slice(len(rows) * part // PARTS, len(rows) * (part + 1) // PARTS)
        np.matmul(rows[own], factor, out=product[own])

    run_parts(multiply_part, small=rows.size * factor.shape[1] < _FEW_PRODUCTS)
    return torch.from_numpy(product)
