"""A Numba type for 16 float32 values that are worked on at once.

Numba's own vectoriser gives up on loops that keep several running sums or call `exp`. Spelling
the vectors out leaves LLVM only the job of mapping them to the processor: AVX, AVX-512 or NEON.
Everything here can be called from compiled code only, and no index is checked.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from fairegm_core.kernels.jit import inlined

WIDTH = 16
Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTS = ir.VectorType(ir.IntType(32), WIDTH)
_FUSE = ("contract",)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_lanes = _LanesType("Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


register_model(_LanesType)(_LanesModel)


def _instruction(result: Any, emit: Callable[..., Any]) -> Callable[..., Any]:
    """A compiled function of values, in which a plain number stands for 16 copies of itself."""

    def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        values = []
        for kind, value in zip(
            signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True
        ):
            if isinstance(kind, types.Number):
                number = context.cast(builder, value, kind, types.float32)
                first = builder.insert_element(_FLOATS(ir.Undefined), number, ir.IntType(32)(0))
                value = builder.shuffle_vector(first, first, _INTS([0] * WIDTH))
            values.append(value)
        return emit(builder, *values)

    def typed(_context: Any, *values: Any) -> Any:
        return result(types.StarArgTuple.from_types(values)), generate

    return intrinsic(typed)  # type: ignore[no-any-return]


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(builder.gep(array.data, [values[1]]), _FLOATS.as_pointer())


def _load(_context: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_FLOATS)

    if array.dtype == types.float32 and array.layout == "C":
        return _lanes(array, types.intp), generate
    return None


def _store(_context: Any, array: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    if array.dtype == types.float32 and array.layout == "C":
        return types.void(array, types.intp, _lanes), generate
    return None


def _prefetch(_context: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address, whole = _address(context, builder, signature, values), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, whole, whole, whole])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, whole(0), whole(2), whole(1)])  # read, level 2, data

    return types.void(array, types.intp), generate


def _emit_total(builder: Any, lanes: Any) -> Any:
    for half in (8, 4, 2, 1):
        places = ir.VectorType(ir.IntType(32), half)
        low, high = (places(list(range(start, start + half))) for start in (0, half))
        lanes = builder.fadd(*(builder.shuffle_vector(lanes, lanes, at) for at in (low, high)))
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _emit_above(builder: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", left, right), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


def _emit_choice(test: str) -> Callable[..., Any]:
    return lambda b, left, right, yes, no: b.select(b.fcmp_ordered(test, left, right), yes, no)


def _emit_extreme(name: str) -> Callable[..., Any]:
    """Not a choice, which LLVM can turn into a masked store: ten times slower on AMD."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS, _FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v16f32")
        return builder.call(function, [left, right], fastmath=("nnan", "nsz"))

    return emit


def _emit_minus_size(builder: Any, lanes: Any) -> Any:
    signed = builder.or_(builder.bitcast(lanes, _INTS), _INTS([-(2**31)] * WIDTH))
    return builder.bitcast(signed, _FLOATS)


def _emit_by_sign(builder: Any, lanes: Any, yes: Any, no: Any) -> Any:
    negative = builder.icmp_signed("<", builder.bitcast(lanes, _INTS), _INTS([0] * WIDTH))
    return builder.select(negative, yes, no)


def _emit_exponent(builder: Any, lanes: Any) -> Any:
    shifted = builder.shl(builder.bitcast(lanes, _INTS), _INTS([23] * WIDTH))
    return builder.bitcast(shifted, _FLOATS)


load: Callable[..., Lanes] = intrinsic(_load)
"""load(array, start): 16 values of a contiguous array, from a position in its flat order."""
store: Callable[..., None] = intrinsic(_store)
prefetch: Callable[..., None] = intrinsic(_prefetch)
"""Asks for what `load` would give to be brought from memory. Harmless beyond the array's end."""
spread = _instruction(_lanes, lambda _builder, lanes: lanes)
total = _instruction(types.float32, _emit_total)
above = _instruction(types.int64, _emit_above)
"""above(a, b): an integer whose bit i is set where a[i] > b[i]."""
if_above = _instruction(_lanes, _emit_choice(">"))
"""if_above(a, b, yes, no): `yes` where a > b, and `no` elsewhere."""
if_equal = _instruction(_lanes, _emit_choice("=="))
if_negative = _instruction(_lanes, _emit_by_sign)
"""if_negative(x, yes, no) reads the sign bit, which spares a comparison."""
minus_size = _instruction(_lanes, _emit_minus_size)
"""−|x|."""
larger = _instruction(_lanes, _emit_extreme("maxnum"))
smaller = _instruction(_lanes, _emit_extreme("minnum"))
_low_bits_as_exponent = _instruction(_lanes, _emit_exponent)


def _define_operator(symbols: tuple[Any, ...], name: str) -> None:
    apply = _instruction(_lanes, lambda b, x, y: getattr(b, name)(x, y, flags=_FUSE))

    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        return (lambda left, right: apply(left, right)) if _lanes in (left, right) else None

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(choose)


_define_operator((operator.add, operator.iadd), "fadd")
_define_operator((operator.sub,), "fsub")
_define_operator((operator.mul, operator.imul), "fmul")
_define_operator((operator.truediv,), "fdiv")

_LOWEST_POWER = -50.0  # keeps products clear of subnormal numbers, which are slow
_ROUNDER = 1.5 * 2**23 + 127  # adding it leaves round(x) + 127 in a float32's lowest bits


@inlined
def exp(x: Lanes) -> Lanes:
    """e^x for x < 88, to float32's precision: 2^n times a Taylor series in the remainder."""
    x = larger(x, _LOWEST_POWER)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * math.log(2)
    series = ((rest * (1 / 720) + 1 / 120) * rest + 1 / 24) * rest + 1 / 6
    series = ((series * rest + 1 / 2) * rest + 1) * rest + 1
    return series * _low_bits_as_exponent(rounded)


@inlined
def sigmoid(x: Lanes) -> Lanes:
    return 1 / (exp(smaller(0 - x, -_LOWEST_POWER)) + 1)


@inlined
def add_to(array: Any, start: int, lanes: Lanes) -> None:
    store(array, start, load(array, start) + lanes)


@inlined
def four_sums(
    weights: Any, first: int, across: int, along: int, rows: Any, start: int, count: int, pitch: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The core of a matrix product: four weighted sums of the same `count` rows of 16.

    The rows are `pitch` apart.
    Sum i gives row j the weight `weights[first + i * across + j * along]`.
    """
    a = b = c = d = spread(0)
    for j in range(count):
        row = load(rows, start + j * pitch)
        at = first + j * along
        a += row * _at(weights, at)
        b += row * _at(weights, at + across)
        c += row * _at(weights, at + 2 * across)
        d += row * _at(weights, at + 3 * across)
    return a, b, c, d


@inlined
def _at(array: Any, position: int) -> Any:
    return array[types.uintp(position)]  # unsigned, to skip the test for a negative index
