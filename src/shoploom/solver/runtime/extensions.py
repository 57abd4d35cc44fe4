"""What numba must be taught: bundles, and the intrinsics.

numba passes a tuple as all of its words, seven for each array. For the problem's data that makes
every call slow, and doubles the time to compile. A bundle is one pointer instead.
"""

from collections.abc import Callable
from typing import Any
from zlib import crc32

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from shoploom.solver.runtime.intrinsics import pick, prefetch


class _Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, content: Any) -> None:
        self.content = content
        super().__init__(f"Bundle({content})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return f"{self.content.instance_class.__name__}{crc32(self.name.encode()):x}", ()


def bundle_type(value: Any, context: Any) -> _Bundle:
    return _Bundle(types.NamedTuple([typeof_impl(each, context) for each in value], type(value)))


@register_model(_Bundle)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Bundle) -> None:
        super().__init__(manager, kind, manager.lookup(kind.content).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Bundle

    def generic_resolve(self, kind: _Bundle, name: str) -> Any:
        fields = kind.content.fields
        return kind.content[fields.index(name)] if name in fields else None


def _read_field(context: Any, builder: Any, kind: _Bundle, pointer: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.content.fields.index(name)))
    # No kernel can change a field, so the compiler may keep it in a register over any store.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


def _unbox(kind: _Bundle, value: Any, context: Any) -> Any:
    native = context.unbox(kind.content, value)
    pointer = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)


lower_getattr_generic(_Bundle)(_read_field)
unbox(_Bundle)(_unbox)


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
