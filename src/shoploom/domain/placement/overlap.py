"""Transfer batches: the next operation begins no batch before it has arrived."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from shoploom.domain.calendar import Interval
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime


class Transfer:
    """The batches that leave one run. Only those next to a pause are looked at, however many."""

    def __init__(self, segments: Sequence[Interval], share: float, lag: int) -> None:
        self._share = Fraction(share).limit_denominator(10**12) or Fraction(share)
        self._last = math.ceil(1 / self._share) - 1
        self._segments, self._done, self._lag = segments, _progress(segments), lag

    def arrival(self, batch: int) -> int:
        """Batches are counted from 0."""
        made = math.ceil(min((batch + 1) * self._share, Fraction(1)) * self._done[-1])
        index = bisect_left(self._done, made) - 1
        return self._segments[index][0] + made - self._done[index] + self._lag

    def start_to_try(self, segments: Sequence[Interval], time: WorkingTime) -> int:
        """For a run in these segments: its own start if it never runs dry, else a later one."""
        done = _progress(segments)
        ahead, end = 0, segments[-1][1]
        for batch in self._batches_at_pauses(segments, done):
            arrival = self.arrival(batch)
            worked = _worked_by(segments, done, arrival)
            worked += time.between(end, arrival) if arrival > end else 0
            ahead = max(ahead, worked - math.floor(batch * self._share * done[-1]))
        return segments[0][0] + ahead

    def _batches_at_pauses(self, segments: Sequence[Interval], done: list[int]) -> set[int]:
        """Those made, begun or delivered as either run pauses. In between, all is linear."""
        edges = (edge - self._lag for segment in segments for edge in segment)
        made = [*self._done, *(_worked_by(self._segments, self._done, edge) for edge in edges)]
        parts = {Fraction(each, self._done[-1]) for each in made}
        parts.update(Fraction(each, done[-1]) for each in done)
        nearest = (math.floor(part / self._share) for part in parts)
        return {min(max(at + side, 0), self._last) for at in nearest for side in (-2, -1, 0, 1)}


def _progress(segments: Sequence[Interval]) -> list[int]:
    return list(accumulate((end - start for start, end in segments), initial=0))


def _worked_by(segments: Sequence[Interval], done: list[int], time: int) -> int:
    index = max(bisect_right(segments, (time, FOREVER)) - 1, 0)
    start, end = segments[index]
    return done[index] + max(min(time, end) - start, 0)
