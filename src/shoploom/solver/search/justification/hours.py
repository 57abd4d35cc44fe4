"""When an option can work: while its machine is open and not reserved, and its people are in."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from shoploom.solver.compiled.model import NEVER, RUN, ProblemData
from shoploom.solver.runtime.arrays import (
    NONE,
    Flags,
    Record,
    Records,
    Ticks,
    ranges,
    record,
    table,
)

single = cast(Callable[[float], float], np.float32)
"""Keeps a kernel's arithmetic in single floats."""

FAR = single(1e18)
"""Work that starts here cannot be done."""

SHIFT = record(floats="start end", flags="is_final")
"""A stretch of working time. Work cannot pause after one that `is_final`: a reservation follows."""

CALENDAR = record(indexes="first_shift end_shift")
"""Each is followed by its mirror image."""


def stretches_of(data: ProblemData, owner: Record) -> Records:
    """Those of a machine or a resource; none if it always works."""
    if owner["always_works"]:
        return data.stretches[:0]
    first = data.buckets[owner["first_bucket"]]
    return data.stretches[first : first + np.argmax(data.stretches["end"][first:] >= NEVER) + 1]


def edges_of(spans: Records) -> Ticks:
    return np.append(spans["start"], spans["end"])


def is_within(spans: Records, moments: Ticks) -> Flags:
    begun = np.searchsorted(spans["start"], moments, "right")
    return np.asarray(begun > np.searchsorted(spans["end"], moments, "right"))


def works_at(data: ProblemData, owner: Record, moments: Ticks) -> Flags:
    return np.asarray(owner["always_works"] | is_within(stretches_of(data, owner), moments))


def moments_among(edges: list[Ticks]) -> Ticks:
    """In order, from 0."""
    moments = np.unique(np.concatenate([[0], *edges]).clip(0))
    return np.asarray(moments[moments < NEVER])


class Hours:
    """Numbers the calendars, of which most options share a few."""

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._known: dict[Any, int] = {}
        self._shifts: list[Records] = []

    def calendar_for(self, site: int, first_demand: int, end_demand: int) -> int:
        """NONE if it can always work."""
        data = self._data
        crews = frozenset(
            (int(each["amount"]), *data.members[each["first_member"] : each["end_member"]].tolist())
            for each in data.demands[first_demand:end_demand]
            if each["is_attended"] and each["during"] & RUN
        )
        if (site, crews) not in self._known:
            self._known[site, crews] = self._add(data.machines[site], crews)
        return self._known[site, crews]

    def records(self) -> tuple[Records, Records]:
        counts = [len(shifts) for shifts in self._shifts]
        calendars = table(CALENDAR, len(counts), **ranges(counts, "shift"))
        return np.concatenate([table(SHIFT, 0), *self._shifts], dtype=SHIFT), calendars

    def _add(self, machine: Record, crews: frozenset[tuple[int, ...]]) -> int:
        data = self._data
        reserved = data.reservations[
            machine["first_reservation"] : machine["end_reservation"]
        ].copy()
        usual_setup = reserved["start"] - data.kinds["setup"][reserved["kind"]]
        reserved["start"] = np.where(
            reserved["is_rigid"], reserved["setup_from"], usual_setup.clip(reserved["setup_from"])
        )
        reserved["start"].sort()
        owners = [machine, *(data.resources[member] for crew in crews for member in crew[1:])]
        spans = [reserved, *(stretches_of(data, owner) for owner in owners)]
        moments = moments_among([edges_of(each) for each in spans])
        is_reserved = is_within(reserved, moments)
        is_open = works_at(data, machine, moments) & ~is_reserved
        for amount, *members in crews:
            present = (
                works_at(data, each, moments) * float(each["capacity"])
                for each in data.resources[members]
            )
            is_open &= sum(present) >= amount
        if is_open.all():
            return NONE
        self._shifts += _both_ways(moments / data.grain, is_open, is_reserved)
        return len(self._shifts) - 2


def _both_ways(moments: Any, is_open: Flags, is_reserved: Flags) -> list[Records]:
    """Time before 0 is open, for a backward pass that overruns, and so is time from FAR on."""
    moments, is_open = np.r_[-np.inf, moments, FAR, np.inf], np.r_[True, is_open, True]
    changes = np.diff(np.r_[0, is_open, 0])
    first, end = np.flatnonzero(changes > 0), np.flatnonzero(changes < 0)
    reservations_by = np.cumsum(np.r_[0, 0, is_reserved, 0])
    is_final = reservations_by[first[1:]] > reservations_by[end[:-1]]
    forward = table(SHIFT, len(first), start=moments[first], end=moments[end])
    backward = table(SHIFT, len(first), start=-moments[end][::-1], end=-moments[first][::-1])
    forward["is_final"][:-1], backward["is_final"][:-1] = is_final, is_final[::-1]
    return [forward, backward]
