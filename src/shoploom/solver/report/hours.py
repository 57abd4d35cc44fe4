"""Working time, asked about for many machines or resources at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shoploom.domain.working_time import WorkingTime

Column = NDArray[np.int64]


def column(values: Sequence[int]) -> Column:
    return np.fromiter(values, np.int64, len(values))


class Hours:
    """The timelines of some owners, from time 0 to a horizon."""

    def __init__(self, times: list[WorkingTime], horizon: int) -> None:
        numbers: dict[WorkingTime, int] = {}
        self._numbers = column([numbers.setdefault(time, len(numbers)) for time in times])
        self._stretches = [None if t.always_works else _stretches(t, horizon) for t in numbers]

    def worked(self, owners: Column, until: Column) -> Column:
        """Each owner's working time before its moment."""
        if len(self._stretches) == 1:
            return self._worked(0, until)
        numbers = self._numbers[owners]
        order = np.argsort(numbers, kind="stable")
        worked = until.copy()
        for rows in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            if len(rows):
                worked[rows] = self._worked(numbers[rows[0]], until[rows])
        return worked

    def between(self, owners: Column, start: Column, end: Column) -> Column:
        return self.worked(owners, end) - self.worked(owners, start)

    def _worked(self, number: int, until: Column) -> Column:
        if (stretches := self._stretches[number]) is None:
            return until
        starts, ends, totals = stretches
        last = np.searchsorted(starts[1:], until)
        worked: Column = totals[last] - (ends[last] - np.clip(until, 0, ends[last]))
        return worked


def _stretches(time: WorkingTime, horizon: int) -> tuple[Column, Column, Column]:
    """Starts, ends, and the working time up to each end, after an empty stretch at 0."""
    starts, ends = np.array([(0, 0), *time.stretches(horizon + 1)], np.int64).T.copy()
    return starts, ends, np.cumsum(ends - starts)
