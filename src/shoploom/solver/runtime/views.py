"""Arrays as plain Python reads them quickly, for running kernels uncompiled.

A view shares its array's memory. Its records have their fields as attributes, its numbers are
Python's own, and its indexes are checked.
"""

import ctypes
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

Value = TypeVar("Value")


class View:
    """Marks the view of a bundle."""


def view(value: Value) -> Value:
    """Of an array, or of a bundle of them. Kernels take it for what it shows."""
    return cast(Value, _view(value))


def _view(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.names is None:
            return value.data
        return (_structure(value.dtype) * len(value)).from_buffer(value)
    if isinstance(value, tuple):
        return _marked(type(value))(*map(_view, value))
    return value.item() if isinstance(value, np.generic) else value


@cache
def _structure(record: np.dtype[Any]) -> Any:
    structure = np.ctypeslib.as_ctypes_type(record)
    assert ctypes.sizeof(structure) == record.itemsize
    return structure


@cache
def _marked(kind: type) -> type:
    return type(kind.__name__, (kind, View), {})
