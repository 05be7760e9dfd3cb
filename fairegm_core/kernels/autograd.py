"""The kernels as operations that PyTorch can differentiate."""

from typing import Any, cast

import torch
from torch import Tensor

from fairegm_core.common.arrays import Ints
from fairegm_core.kernels.engine import Engine
from fairegm_core.kernels.sparse import SparseMatrix
from fairegm_core.kernels.tuned import sphere

_ROWS = 32_768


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


def scaled(rows: Tensor, factor: Tensor) -> Tensor:
    """rows · factor. This and `squared_distance` make fewer large arrays than PyTorch would."""
    return _apply(_Scaled, rows, factor)


def squared_distance(z: Tensor, start: Tensor) -> Tensor:
    return _apply(_SquaredDistance, z, start)


def onto_sphere(
    adjacency: SparseMatrix, h1: Tensor, weights: Tensor, bias: Tensor, log_lengths: Tensor
) -> Tensor:
    """The ranker's last layer, on the CPU."""
    return _apply(_OntoSphere, h1, weights, bias, log_lengths, adjacency)


def with_gradient(z: Tensor, value: float, gradient: Tensor) -> Tensor:
    """A scalar function of z whose value and gradient a kernel has already worked out. The
    gradient is used up."""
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


class _Scaled(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, rows: Tensor, factor: Tensor) -> Tensor:
        ctx.save_for_backward(rows, factor)
        return rows * factor

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        rows, factor = ctx.saved_tensors
        return slope * factor, torch.dot(slope.flatten(), rows.flatten())


class _SquaredDistance(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, z: Tensor, start: Tensor) -> Tensor:
        ctx.moves = z - start
        return torch.stack([part.square().sum() for part in ctx.moves.split(_ROWS)]).sum()

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        return ctx.moves.mul_(2 * slope), None


class _OntoSphere(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any,
        h1: Tensor,
        weights: Tensor,
        bias: Tensor,
        log_lengths: Tensor,
        adjacency: SparseMatrix,
    ) -> Tensor:
        z, factors = sphere.onto_sphere(adjacency, h1, weights, bias, log_lengths.exp())
        ctx.save_for_backward(h1, weights, z, factors)
        ctx.adjacency = adjacency
        return z

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        h1, weights, z, factors = ctx.saved_tensors
        return *sphere.sphere_gradients(ctx.adjacency, h1, weights, z, factors, slope), None


class _Known(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, z: Tensor, value: float, gradient: Tensor) -> Tensor:
        ctx.gradient = gradient
        return z.new_tensor(value)

    @staticmethod
    def backward(ctx: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        return ctx.gradient.mul_(slope), None, None
