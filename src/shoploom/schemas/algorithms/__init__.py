"""The algorithms on offer: one module each, named after it, with an `ALGORITHM`."""

import importlib
import pkgutil
from functools import cache

from shoploom.schemas.algorithms._spec import Algorithm


@cache
def algorithms() -> dict[str, Algorithm]:
    names = [found.name for found in pkgutil.iter_modules(__path__) if found.name[0] != "_"]
    return {name: importlib.import_module(f"{__name__}.{name}").ALGORITHM for name in names}
