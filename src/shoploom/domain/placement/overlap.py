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
        ahead = 0
        for batch in self._batches_at_pauses(self._done) | self._batches_at_pauses(done):
            arrival = self.arrival(batch)
            index = max(bisect_right(segments, (arrival, FOREVER)) - 1, 0)
            start, end = segments[index]
            worked = done[index] + max(min(arrival, end) - start, 0)
            worked += time.between(end, arrival) if arrival > segments[-1][1] else 0
            ahead = max(ahead, worked - math.floor(batch * self._share * done[-1]))
        return segments[0][0] + ahead

    def _batches_at_pauses(self, done: list[int]) -> set[int]:
        """Between these, both runs advance evenly, so no other batch can be the tightest."""
        nearest = (math.floor(amount / (self._share * done[-1])) for amount in done)
        return {min(max(at + side, 0), self._last) for at in nearest for side in (-2, -1, 0, 1)}


def _progress(segments: Sequence[Interval]) -> list[int]:
    return list(accumulate((end - start for start, end in segments), initial=0))
