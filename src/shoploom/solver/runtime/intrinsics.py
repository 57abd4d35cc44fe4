"""Two things that a kernel can tell the processor, and that numba has no words for."""

from typing import Any


def pick(condition: Any, one: int, other: int) -> int:
    """`one if condition else other`, with no branch: for a condition that cannot be foreseen."""
    return one if condition else other


def prefetch(array: Any, index: int) -> None:
    """Start to fetch `array[index]` into the cache. The index may be out of range."""
