"""A schedule's rows, each matched to what the problem asks of it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from shoploom.checker.hours import hours_by_machine
from shoploom.domain.clock import Clock, to_ticks
from shoploom.schemas.problem import Job, Machine, Operation, Option, Problem, Setup
from shoploom.schemas.schedule import Violation

# Below this many ticks a double holds every time to six places.
_EXACT_TICKS = 2**52


@dataclass(slots=True, eq=False)
class Entry:
    job: Job
    operation: Operation
    id: str
    machine: Machine
    option: Option
    work: int
    setup_start: int
    start: int
    end: int
    states_setup_start: bool
    setup: int = 0
    """What the changeover from the machine's previous operation takes."""

    @property
    def name(self) -> str:
        return f"job '{self.job.id}', operation '{self.id}'"

    @property
    def family(self) -> str | None:
        return self.option.family or self.operation.family or self.job.family

    def breaks(self, kind: str, text: str) -> Violation:
        return _violation(kind, text, self.job.id, self.id, self.machine.id)


class Sheet:
    def __init__(self, problem: Problem, rows: Iterable[Mapping[str, Any]]) -> None:
        self.problem = problem
        self.clock = Clock.of(problem)
        self.unmatched: list[Violation] = []
        self.tolerance = 0
        """Ticks that a comparison may be off by: none, unless the rows cannot be exact."""
        self._machines = {machine.id: machine for machine in problem.machines}
        self.by_job = self._match(rows)
        """Each job's entries, in the order of its operations."""
        self.entries = [entry for entries in self.by_job.values() for entry in entries]
        self.is_complete = len(self.entries) == sum(len(job.operations) for job in problem.jobs)
        self.last_end = max((entry.end for entry in self.entries), default=0)
        if self.last_end >= _EXACT_TICKS:
            self.tolerance = 2 * int(math.ulp(self.last_end)) + 2
        self.hours = hours_by_machine(problem, self.clock, max(self.last_end, 0))
        self.by_machine: dict[str, list[Entry]] = {name: [] for name in self._machines}
        """The entries that take time on each machine, in order of start."""
        for entry in sorted(self.entries, key=lambda entry: entry.start):
            if entry.work:
                self.by_machine[entry.machine.id].append(entry)
        for machine in problem.machines:
            self._find_setups(machine)

    def is_before(self, moment: int, limit: int) -> bool:
        return moment < limit - self.tolerance

    def _match(self, rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Entry]]:
        waiting: dict[tuple[str, str], Mapping[str, Any]] = {}
        for row in rows:
            key = str(row["job"]), str(row["operation"])
            if key in waiting:
                self.unmatched.append(_violation("duplicate", "it has more than one row.", *key))
            waiting.setdefault(key, row)
        by_job: dict[str, list[Entry]] = {job.id: [] for job in self.problem.jobs}
        for job in self.problem.jobs:
            for name, operation in zip(job.operation_ids(), job.operations, strict=True):
                if (found := waiting.pop((job.id, name), None)) is None:
                    self.unmatched.append(_violation("missing", "it has no row.", job.id, name))
                elif entry := self._entry(job, operation, name, found):
                    by_job[job.id].append(entry)
        self.unmatched += [_violation("unknown", "it is not in the problem.", *k) for k in waiting]
        return by_job

    def _entry(
        self, job: Job, operation: Operation, name: str, row: Mapping[str, Any]
    ) -> Entry | None:
        named = str(row["machine"])
        machine = self._machines.get(named)
        option = _option_for(operation, machine) if machine else None
        if machine is None or option is None:
            text = f"machine '{named}' is not among its options."
            self.unmatched.append(_violation("machine", text, job.id, name, named))
            return None
        work = self.clock.work(option.duration, option.per_unit, job.quantity)
        start, end = self._time(row["start"]), self._time(row["end"])
        is_stated = row.get("setup_start") is not None
        setup_start = self._time(row["setup_start"]) if is_stated else start
        return Entry(
            job, operation, name, machine, option, work, setup_start, start, end, is_stated
        )

    def _time(self, value: float | str) -> int:
        if not isinstance(value, str):
            return to_ticks(value)
        self.tolerance = 2  # A whole second is seldom a whole number of ticks.
        return self.clock.time(value)

    def _find_setups(self, machine: Machine) -> None:
        rule = machine.setup
        if rule is None:
            return
        listed = {(row.from_, row.to): row.duration for row in rule.between}
        previous = rule.initial_family
        for entry in self.by_machine[machine.id]:
            entry.setup = self.clock.duration(changeover(rule, listed, previous, entry.family))
            if not entry.states_setup_start:
                entry.setup_start = self.hours[machine.id].latest_start(entry.setup, entry.start)
            previous = entry.family


def changeover(
    rule: Setup,
    listed: dict[tuple[str, str], float | str],
    previous: str | None,
    family: str | None,
) -> float | str:
    if previous and family and (previous, family) in listed:
        return listed[previous, family]
    if family is None or family == previous:
        return 0
    return rule.to_family.get(family, rule.default)


def _option_for(operation: Operation, machine: Machine) -> Option | None:
    through_center = None
    for option in operation.options:
        if option.machine == machine.id:
            return option
        if option.work_center is not None and option.work_center == machine.work_center:
            through_center = option
    return through_center


def _violation(
    kind: str, text: str, job: str, operation: str, machine: str | None = None
) -> Violation:
    message = f"Job '{job}', operation '{operation}': {text}"
    return Violation(kind=kind, message=message, job=job, operation=operation, machine=machine)
