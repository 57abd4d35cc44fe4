"""A schedule's rows as columns.

The rules that every row must keep pass over whole columns, to find the rows that deserve a closer
look. Only those, and the rows that use a feature, become entries.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import reduce
from operator import and_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoploom.checker.entry import Entry, Row
from shoploom.checker.hours import Column, column
from shoploom.checker.matching import Matching
from shoploom.checker.options import Mode, likely_modes
from shoploom.checker.periods import Period, length, union
from shoploom.checker.shop import Shop
from shoploom.checker.terms import Terms
from shoploom.domain.clock import to_ticks
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.schedule import Violation

# Below this many ticks a double holds every time to six places.
_EXACT_TICKS = 2**52


class Sheet:
    def __init__(self, shop: Shop, rows: Iterable[Row], terms: Terms) -> None:
        self.shop, self.clock, self.terms = shop, shop.clock, terms
        self.warnings: list[Violation] = []
        self.tolerance = 0
        """Ticks that a comparison may be off by: none, unless the rows cannot be exact."""
        self._entries: dict[int, Entry] = {}
        self._matched = matched = Matching(shop, list(rows), terms)
        self.unmatched, self.rows, self.modes = matched.violations, matched.rows, matched.modes
        self.task = column(matched.tasks)
        self.order = shop.order_of[self.task]
        self.machine = column([machine.number for machine in matched.machines])
        self.has_begun = np.zeros(len(self.rows), bool)
        if terms.now is not None:
            self.has_begun[:] = list(map(terms.has_begun, self.rows))
        self._read_times()
        self._sum_up_jobs()
        self.setup = np.zeros(len(self.rows), np.int64)
        shop.lay_out(max(self.last_end, 0) + self.tolerance)
        for index, modes in matched.unsure.items():
            self._infer_option(self.entry(index), modes)
        self.work = column([mode[2] for mode in self.modes])

    def entry(self, index: int) -> Entry:
        if index not in self._entries:
            self._entries[index] = Entry(
                index,
                self.shop.task(self._matched.tasks[index]),
                self.rows[index],
                self._matched.machines[index],
                *self.modes[index],
                self.setup_start.item(index),
                self.start.item(index),
                self.end.item(index),
                bool(self.has_begun[index]),
                self.setup.item(index),
            )
        return self._entries[index]

    def entries(self, indexes: Column) -> list[Entry]:
        return list(map(self.entry, indexes.tolist()))

    def where(self, mask: NDArray[np.bool_]) -> list[Entry]:
        return self.entries(np.flatnonzero(mask))

    def set_setups(self, indexes: Column, setup: Column | int, setup_start: Column | int) -> None:
        """A row that states its `setup_start` keeps it."""
        self.setup[indexes] = setup
        is_inferred = self.lacks_setup_start[indexes]
        self.setup_start[indexes] = np.where(is_inferred, setup_start, self.setup_start[indexes])
        for index in indexes.tolist() if self._entries else ():
            if entry := self._entries.get(index):
                entry.setup, entry.setup_start = (
                    self.setup.item(index),
                    self.setup_start.item(index),
                )

    def is_before(self, moment: int, limit: int) -> bool:
        return moment < limit - self.tolerance

    def differ(self, first: int, second: int) -> bool:
        return abs(first - second) > self.tolerance

    def time(self, value: float | str) -> int:
        if not isinstance(value, str):
            return to_ticks(value)
        self.tolerance = max(self.tolerance, 2)  # A whole second is seldom a whole number of ticks.
        return self.clock.time(value)

    def segments(self, entry: Entry) -> list[Period]:
        """As its row states them."""
        stated = entry.row.get("segments") or ()
        return union((self.time(part["start"]), self.time(part["end"])) for part in stated)

    def ticks(self, values: list[Any]) -> Column:
        if set(map(type, values)) == {int}:
            return column(values) * TICKS_PER_UNIT
        return column(list(map(self.time, values)))

    def _read_times(self) -> None:
        rows = self.rows
        starts, stated = [row["start"] for row in rows], [row.get("setup_start") for row in rows]
        self.lacks_setup_start = np.zeros(len(rows), bool)
        if None in stated:
            self.lacks_setup_start[:] = [value is None for value in stated]
            stated = [b if a is None else a for a, b in zip(stated, starts, strict=True)]
        self.setup_start, self.start = self.ticks(stated), self.ticks(starts)
        self.end = self.ticks([row["end"] for row in rows])

    def _sum_up_jobs(self) -> None:
        placed, firsts, counts = np.unique(self.order, return_index=True, return_counts=True)
        orders = [self.shop.orders[number] for number in placed.tolist()]
        ends = np.maximum.reduceat(self.end, firsts).tolist()
        by_job = list(zip(orders, ends, counts.tolist(), strict=True))
        self.completions: dict[str, int] = {order.job.id: end for order, end, _ in by_job}
        self.finished = [(order, end) for order, end, count in by_job if count == len(order.tasks)]
        """The jobs that have a row for every operation, with their completions."""
        self.last_end: int = max(ends, default=0)
        if self.last_end >= _EXACT_TICKS:
            self.tolerance = 2 * int(math.ulp(self.last_end)) + 2

    def _infer_option(self, entry: Entry, modes: list[Mode]) -> None:
        worked = entry.machine.hours.within(entry.start, entry.end)
        fitting = likely_modes(modes, entry, length(self.segments(entry)) or worked)
        entry.option, entry.family, entry.work, entry.needs = self.modes[entry.index] = fitting[0]
        if len(fitting) == 1:
            return
        first = entry.task.operation.options.index(entry.option)
        text = f"its row fits several options and names none, so option {first} is assumed"
        if entry.row.get("resources") is None:
            possible = [need for *_, needs in fitting for need in needs]
            shared = reduce(and_, (Counter(needs) for *_, needs in fitting))
            if len(possible) > shared.total() * len(fitting):
                text += ", and only the needs that they share are judged"
            if worked > fitting[-1][2] and any(need.pool.can_leave for need in possible):
                text += ", but not its pauses"
                entry.parts = entry.machine.hours.periods(entry.start, entry.end)
            entry.needs = tuple(shared.elements())
        self.warnings.append(entry.breaks("option", f"{text}. State its `option`."))
