"""Names for the array types that kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Indexes = NDArray[np.int32]
Ticks = NDArray[np.int64]
Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = Any
"""A numpy structured array. Kernels read `array[i].field`; Python reads `array["field"]`."""
Record = Any

NONE = -1


def record(
    ticks: str = "",
    reals: str = "",
    indexes: str = "",
    floats: str = "",
    unsigned: str = "",
    flags: str = "",
) -> np.dtype[Any]:
    """A record type from the space-separated names of its fields of each kind.

    Ticks and reals have 64 bits. Indexes, floats and unsigned numbers have 32.
    """
    kinds = (
        (ticks, np.int64),
        (reals, np.float64),
        (indexes, np.int32),
        (floats, np.float32),
        (unsigned, np.uint32),
        (flags, np.bool_),
    )
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def table(dtype: np.dtype[Any], size: int, /, **columns: Any) -> Records:
    """`size` records with the given columns; the other fields are zero."""
    rows = np.zeros(size, dtype)
    for name, values in columns.items():
        rows[name] = values
    return rows


def ranges(counts: Any, name: str) -> dict[str, Any]:
    """The columns `first_<name>` and `end_<name>` for consecutive ranges of these lengths."""
    lengths = np.asarray(counts, np.int64)
    ends = np.cumsum(lengths)
    return {f"first_{name}": ends - lengths, f"end_{name}": ends}
