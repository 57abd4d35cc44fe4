"""How kernels are compiled and cached.

Kernels run without numba's reference counting, which more than doubles the cost of a loop that
passes a Shop around. So they cannot allocate, or return arrays: callers own every buffer.
Nor may they index with a negative number: testing for one was 40% of their instructions.
"""

import hashlib
import os
import re
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numba.core.event
import numba.np.arrayobj

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (shoploom\.(?:solver|schemas\.floor\.model)[\w.]*) import", re.M)


def kernel(function: Function) -> Function:
    """A compiled function that Python may call. It releases the GIL."""
    return _compile(function, nogil=True)


def step(function: Function) -> Function:
    """A compiled function that only kernels call; it compiles faster than a `kernel`."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A `step` that is small or hot, and is folded into its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def cache_folder(module: str) -> Path:
    """Where a module's compiled code is kept.

    numba misses changes to a callee in another file, and to flags. So the folder is named by a
    hash of the flags and of every module reached through `from shoploom.solver... import` lines.
    """
    digest = hashlib.sha256(_toolchain().encode())
    reached = [module]
    for name in reached:
        source = _source_of(name)
        digest.update(source.encode())
        reached.extend(
            found for found in dict.fromkeys(_IMPORT.findall(source)) if found not in reached
        )
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("SHOPLOOM_CACHE_DIR") or home / "shoploom") / digest.hexdigest()[:20]


def _compile(function: Function, **flags: bool) -> Function:
    compiled = numba.njit(_nrt=False, no_cfunc_wrapper=True, error_model="numpy", **flags)(function)
    if numba.config.DISABLE_JIT:
        return function
    _widen_integers(compiled)
    # numba reads the folder once, when caching is switched on for a function.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _folder_name(function.__module__)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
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


@cache
def _folder_name(module: str) -> str:
    return str(cache_folder(module))


@cache
def _source_of(module: str) -> str:
    path = _SOURCE_ROOT.joinpath(*module.split("."))
    for candidate in (path.with_suffix(".py"), path / "__init__.py"):
        if candidate.is_file():
            return candidate.read_text(encoding="utf-8")
    return Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")


@cache
def _toolchain() -> str:
    cpu = llvmlite.binding.get_host_cpu_name()
    return f"{_SOURCE_ROOT} {sys.version} {numba.__version__} {numba.config.BOUNDSCHECK} {cpu}"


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
