"""A sparse matrix on any device. PyTorch's own sparse tensors do not run on Apple's MPS."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from scipy.sparse import csr_array
from torch import Tensor


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where the stored entries are, in row order."""

    starts: Tensor
    rows: Tensor
    columns: Tensor

    @property
    def height(self) -> int:
        return len(self.starts) - 1


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """A matrix and its transpose, which the backward pass needs."""

    pattern: Pattern
    values: Tensor
    transposed: Pattern
    transposed_values: Tensor
    transposed_order: Tensor

    def flip(self, values: Tensor) -> Tensor:
        """One value for each stored entry, put in the transpose's order."""
        return values.index_select(0, self.transposed_order)


def sparse_matrix(matrix: "csr_array[Any]", device: torch.device) -> SparseMatrix:
    positions = csr_array((np.arange(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    flipped = positions.T.tocsr()
    values = torch.tensor(matrix.data, dtype=torch.float32, device=device)
    order = torch.tensor(flipped.data, device=device)
    return SparseMatrix(
        _pattern(matrix, device), values, _pattern(flipped, device), values[order], order
    )


def _pattern(matrix: "csr_array[Any]", device: torch.device) -> Pattern:
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    parts = (matrix.indptr, rows, matrix.indices)
    return Pattern(*(torch.tensor(part, dtype=torch.int32, device=device) for part in parts))
