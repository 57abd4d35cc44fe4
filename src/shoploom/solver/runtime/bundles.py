"""Named tuples that kernels pass by reference.

numba passes a tuple as all of its words, seven for each array. For the problem's data that makes
every call slow, and doubles the time to compile. A bundle is one pointer instead. Kernels can read
its fields, but cannot make, unpack or return one.
"""

from typing import Any, TypeVar
from zlib import crc32

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.core.typing.typeof import typeof_impl
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

Kind = TypeVar("Kind", bound=type)


def bundle(kind: Kind) -> Kind:
    """Decorates a NamedTuple class."""
    typeof_impl.register(kind)(_type_of)
    return kind


class _Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, content: Any) -> None:
        self.content = content
        super().__init__(f"Bundle({content})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return f"{self.content.instance_class.__name__}{crc32(self.name.encode()):x}", ()


def _type_of(value: Any, context: Any) -> _Bundle:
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
