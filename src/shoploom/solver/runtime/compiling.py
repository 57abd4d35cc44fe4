"""Hands kernels to numba. The first call of a kernel on arrays imports this."""

import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numba.core.event
import numba.np.arrayobj
from numba.extending import typeof_impl

from shoploom.solver.runtime.cache import enable_caching
from shoploom.solver.runtime.extensions import bundle_type
from shoploom.solver.runtime.jit import BUNDLES, ROLES, Kernel, Role, compile_clock
from shoploom.solver.runtime.linking import Pipeline

# Without an explicit `forceinline`, a function would inherit that of its first caller.
_FLAGS: dict[Role, dict[str, bool]] = {
    "kernel": {"nogil": True, "forceinline": False},
    "step": {"no_cpython_wrapper": True, "forceinline": False},
    "inline": {"no_cpython_wrapper": True, "forceinline": True},
}

_dispatchers: dict[Callable[..., Any], Any] = {}
_lock = threading.Lock()


def dispatcher_of(function: Callable[..., Any]) -> Any:
    with _lock:
        while BUNDLES:
            typeof_impl.register(BUNDLES.pop())(bundle_type)
        if function not in _dispatchers:
            _dispatchers[function] = _new_dispatcher(function, ROLES[function])
        return _dispatchers[function]


def _new_dispatcher(function: Callable[..., Any], role: Role) -> Any:
    # Reference counting more than doubles the cost of a loop that passes a ProblemData around.
    dispatcher = numba.njit(
        _nrt=False,
        no_cfunc_wrapper=True,
        error_model="numpy",
        pipeline_class=Pipeline,
        **_FLAGS[role],
    )(function)
    _widen_integers(dispatcher)
    if role != "inline":
        enable_caching(dispatcher)
    return dispatcher


def _type_of_callee(value: Any, context: Any) -> Any:
    """Through this, a kernel calls what is compiled of another."""
    function = value.function if isinstance(value, Kernel) else value
    return numba.typeof(dispatcher_of(function)) if function in ROLES else None


def _widen_integers(dispatcher: Any) -> None:
    """Compile once for int64, rather than again for each narrower integer and each constant."""
    template_for = dispatcher.get_call_template

    def widen(kind: Any) -> Any:
        plain = numba.types.unliteral(kind)
        is_narrow = isinstance(plain, numba.types.Integer) and plain != numba.uint64
        return numba.int64 if is_narrow else plain

    dispatcher.get_call_template = lambda args, kws: template_for(tuple(map(widen, args)), kws)


_wrapping_index = numba.np.arrayobj.fix_integer_index


def _plain_index(context: Any, builder: Any, kind: Any, index: Any, size: Any) -> Any:
    """No test for a negative index, in kernels. With it, a move takes a quarter to a third longer.

    Other code keeps the test. It is told from a kernel by its counting of references.
    """
    if context.enable_nrt:
        return _wrapping_index(context, builder, kind, index, size)
    return context.cast(builder, index, kind, numba.intp)


class _CompileListener(numba.core.event.Listener):  # type: ignore[misc]
    def on_start(self, event: object) -> None:
        compile_clock.__enter__()

    def on_end(self, event: object) -> None:
        compile_clock.__exit__()


numba.np.arrayobj.fix_integer_index = _plain_index
numba.core.event.register("numba:compiler_lock", _CompileListener())
typeof_impl.register(FunctionType)(_type_of_callee)
typeof_impl.register(Kernel)(_type_of_callee)
