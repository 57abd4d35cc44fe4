"""Sixteen floats as one value, which LLVM keeps in the widest registers that the CPU has.

numba's own vectoriser needs loops longer than ours before it pays.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

WIDTH = 16
Floats = NDArray[np.float32]
Vector = Any

_IR = ir.VectorType(ir.FloatType(), WIDTH)
_typed: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Vector")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _IR)


def aligned(size: int, value: float = 0.0) -> Floats:
    """An array that starts on a cache line, so that no vector straddles two."""
    room = np.full(size + WIDTH, value, np.float32)
    skip = -room.ctypes.data % (4 * WIDTH) // 4
    return room[skip : skip + size]


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _IR.as_pointer())


def _shuffled(builder: Any, vector: Any, picks: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), picks)
    return builder.shuffle_vector(vector, vector, mask)


@_typed
def load(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _VECTOR(array, types.int64), emit


@_typed
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, types.int64, _VECTOR), emit


@_typed
def spread(typing: Any, number: Any) -> Any:
    """The number, sixteen times."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_IR, None), args[0], cgutils.int32_t(0))
        return _shuffled(builder, first, [0] * WIDTH)

    return _VECTOR(types.float32), emit


@_typed
def total(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = args[0]
        for half in (8, 4, 2, 1):
            sums = builder.fadd(sums, _shuffled(builder, sums, [n ^ half for n in range(WIDTH)]))
        return builder.extract_element(sums, cgutils.int32_t(0))

    return types.float32(_VECTOR), emit


@_typed
def at_most(typing: Any, one: Any, other: Any) -> Any:
    """A bit for each place where `one` is at most `other`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<=", *args), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_VECTOR, _VECTOR), emit


def _elementwise(operate: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def define(typing: Any, one: Any, other: Any) -> Any:
        return _VECTOR(_VECTOR, _VECTOR), lambda _, builder, __, args: operate(builder, *args)

    return _typed(define)


plus = _elementwise(ir.IRBuilder.fadd)
minus = _elementwise(ir.IRBuilder.fsub)
times = _elementwise(ir.IRBuilder.fmul)
over = _elementwise(ir.IRBuilder.fdiv)
larger = _elementwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
