"""Sparse from-to tables, for setups and transport: one small hash table for each "from"."""

from shoploom.solver.runtime.arrays import NONE, Record, Records, record, table
from shoploom.solver.runtime.jit import inline

PAIR = record(ticks="duration", reals="cost", indexes="to")


class PairTables:
    def __init__(self) -> None:
        self._targets = [NONE]
        self._durations = [0]
        self._costs = [0.0]

    def add(
        self, durations: dict[int, int], costs: dict[int, float] | None = None
    ) -> tuple[int, int]:
        """Store one row, and give its `first_pair` and `pair_mask`."""
        if not durations:
            return 0, 0
        first, mask = len(self._targets), (1 << (2 * len(durations) - 1).bit_length()) - 1
        self._targets += [NONE] * (mask + 1)
        self._durations += [0] * (mask + 1)
        self._costs += [0.0] * (mask + 1)
        for target, duration in durations.items():
            cell = target & mask
            while self._targets[first + cell] != NONE:
                cell = (cell + 1) & mask
            self._targets[first + cell], self._durations[first + cell] = target, duration
            if costs:
                self._costs[first + cell] = costs.get(target, 0.0)
        return first, mask

    def records(self) -> Records:
        return table(
            PAIR, len(self._targets), to=self._targets, duration=self._durations, cost=self._costs
        )


@inline
def find_pair(pairs: Records, row: Record, target: int) -> Record:
    """The entry, or an empty one."""
    cell = target & row.pair_mask
    while True:
        pair = pairs[row.first_pair + cell]
        if pair.to == target or pair.to == NONE:
            return pair
        cell = (cell + 1) & row.pair_mask


@inline
def look_up(pairs: Records, row: Record, target: int, otherwise: int) -> int:
    pair = find_pair(pairs, row, target)
    return otherwise if pair.to == NONE else int(pair.duration)
