"""Where compiled kernels are kept.

numba's own cache misses a change to a callee in another file, and to flags. So each module's
folder is named by a hash of the toolchain and of every source that its imports reach."""

import ast
import hashlib
import logging
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import FunctionCache, UserProvidedCacheLocator

from shoploom.solver.runtime.linking import SelfContained

_SOURCE_ROOT = Path(__file__).parents[3]
# Kernels take the constants of `ticks`, and nothing else from outside the solver.
_HASHED = ("shoploom.solver", "shoploom.domain.ticks")


def cache_folder(module: str) -> Path:
    digest = hashlib.sha256(_toolchain().encode())
    for name in sorted(reached_from(module)):
        digest.update(_source_of(name).encode())
    return usable_folder(digest.hexdigest()[:20])


def reached_from(module: str) -> set[str]:
    """The module, and those of the solver that it imports, directly or not."""
    reached, waiting = {module}, [module]
    while waiting:
        found = set(_imports_of(waiting.pop())) - reached
        reached |= found
        waiting += found
    return reached


def imported_names(source: str, package: str) -> Iterator[str]:
    """Every dotted name that an import in `source` may mean as a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.rsplit(".", node.level - 1)[:1] if node.level else []
            base = ".".join([*parents, *filter(None, [node.module])])
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def enable_caching(dispatcher: Any) -> None:
    usual = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_Locator.__name__}"
    try:
        dispatcher._cache = _OptionalCache(dispatcher.py_func)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """numba's own would fail the call, after the work of compiling is done."""

    _impl_class = SelfContained

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except OSError:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            report_unusable(error.strerror)


class _Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Leaves the install path out, so that compiled code serves any copy of the same source."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._cache_path = _folder_name(function.__module__)

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)


@cache
def _folder_name(module: str) -> str:
    return str(cache_folder(module))


@cache
def _imports_of(module: str) -> list[str]:
    path = _path_of(module)
    is_package = path is not None and path.stem == "__init__"
    names = imported_names(_source_of(module), module if is_package else module.rpartition(".")[0])
    return [name for name in names if name.startswith(_HASHED) and _path_of(name)]


@cache
def _path_of(module: str) -> Path | None:
    path = _SOURCE_ROOT.joinpath(*module.split("."))
    return next(filter(Path.is_file, (path.with_suffix(".py"), path / "__init__.py")), None)


@cache
def _source_of(module: str) -> str:
    path = _path_of(module) or Path(str(sys.modules[module].__file__))
    return path.read_text(encoding="utf-8")


@cache
def _toolchain() -> str:
    cpu = llvmlite.binding.get_host_cpu_name()
    return f"{sys.version} {numba.__version__} {numba.config.BOUNDSCHECK} {cpu}"


log = logging.getLogger("shoploom.solver")


def usable_folder(name: str) -> Path:
    """The cache's folder of this name or, where that is of no use, a temporary stand-in."""
    root = _chosen_root()
    folder = root / name
    is_filled = os.access(folder, os.R_OK | os.X_OK) and any(folder.glob("*.nbi"))
    return folder if is_filled or _is_writable(folder) else _stand_in_for(root) / name


@cache
def report_unusable(reason: str) -> None:
    """Once, however many kernels meet it."""
    log.warning(
        "the cache of compiled code cannot be used (%s), so each start compiles again; "
        "set SHOPLOOM_CACHE_DIR to a writable folder",
        reason,
    )


def _chosen_root() -> Path:
    if chosen := os.environ.get("SHOPLOOM_CACHE_DIR"):
        return Path(chosen)
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shoploom"
    except RuntimeError:  # a user id with no name has no home
        return Path("/.cache/shoploom")


def _is_writable(folder: Path) -> bool:
    nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), None)
    return nearest is not None and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


@cache
def _stand_in_for(root: Path) -> Path:
    with suppress(OSError):
        folder = Path(tempfile.gettempdir()) / f"shoploom-cache-{os.geteuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        if _is_private(folder) and _is_writable(folder):
            log.warning(
                "the cache folder %s is not writable, so compiled code goes to %s; "
                "set SHOPLOOM_CACHE_DIR to choose another",
                root,
                folder,
            )
            return folder
    return root


def _is_private(folder: Path) -> bool:
    """What is loaded from it runs as our code, so no other user may fill it or swap it."""
    own, above = folder.lstat(), folder.parent.stat()
    is_ours = stat.S_ISDIR(own.st_mode) and own.st_uid == os.geteuid() and not own.st_mode & 0o077
    others_may_rename = above.st_mode & 0o022 and not above.st_mode & stat.S_ISVTX
    return is_ours and above.st_uid in (0, os.geteuid()) and not others_may_rename
