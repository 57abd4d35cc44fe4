"""When there is enough material for one more operation."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from shoploom.domain.model import Instance, Material, Step
from shoploom.domain.ticks import FOREVER

Curve = tuple[list[int], list[int]]
"""Times, and how much planned work may have taken in all from each on. Both rise."""


class Supply:
    """Fixed and pinned work is served first, from the latest deliveries that come in time."""

    def __init__(self, instance: Instance, pins: Iterable[Step] | None = None) -> None:
        """`pins` are those that hold; by default, all."""
        self._materials = instance.materials
        self._taken = [0] * len(instance.materials)
        held = None if pins is None else set(pins)
        reserved: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for index, job in enumerate(instance.jobs if instance.materials else ()):
            for step, operation in enumerate(job.operations):
                pin = operation.pin if held is None or (index, step) in held else None
                if place := operation.fixed or pin:
                    for material, quantity in operation.consumes:
                        reserved[material].append((place.start, -quantity))
        self.curves = [_curve(each, reserved[at]) for at, each in enumerate(instance.materials)]

    def ready_at(self, consumes: Iterable[tuple[int, int]]) -> int:
        """FOREVER if there will never be enough."""
        wanted: dict[int, int] = {}
        for material, quantity in consumes:
            wanted[material] = wanted.get(material, self._taken[material]) + quantity
        return max((self._covered_at(*each) for each in wanted.items()), default=0)

    def take(self, consumes: Iterable[tuple[int, int]], sign: int = 1) -> None:
        for material, quantity in consumes:
            self._taken[material] += sign * quantity

    def _covered_at(self, material: int, total: int) -> int:
        times, amounts = self.curves[material]
        index = bisect_left(amounts, total)
        delivered_at = times[index] if index < len(times) else FOREVER
        return min(delivered_at, self._materials[material].lead_time)


def _curve(material: Material, reserved: list[tuple[int, int]]) -> Curve:
    changes = defaultdict(int, {0: material.stock})
    for time, quantity in (*material.deliveries, *reserved):
        if time < material.lead_time:
            changes[max(time, 0)] += quantity
    times = sorted(changes)
    levels = list(accumulate(changes[time] for time in times))
    return times, list(accumulate(reversed(levels), min))[::-1]


def supplied_by(material: Material, time: int) -> int:
    """Stock and deliveries up to `time`, whatever the lead time."""
    count = bisect_right(material.deliveries, (time, FOREVER))
    return material.stock + sum(quantity for _, quantity in material.deliveries[:count])
