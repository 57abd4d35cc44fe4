"""How much of one resource is in use over time."""

from bisect import bisect_left, bisect_right

from shoploom.domain.ticks import FOREVER


class Usage:
    """A step function: `amounts[i]` holds from `times[i]` to the next time."""

    def __init__(self) -> None:
        self._times = [-FOREVER]
        self._amounts = [0]

    def add(self, start: int, end: int, amount: int) -> None:
        """A negative amount takes a booking back."""
        if start >= end:
            return
        first, last = self._split(start), self._split(end)
        for index in range(first, last):
            self._amounts[index] += amount
        for index in (last, first):
            if self._amounts[index] == self._amounts[index - 1]:
                del self._times[index], self._amounts[index]

    def peak(self, start: int, end: int) -> tuple[int, int]:
        """The most in use in [start, end), and when that ends; FOREVER if nothing is in use."""
        times = self._times
        most, until = 0, FOREVER
        for index in range(bisect_right(times, start) - 1, bisect_left(times, end)):
            if self._amounts[index] >= max(most, 1):
                most, until = self._amounts[index], times[index + 1]
        return most, until

    def _split(self, time: int) -> int:
        index = bisect_left(self._times, time)
        if index == len(self._times) or self._times[index] != time:
            self._times.insert(index, time)
            self._amounts.insert(index, self._amounts[index - 1])
        return index
