"""A resolved problem in which things are looked up by id."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from shoploom.domain.clock import Clock
from shoploom.domain.model import NO_FAMILY, Job, Machine, Operation, Option, Placement
from shoploom.domain.resolve import resolve
from shoploom.domain.revision.model import Key, Slot, Work
from shoploom.domain.rules import jobs_in_order, option_on, setup_time, transport_time
from shoploom.domain.working_time import WorkingTime, working_times
from shoploom.schemas.problem import Problem

Row = Slot | Work


def named(key: Key) -> str:
    return f"job '{key[0]}', operation '{key[1]}'"


def is_full(uses: Iterable[tuple[int, int]], start: int, end: int, capacity: int) -> bool:
    """Whether the uses of a resource take all its units at some moment of [start, end)."""
    inside = [(first, last) for first, last in uses if first < end and start < last]
    steps = sorted([*((first, 1) for first, _ in inside), *((last, -1) for _, last in inside)])
    return any(taken >= capacity for taken in accumulate(change for _, change in steps))


class Plant:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.clock = Clock.of(problem)
        self.instance = instance = resolve(problem)
        self.machine_index = {machine.id: index for index, machine in enumerate(instance.machines)}
        self.job_index = {job.id: index for index, job in enumerate(instance.jobs)}
        self.times: dict[str, WorkingTime] = dict(
            zip(self.machine_index, working_times(instance), strict=True)
        )
        self.steps: dict[Key, tuple[int, int]] = {
            (instance.jobs[job].id, operation.id): (job, step)
            for job in jobs_in_order(instance)
            for step, operation in enumerate(instance.jobs[job].operations)
        }
        """Each operation's job and position, listed after all that must precede it."""
        self.rank = {key: rank for rank, key in enumerate(self.steps)}

    def job(self, key: Key) -> Job:
        return self.instance.jobs[self.job_index[key[0]]]

    def operation(self, key: Key) -> Operation:
        job, step = self.steps[key]
        return self.instance.jobs[job].operations[step]

    def machine(self, name: str) -> Machine:
        return self.instance.machines[self.machine_index[name]]

    def option(self, row: Row) -> Option:
        return option_on(self.operation(row.key), self.machine_index[row.machine])

    def family_name(self, row: Row) -> str | None:
        family = self.option(row).family
        return None if family == NO_FAMILY else self.instance.families[family]

    def family_index(self, name: str | None) -> int:
        families = self.instance.families
        if name is not None and name not in families:
            families.append(name)  # Its last job was cancelled, but a machine is set up for it.
        return NO_FAMILY if name is None else families.index(name)

    def setup_between(self, before: Row | None, row: Row) -> int:
        machine = self.machine(row.machine)
        family = self.option(before).family if before else machine.family
        return setup_time(machine.setup, family, self.option(row).family)

    def arrival(self, before: Row, row: Row) -> int:
        """When `before`, which precedes `row`, lets it start."""
        if before.job != row.job:
            return before.end
        route = self.machine_index[before.machine], self.machine_index[row.machine]
        wait = self.operation(before.key).wait_after
        return before.end + wait + transport_time(self.instance.transport, *route)

    def predecessors(self, key: Key) -> Iterator[Key]:
        """The operations that must be done just before this one, by its routing or `after`."""
        index, step = self.steps[key]
        job = self.instance.jobs[index]
        if step and not job.is_open:
            yield job.id, job.operations[step - 1].id
            return
        for other in (self.instance.jobs[other] for other in job.after):
            for operation in other.operations if other.is_open else other.operations[-1:]:
                yield other.id, operation.id

    def time_order(self, row: Row) -> tuple[int, ...]:
        # Of an open job's zero-length steps at one instant, the one with a wait comes last.
        waits = row.start == row.end and self.job(row.key).is_open
        wait = self.operation(row.key).wait_after if waits else 0
        return row.start, row.end, wait, self.rank[row.key]

    def placement(self, row: Row) -> Placement:
        machine = self.machine_index[row.machine]
        return Placement(*self.steps[row.key], machine, row.setup_start, row.start, row.end)
