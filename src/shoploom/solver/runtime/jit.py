"""Kernels: functions that numba compiles on first use, and that also run as they are written.

Compiled, they run without reference counting. So they cannot allocate, or return arrays: callers
own every buffer. Nor may they index with a negative number. Nothing here loads numba until a
kernel is called on arrays; called on `views`, it runs as plain Python.
"""

import threading
import time
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Literal, TypeVar, cast

from shoploom.solver.runtime.views import View

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = TypeVar("Kind", bound=type)
Role = Literal["kernel", "step", "inline"]

ROLES: dict[Callable[..., Any], Role] = {}
BUNDLES: list[type] = []


def kernel(function: Function) -> Function:
    """One that Python may call. It releases the GIL."""
    ROLES[function] = "kernel"
    return cast(Function, update_wrapper(Kernel(function), function))


def step(function: Function) -> Function:
    """One that only kernels call, or Python on views."""
    ROLES[function] = "step"
    return function


def inline(function: Function) -> Function:
    """A `step` that is small or hot, and is folded into its callers."""
    ROLES[function] = "inline"
    return function


def bundle(kind: Kind) -> Kind:
    """Decorates a NamedTuple of arrays, which kernels then pass as one pointer.

    They can read its fields, but cannot make, unpack or return one.
    """
    BUNDLES.append(kind)
    return kind


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if isinstance(arguments[0], View):
            return self.function(*arguments)
        return (self._compiled or self.compiled())(*arguments)

    def compiled(self) -> Any:
        with compile_clock:
            from shoploom.solver.runtime.compiling import dispatcher_of

            self._compiled = dispatcher_of(self.function)
        return self._compiled


class _CompileClock:
    """Adds up the time during which any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._lock, self._holders, self._since = threading.Lock(), 0, 0.0

    def __enter__(self) -> None:
        with self._lock:
            self._since = self._since if self._holders else time.perf_counter()
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self.seconds += time.perf_counter() - self._since


compile_clock = _CompileClock()


def search_time() -> float:
    """A monotonic clock, in seconds, that leaves out time spent compiling."""
    return time.perf_counter() - compile_clock.seconds
