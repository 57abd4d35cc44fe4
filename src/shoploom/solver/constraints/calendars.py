"""Calendars: when a machine or a resource works, written out as stretches up to a horizon.

An owner's stretches are consecutive and the last never ends, so every search below stops.
"""

from collections.abc import Sequence

import numpy as np

from shoploom.domain.model import Timeline
from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import Indexes, Record, Records, record, table
from shoploom.solver.runtime.jit import inline

STRETCH = record(ticks="start end worked_before")

_ALWAYS = 0, 0, 0, True

_COLUMNS = "first_bucket", "end_bucket", "bucket_shift", "always_works"


class Calendars:
    """Holds every stretch that starts before `horizon`; later work counts as undone."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon
        self._stretches, self._buckets = [table(STRETCH, 0)], [np.zeros(0, np.int32)]
        self._stretch_count = self._bucket_count = 0
        self._written: dict[int, tuple[int, int, int, bool]] = {id(None): _ALWAYS}

    def assign(self, rows: Records, timelines: Sequence[Timeline | None]) -> None:
        """Point each row at its working time."""
        columns = zip(*map(self._write, timelines), strict=True)
        for name, values in zip(_COLUMNS, columns, strict=False):
            rows[name] = values

    def stretches(self) -> Records:
        return np.concatenate(self._stretches, dtype=STRETCH)

    def buckets(self) -> Indexes:
        return np.concatenate(self._buckets)

    def _write(self, timeline: Timeline | None) -> tuple[int, int, int, bool]:
        if timeline is not None and id(timeline) not in self._written:
            spans = timeline.stretches(self._horizon)
            self._written[id(timeline)] = _ALWAYS if spans == [(0, FOREVER)] else self._add(spans)
        return self._written[id(timeline)]

    def _add(self, spans: list[tuple[int, int]]) -> tuple[int, int, int, bool]:
        stretches = _stretch_records(spans)
        buckets, shift = _buckets(stretches)
        self._stretches.append(stretches)
        self._buckets.append(buckets + np.int32(self._stretch_count))
        self._stretch_count += len(stretches)
        self._bucket_count += len(buckets)
        return self._bucket_count - len(buckets), self._bucket_count, shift, False


def _stretch_records(spans: list[tuple[int, int]]) -> Records:
    if not spans or spans[-1][1] != FOREVER:
        spans = [*spans, (NEVER, FOREVER)]
    starts, ends = np.array(spans, np.int64).T
    lengths = ends - starts
    worked = np.cumsum(lengths) - lengths
    return table(STRETCH, len(spans), start=starts, end=ends, worked_before=worked)


def _buckets(stretches: Records) -> tuple[Indexes, int]:
    """For evenly spaced moments, the stretch from which to search; and the spacing's log2."""
    span = int(stretches["end"][-2]) if len(stretches) > 1 else 0
    shift = (span // (4 * len(stretches))).bit_length()
    moments = np.arange((span >> shift) + 2, dtype=np.int64) << shift
    return np.searchsorted(stretches["end"], moments, side="right").astype(np.int32), shift


@inline
def stretch_at(data: ProblemData, machine: Record, moment: int) -> int:
    """The first stretch that ends after `moment`."""
    bucket = min(machine.first_bucket + (moment >> machine.bucket_shift), machine.end_bucket - 1)
    index = int(data.buckets[bucket])
    while data.stretches[index].end <= moment:
        index += 1
    return index


@inline
def working_from(data: ProblemData, owner: Record, moment: int) -> tuple[int, int]:
    """The next moment at which a machine or resource works, and the end of that stretch."""
    if owner.always_works:
        return moment, FOREVER
    stretch = data.stretches[stretch_at(data, owner, moment)]
    return max(moment, stretch.start), stretch.end


@inline
def worked_by(data: ProblemData, machine: Record, moment: int) -> int:
    """The working time between 0 and `moment`."""
    if machine.always_works:
        return moment
    stretch = data.stretches[stretch_at(data, machine, moment)]
    return int(stretch.worked_before + max(0, moment - stretch.start))


@inline
def worked_between(data: ProblemData, machine: Record, start: int, end: int) -> int:
    return worked_by(data, machine, end) - worked_by(data, machine, start)


@inline
def _moment_of(stretch: Record, worked: int) -> int:
    return int(stretch.start + worked - stretch.worked_before)


@inline
def setup_start_for(data: ProblemData, machine: Record, start: int, setup: int) -> int:
    """The latest moment that leaves `setup` of working time before `start`; negative if none."""
    if machine.always_works or setup == 0:
        return start - setup
    worked = worked_by(data, machine, start) - setup
    if worked < 0:
        return worked
    index = stretch_at(data, machine, start)
    while data.stretches[index].worked_before > worked:
        index -= 1
    return _moment_of(data.stretches[index], worked)


@inline
def unbroken_part(machine: Record, work: int, pausable: bool) -> int:
    """How much of the work must be done before it may pause."""
    return min(work, machine.min_segment) if pausable else work


@inline
def earliest_run(
    data: ProblemData,
    machine: Record,
    setup_from: int,
    start_from: int,
    setup: int,
    work: int,
    unbroken: int,
) -> tuple[int, int, int]:
    """The earliest (setup start, start, end), with the setup just in time.

    The first `unbroken` ticks of the work must fit in one stretch.
    """
    if machine.always_works:
        start = max(setup_from + setup, start_from)
        return start - setup, start, start + work

    stretches = data.stretches
    index = stretch_at(data, machine, max(setup_from, start_from))
    worked = stretches[index].worked_before + max(0, start_from - stretches[index].start)
    worked = max(worked, worked_by(data, machine, setup_from) + setup)
    while _moment_of(stretches[index], worked) + max(unbroken, 1) > stretches[index].end:
        index += 1
        worked = max(worked, stretches[index].worked_before)
    first = last = index
    while stretches[first].worked_before > worked - setup:
        first -= 1
    while _moment_of(stretches[last], worked + work) > stretches[last].end:
        last += 1
    return (
        _moment_of(stretches[first], worked - setup),
        _moment_of(stretches[index], worked),
        _moment_of(stretches[last], worked + work),
    )
