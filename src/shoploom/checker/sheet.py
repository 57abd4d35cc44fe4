"""A schedule's rows, each matched to its operation, machine and option."""

import math
from collections.abc import Iterable

from shoploom.checker.entry import Entry, Row, finding
from shoploom.checker.options import likely_options, options_on
from shoploom.checker.periods import Period, length, union
from shoploom.checker.shop import Key, Machine, Shop, Task
from shoploom.checker.terms import Terms
from shoploom.domain.clock import to_ticks
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.problem import Option
from shoploom.schemas.schedule import Violation

# Below this many ticks a double holds every time to six places.
_EXACT_TICKS = 2**52
_UNLISTED = Option()


class Sheet:
    def __init__(self, shop: Shop, rows: Iterable[Row], terms: Terms) -> None:
        self.shop, self.clock, self.terms = shop, shop.clock, terms
        self.unmatched: list[Violation] = []
        self.warnings: list[Violation] = []
        self.tolerance = 0
        """Ticks that a comparison may be off by: none, unless the rows cannot be exact."""
        self._unsure: list[tuple[Entry, list[Option]]] = []
        self.by_job = self._match(rows)
        """Each job's entries, in the order of its operations."""
        self.entries = [entry for entries in self.by_job.values() for entry in entries]
        self.is_complete = len(self.entries) == sum(len(order.tasks) for order in shop.orders)
        self.completions = {
            name: max([entry.end for entry in entries])
            for name, entries in self.by_job.items()
            if entries
        }
        self.last_end = max(self.completions.values(), default=0)
        if self.last_end >= _EXACT_TICKS:
            self.tolerance = 2 * int(math.ulp(self.last_end)) + 2
        shop.lay_out(max(self.last_end, 0) + self.tolerance)
        for entry, options in self._unsure:
            self._infer_option(entry, options)

    def is_before(self, moment: int, limit: int) -> bool:
        return moment < limit - self.tolerance

    def differ(self, first: int, second: int) -> bool:
        return abs(first - second) > self.tolerance

    def time(self, value: float | str) -> int:
        if type(value) is int:
            return value * TICKS_PER_UNIT
        if not isinstance(value, str):
            return to_ticks(value)
        self.tolerance = max(self.tolerance, 2)  # A whole second is seldom a whole number of ticks.
        return self.clock.time(value)

    def segments(self, entry: Entry) -> list[Period]:
        """As its row states them."""
        stated = entry.row.get("segments") or ()
        return union((self.time(part["start"]), self.time(part["end"])) for part in stated)

    def _match(self, rows: Iterable[Row]) -> dict[str, list[Entry]]:
        waiting: dict[Key, Row] = {}
        for row in rows:
            if (key := (str(row["job"]), str(row["operation"]))) in waiting:
                self.unmatched.append(finding("duplicate", "it has more than one row.", key))
            else:
                waiting[key] = row
        by_job: dict[str, list[Entry]] = {}
        for order in self.shop.orders:
            entries = by_job[order.job.id] = []
            for task in order.tasks:
                if (found := waiting.pop(task.key, None)) is None:
                    if task.key not in self.terms.unscheduled:
                        self.unmatched.append(finding("missing", "it has no row.", task.key))
                elif entry := self._entry(task, found):
                    entries.append(entry)
        self.unmatched += [finding("unknown", "it is not in the problem.", key) for key in waiting]
        return by_job

    def _entry(self, task: Task, row: Row) -> Entry | None:
        machine = self.shop.machines.get(str(row["machine"]))
        has_begun = self.terms.now is not None and row.get("state", "planned") != "planned"
        options = options_on(task.operation, machine, row.get("option")) if machine else []
        if machine is None or not (options or has_begun):
            self.unmatched.append(_without_option(task, row, machine))
            return None
        start, end = self.time(row["start"]), self.time(row["end"])
        setup_start = start if (stated := row.get("setup_start")) is None else self.time(stated)
        entry = Entry(
            task, row, machine, _UNLISTED, None, 0, (), setup_start, start, end, has_begun
        )
        self._choose(entry, options[0] if options else _UNLISTED)
        if has_begun:
            entry.work = max(end - start, 0)
        elif len(options) > 1:
            self._unsure.append((entry, options))
        return entry

    def _choose(self, entry: Entry, option: Option) -> None:
        job, operation, machine = entry.task.job, entry.task.operation, entry.machine
        entry.option = option
        entry.family = option.family or operation.family or job.family
        entry.work = self.shop.work(
            option.duration, option.per_unit, job.quantity, option.cycle_size
        )
        entry.needs = () if machine.oven_capacity else machine.needs
        if operation.needs or option.needs:
            entry.needs += self.shop.needs([*operation.needs, *option.needs])

    def _infer_option(self, entry: Entry, options: list[Option]) -> None:
        worked = entry.machine.hours.within(entry.start, entry.end)
        tried = []
        for option in options:
            self._choose(entry, option)
            tried.append((option, entry.work, entry.needs))
        fitting = likely_options(tried, entry.row, length(self.segments(entry)) or worked)
        self._choose(entry, fitting[0][0])
        if len(fitting) == 1:
            return
        first = next(
            n for n, each in enumerate(entry.task.operation.options) if each is entry.option
        )
        text = f"its row fits several options and names none, so option {first} is assumed"
        if entry.row.get("resources") is None:
            shared = [need for need in entry.needs if all(need in needs for *_, needs in fitting)]
            if any(need not in shared for *_, needs in fitting for need in needs):
                text += ", and only the needs that they share are judged"
            if worked > entry.work and any(n.pool.can_leave for *_, ns in fitting for n in ns):
                text += ", but not its pauses"
                entry.parts = entry.machine.hours.periods(entry.start, entry.end)
            entry.needs = tuple(shared)
        self.warnings.append(entry.breaks("option", f"{text}. State its `option`."))


def _without_option(task: Task, row: Row, machine: Machine | None) -> Violation:
    name = str(row["machine"])
    if machine and options_on(task.operation, machine, None):
        text = f"option {row['option']} is not one of those for machine '{name}'."
        return finding("option", text, task.key, name)
    return finding("machine", f"machine '{name}' is not among its options.", task.key, name)
