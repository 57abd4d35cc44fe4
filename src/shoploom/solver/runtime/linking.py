"""Compiling each kernel once.

numba copies a function's code into every caller, and optimises it there again, which makes a first
start more than twice as long. Here a function is either folded into its callers and never compiled
alone, or compiled alone and called by its symbol.
"""

from typing import Any, NamedTuple

import llvmlite.binding
from numba.core.caching import CompileResultCacheImpl
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Object(NamedTuple):
    symbols: frozenset[str]
    code: bytes


class Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        kind = _FoldedLibrary if self.state.flags.forceinline else _CalledLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def needed_objects(self) -> dict[_Object, None]:
        """The machine code that a caller needs, callees first."""
        needed: dict[_Object, None] = {}
        for library in self._linking_libraries:
            needed |= getattr(library, "objects", {})
        return needed


class _FoldedLibrary(_Library):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        # The code is kept for callers. numba still needs the function's environment to exist.
        self._finalized = True
        self._get_module_for_linking()
        self.objects = self.needed_objects()
        globals_ = self._final_module.global_variables
        names = [each.name for each in globals_ if each.name.startswith("_ZN08NumbaEnv")]
        source = "\n".join(f'@"{name}" = common global ptr null' for name in names)
        self._final_module = llvmlite.binding.parse_assembly(source)
        self._final_module.data_layout = self._codegen._data_layout


class _CalledLibrary(_Library):
    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        super()._finalize_final_module()
        symbols = frozenset(function.name for function in self.get_defined_functions())
        self.objects = self.needed_objects() | {_Object(symbols, self._get_compiled_object()): None}
        self._shared_module = llvmlite.binding.parse_assembly("")


class SelfContained(CompileResultCacheImpl):  # type: ignore[misc]
    """A cached function comes with the machine code of all that it calls."""

    def reduce(self, compiled: Any) -> Any:
        return list(compiled.library.objects), super().reduce(compiled)

    def rebuild(self, context: Any, payload: Any) -> Any:
        objects, reduced = payload
        codegen, nothing = context.codegen(), llvmlite.binding.parse_assembly("").as_bitcode()
        defined = codegen._engine._defined_symbols
        for symbols, code in objects[:-1]:
            if not symbols <= defined:
                codegen.unserialize_library(("callee", "object", (code, nothing)))
                defined |= symbols
        defined |= objects[-1].symbols
        compiled = super().rebuild(context, reduced)
        compiled.library.objects = dict.fromkeys(objects)
        return compiled
