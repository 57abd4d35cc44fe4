"""Writing out the working time of machines and resources, up to a horizon."""

from collections.abc import Sequence

import numpy as np

from shoploom.domain.model import Timeline
from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.model import NEVER, STRETCH
from shoploom.solver.runtime.arrays import Indexes, Records, table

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
