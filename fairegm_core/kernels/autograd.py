"""The kernels as operations that PyTorch can differentiate."""

from typing import Any, cast

import torch
from torch import Tensor

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels.engine import Engine
from fairegm_core.kernels.sparse import SparseMatrix


def multiply(
    engine: Engine, matrix: SparseMatrix, dense: Tensor, values: Tensor | None = None
) -> Tensor:
    """matrix @ dense. `values` replaces the matrix's stored entries, and can be trained."""
    return _apply(_Multiply, dense, values, engine, matrix)


def known_product(engine: Engine, w_f: Tensor, first: Tensor, product: Tensor) -> Tensor:
    """w_f @ first as a function of `first`, where a kernel has already worked it out."""
    return _apply(_KnownProduct, first, w_f, product, engine)


def entry_scores(engine: Engine, pairs: SparseMatrix, z: Tensor) -> Tensor:
    """z_u · z_v for each stored entry (u, v)."""
    return _apply(_EntryScores, z, engine, pairs)


def group_mass(engine: Engine, z: Tensor, blocks: Ints, count: int) -> Tensor:
    return _apply(_GroupMass, z, engine, blocks, count)


def log_sum_exp(queries: Tensor, keys: Tensor) -> Tensor:
    """log Σ exp(query · key) over the keys, for each query. The scores are never all stored."""
    return _apply(_LogSumExp, queries, keys)


def with_gradient(z: Tensor, value: float, gradient: Tensor) -> Tensor:
    """A scalar function of z whose value and gradient a kernel has already worked out."""
    return _apply(_Known, z, value, gradient)


def _apply(function: Any, *arguments: object) -> Tensor:
    return cast(Tensor, function.apply(*arguments))


class _Multiply(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any, dense: Tensor, values: Tensor | None, engine: Engine, matrix: SparseMatrix
    ) -> Tensor:
        ctx.save_for_backward(dense, values)
        ctx.rest = engine.kernels, matrix
        entries = matrix.values if values is None else values
        return engine.kernels.multiply(matrix.pattern, entries, dense)

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        (dense, values), (kernels, matrix) = ctx.saved_tensors, ctx.rest
        of_dense = of_values = None
        if ctx.needs_input_grad[0]:
            entries = matrix.transposed_values if values is None else matrix.flip(values)
            of_dense = kernels.multiply(matrix.transposed, entries, slope)
        if ctx.needs_input_grad[1]:
            of_values = kernels.entry_dots(matrix.pattern, slope, dense)
        return of_dense, of_values, None, None


class _KnownProduct(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, first: Tensor, w_f: Tensor, product: Tensor, engine: Engine) -> Tensor:
        ctx.rest = engine.kernels, w_f
        return product.clone()

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        kernels, w_f = ctx.rest
        return kernels.transposed_product(w_f, slope), None, None, None


class _EntryScores(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, z: Tensor, engine: Engine, pairs: SparseMatrix) -> Tensor:
        ctx.save_for_backward(z)
        ctx.rest = engine.kernels, pairs
        return engine.kernels.entry_dots(pairs.pattern, z, z)

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        (z,), (kernels, pairs) = ctx.saved_tensors, ctx.rest
        of_rows = kernels.multiply(pairs.pattern, slope, z)
        return of_rows + kernels.multiply(pairs.transposed, pairs.flip(slope), z), None, None


class _GroupMass(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, z: Tensor, engine: Engine, blocks: Ints, count: int) -> Tensor:
        mass, ctx.gradient = engine.kernels.group_mass(z, blocks, count)
        return mass

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        return ctx.gradient(slope), None, None, None


class _LogSumExp(torch.autograd.Function):
    ROWS = 1024

    @staticmethod
    def forward(ctx: Any, queries: Tensor, keys: Tensor) -> Tensor:
        ctx.save_for_backward(queries, keys)
        parts = torch.split(queries, _LogSumExp.ROWS)
        return torch.cat([(part @ keys.T).logsumexp(dim=1) for part in parts])

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        queries, keys = ctx.saved_tensors
        of_queries, of_keys = torch.empty_like(queries), torch.zeros_like(keys)
        for start in range(0, len(queries), _LogSumExp.ROWS):
            rows = slice(start, start + _LogSumExp.ROWS)
            weights = (queries[rows] @ keys.T).softmax(dim=1).mul_(slope[rows, None])
            of_queries[rows] = weights @ keys
            of_keys.addmm_(weights.T, queries[rows])
        return of_queries, of_keys


class _Known(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, z: Tensor, value: float, gradient: Tensor) -> Tensor:
        ctx.gradient = gradient
        return z.new_tensor(value)

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        return slope * ctx.gradient, None, None
