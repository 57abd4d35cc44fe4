"""Two things that a kernel can tell the processor, and that numba has no words for."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable


def pick(condition: Any, one: int, other: int) -> int:
    """`one if condition else other`, with no branch: for a condition that cannot be foreseen."""
    return one if condition else other


def prefetch(array: Any, index: int) -> None:
    """Start to fetch `array[index]` into the cache. The index may be out of range."""


def _pick_type(context: Any) -> Callable[..., Any]:
    return lambda condition, one, other: types.int64


def _lower_pick(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    one, other = (context.cast(builder, values[n], signature.args[n], types.int64) for n in (1, 2))
    chosen = builder.select(values[0], one, other)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


def _prefetch_type(context: Any) -> Callable[..., Any]:
    return lambda array, index: types.none


def _lower_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading, nearest_cache, of_data = map(cgutils.int32_t, (0, 3, 1))
    builder.call(function, [address, for_reading, nearest_cache, of_data])
    return context.get_dummy_value()


type_callable(pick)(_pick_type)
lower_builtin(pick, types.Boolean, types.Integer, types.Integer)(_lower_pick)
type_callable(prefetch)(_prefetch_type)
lower_builtin(prefetch, types.Array, types.Integer)(_lower_prefetch)
