"""Sets of time, as lists of periods [start, end) that are in order and do not touch."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

Period = tuple[int, int]
Layer = tuple[int, int, int]
"""A start, an end, and an amount for that time."""


def length(periods: Iterable[Period]) -> int:
    return sum(end - start for start, end in periods)


def levels(layers: Iterable[Layer]) -> Iterator[Layer]:
    """The sum of the layers, from their first start to their last end."""
    steps: dict[int, int] = defaultdict(int)
    for start, end, amount in layers:
        if start < end:
            steps[start] += amount
            steps[end] -= amount
    level = 0
    for start, end in pairwise(sorted(steps)):
        level += steps[start]
        yield start, end, level


def at_least(layers: Iterable[Layer], amount: int) -> list[Period]:
    """When the layers add up to an amount, which is above zero."""
    found: list[Period] = []
    for start, end, level in levels(layers):
        if level >= amount:
            found.append((found.pop()[0] if found and found[-1][1] == start else start, end))
    return found


def least(layers: Iterable[Layer], start: int, end: int) -> int:
    """The lowest sum in a period."""
    clipped = [(max(a, start), min(b, end), amount) for a, b, amount in layers]
    return min((level for *_, level in levels([*clipped, (start, end, 0)])), default=0)


def union(periods: Iterable[Period]) -> list[Period]:
    return at_least(((start, end, 1) for start, end in periods), 1)


def common(first: list[Period], second: list[Period]) -> list[Period]:
    return at_least(((start, end, 1) for start, end in (*first, *second)), 2)


def head(periods: Iterable[Period], wanted: int) -> list[Period]:
    """Their first `wanted` ticks."""
    taken = []
    for start, end in periods:
        if wanted > 0:
            taken.append((start, min(end, start + wanted)))
            wanted -= end - start
    return taken
