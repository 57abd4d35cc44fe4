"""How kernels are compiled and cached.

Kernels run without numba's reference counting, which more than doubles the cost of a loop that
passes a ProblemData around. So they cannot allocate, or return arrays: callers own every buffer.
Nor may they index with a negative number: testing for one was 40% of their instructions.
"""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.core.event
import numba.np.arrayobj

from shoploom.solver.runtime.cache import enable_caching
from shoploom.solver.runtime.linking import Pipeline

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A compiled function that Python may call. It releases the GIL."""
    return _compile(function, nogil=True, forceinline=False)


def step(function: Function) -> Function:
    """A compiled function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True, forceinline=False)


def inline(function: Function) -> Function:
    """A `step` that is small or hot, and is folded into its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **flags: bool) -> Function:
    # Without an explicit `forceinline`, a function would inherit that of its first caller.
    compiled = numba.njit(
        _nrt=False, no_cfunc_wrapper=True, error_model="numpy", pipeline_class=Pipeline, **flags
    )(function)
    _widen_integers(compiled)
    if not flags["forceinline"]:
        enable_caching(compiled)
    return cast(Function, compiled)


def _widen_integers(compiled: Any) -> None:
    """Compile once for int64, rather than again for each narrower integer and each constant."""
    template_for = compiled.get_call_template

    def widen(kind: Any) -> Any:
        plain = numba.types.unliteral(kind)
        is_narrow = isinstance(plain, numba.types.Integer) and plain != numba.uint64
        return numba.int64 if is_narrow else plain

    compiled.get_call_template = lambda args, kws: template_for(tuple(map(widen, args)), kws)


_wrapping_index = numba.np.arrayobj.fix_integer_index


def _plain_index(context: Any, builder: Any, kind: Any, index: Any, size: Any) -> Any:
    if context.enable_nrt:
        return _wrapping_index(context, builder, kind, index, size)
    return context.cast(builder, index, kind, numba.intp)


numba.np.arrayobj.fix_integer_index = _plain_index


class _CompileTimer(numba.core.event.Listener):  # type: ignore[misc]
    """Adds up the time during which any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._holders: list[float] = []

    def on_start(self, event: object) -> None:
        self._holders.append(self._holders[0] if self._holders else time.perf_counter())

    def on_end(self, event: object) -> None:
        began = self._holders.pop()
        if not self._holders:
            self.seconds += time.perf_counter() - began


_compile_timer = _CompileTimer()
numba.core.event.register("numba:compiler_lock", _compile_timer)


def search_time() -> float:
    """A monotonic clock, in seconds, that leaves out time spent compiling."""
    return time.perf_counter() - _compile_timer.seconds
