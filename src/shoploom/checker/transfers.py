"""Overlap: the next operation begins no transfer batch before it is finished here."""

import math
from bisect import bisect_left, bisect_right
from fractions import Fraction
from itertools import accumulate

from shoploom.checker.entry import Entry


class Progress:
    """When an entry has done each share of its processing. Within one tick counts as exact."""

    def __init__(self, entry: Entry) -> None:
        self.parts = entry.working_parts() or [(entry.start, entry.start)]
        self.totals = list(accumulate((end - start for start, end in self.parts), initial=0))
        self.work = self.totals[-1]

    def reaches(self, share: Fraction) -> int:
        if share >= 1:
            return self.parts[-1][1]
        done = max(math.ceil(share * self.work) - 1, 0)
        return self._moment(bisect_left(self.totals, done, 1), done)

    def goes_on_from(self, share: Fraction) -> int:
        """Later than it reaches that share, if it pauses just there."""
        done = min(math.floor(share * self.work) + (share > 0), self.work)
        return self._moment(bisect_right(self.totals, done, 1, len(self.parts)), done)

    def pauses(self) -> list[Fraction]:
        return [Fraction(done, self.work) for done in self.totals[1:-1]]

    def _moment(self, part: int, done: int) -> int:
        return self.parts[part - 1][0] + done - self.totals[part - 1]


def transfer_share(entry: Entry) -> Fraction:
    batch, quantity = entry.task.operation.transfer_batch, entry.task.job.quantity
    return min(Fraction(repr(batch)) / Fraction(repr(quantity)), Fraction(1))


def tightest_batch(source: Entry, target: Entry, share: Fraction) -> tuple[int, int, int]:
    """The number of the batch with the least time to move, when it is made, and when it is begun.

    Between pauses that time changes evenly from batch to batch, so only the batches at the two
    ends and beside a pause can be the tightest, however many there are.
    """
    making, using, count = Progress(source), Progress(target), math.ceil(1 / share)
    beside_pauses = {
        math.floor(pause / share) + step
        for pause in (*making.pauses(), *using.pauses())
        for step in (0, 1, 2)
    }
    batches = [
        (number, making.reaches(number * share), using.goes_on_from((number - 1) * share))
        for number in sorted({1, count - 1, count, *beside_pauses})
        if 1 <= number <= count
    ]
    return min(batches, key=lambda batch: batch[2] - batch[1])
