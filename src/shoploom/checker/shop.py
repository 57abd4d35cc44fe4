"""What the checker reads from a problem once, for all of its schedules."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from shoploom.checker.hours import Calendars, Column, Hours, column
from shoploom.checker.periods import Layer
from shoploom.domain.clock import Clock, to_ticks
from shoploom.domain.ticks import FOREVER
from shoploom.schemas import problem as stated
from shoploom.schemas.problem import Job, Operation, Problem, as_need

Key = tuple[str, str]
"""The ids of a job and of one of its operations."""


@dataclass(slots=True, eq=False)
class Resource:
    id: str
    capacity: int
    is_person: bool
    calendar: str | None
    downtime: list[stated.Downtime]
    """When all of it is away."""
    absences: list[Layer]
    """When a part of it is."""
    hours: Hours = field(init=False)


class Pool(NamedTuple):
    """What a need is met from: one resource, or a group."""

    name: str
    is_group: bool
    members: frozenset[Resource]
    is_people: bool
    can_leave: bool

    def __str__(self) -> str:
        return f"{'group' if self.is_group else 'resource'} '{self.name}'"


class Need(NamedTuple):
    pool: Pool
    amount: int
    in_setup: bool
    in_run: bool


class Machine:
    hours: Hours

    def __init__(self, number: int, machine: stated.Machine, shop: "Shop") -> None:
        self.number, self.id, self.stated = number, machine.id, machine
        self.needs = shop.needs(machine.needs)
        self.oven_capacity = to_ticks(machine.batch.capacity) if machine.batch else 0
        self.rule = None if machine.unlimited else machine.setup
        self.setup_needs_job = bool(self.rule and not self.rule.anticipatory)
        self._listed = {(row.from_, row.to): row for row in self.rule.between} if self.rule else {}
        self._duration = shop.duration
        self.changeover = cache(self._changeover)

    def _changeover(self, previous: str | None, family: str | None) -> tuple[int, float]:
        """Its time and its cost."""
        if previous and family and (row := self._listed.get((previous, family))):
            return self._duration(row.duration), row.cost
        if self.rule is None or family is None or family == previous:
            return 0, 0
        return self._duration(self.rule.to_family.get(family, self.rule.default)), 0


class Task(NamedTuple):
    key: Key
    job: Job
    operation: Operation
    wait: int


class Order(NamedTuple):
    job: Job
    tasks: range
    release: int
    due: int | None
    deadline: int | None


class Shop:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.clock = problem, Clock.of(problem)
        self.duration, self.work = cache(self.clock.duration), cache(self.clock.work)
        self.resources = {each.id: _resource(each, self.clock) for each in problem.resources}
        resources = list(self.resources.values())
        self.pools = {(each.id, False): _pool(each.id, False, [each]) for each in resources}
        """By name, and whether that is a group's."""
        for name, members in problem.groups().items():
            self.pools[name, True] = _pool(name, True, [resources[index] for index in members])
        self.machines = {each.id: Machine(n, each, self) for n, each in enumerate(problem.machines)}
        self._list_tasks()
        transport = problem.transport or stated.Transport()
        self._usual_move = self.duration(transport.default)
        self._moves = {
            (row.from_, row.to): self.duration(row.duration) for row in transport.between
        }
        self._horizon = 0

    def lay_out(self, until: int) -> None:
        """Makes every machine's and resource's `hours` reach past a moment."""
        if until < self._horizon:
            return
        self._horizon = until + until // 8 + 1
        calendars = Calendars(self.problem, self.clock, self._horizon)
        for machine in self.machines.values():
            machine.hours = calendars.hours_of(machine.stated.calendar, machine.stated.downtime)
        for resource in self.resources.values():
            resource.hours = calendars.hours_of(resource.calendar, resource.downtime)

    def needs(self, listed: Iterable[str | stated.Need]) -> tuple[Need, ...]:
        return tuple(
            Need(
                self.pools[need.group or need.resource or "", need.group is not None],
                to_ticks(need.amount),
                in_setup=need.during != "run",
                in_run=need.during != "setup",
            )
            for need in map(as_need, listed)
        )

    def transport(self, origin: Machine, destination: Machine) -> int:
        if origin is destination:
            return 0
        return self._moves.get((origin.id, destination.id), self._usual_move)

    def transports(self, origins: Column, destinations: Column) -> Column:
        """Between machines by their numbers."""
        if not self._moves:
            return np.where(origins == destinations, 0, self._usual_move)
        machines, count = list(self.machines.values()), len(self.machines)
        pairs, which = np.unique(origins * count + destinations, return_inverse=True)
        times = [self.transport(machines[p // count], machines[p % count]) for p in pairs.tolist()]
        return column(times)[which]

    def task(self, number: int) -> Task:
        job, operation = self.jobs[number], self.operations[number]
        return Task((job.id, self.ids[number]), job, operation, self.duration(operation.wait_after))

    @cached_property
    def numbers(self) -> dict[Key, int]:
        return {key: number for number, key in enumerate(zip(self.job_ids, self.ids, strict=True))}

    def _list_tasks(self) -> None:
        """Operations are numbered through all jobs, and these lists are by that number."""
        jobs, time = self.problem.jobs, self.clock.time
        self.jobs = [job for job in jobs for _ in job.operations]
        self.job_ids = [job.id for job in self.jobs]
        self.ids = [name for job in jobs for name in job.operation_ids()]
        self.operations = [operation for job in jobs for operation in job.operations]
        self.waits = np.zeros(len(self.ids), np.int64)
        self.is_pausable = np.ones(len(self.ids), bool)
        self.is_special = np.zeros(len(self.ids), bool)
        """Whether it has a pin, a link, an overlap, a maximum wait or material."""
        for number, each in enumerate(self.operations):
            if each.wait_after:
                self.waits[number] = self.duration(each.wait_after)
            if not each.pausable:
                self.is_pausable[number] = False
            has_limit = each.max_wait_after is not None
            if has_limit or each.pin or each.after or each.transfer_batch or each.consumes:
                self.is_special[number] = True
        counts = [len(job.operations) for job in jobs]
        self.order_of = np.repeat(np.arange(len(jobs)), counts)
        self.orders = [
            Order(
                job,
                range(*span),
                time(job.release),
                None if job.due is None else time(job.due, is_due=True),
                None if job.deadline is None else time(job.deadline, is_due=True),
            )
            for job, span in zip(jobs, pairwise(accumulate(counts, initial=0)), strict=True)
        ]


def _resource(resource: stated.Resource, clock: Clock) -> Resource:
    capacity, is_person = to_ticks(resource.capacity), resource.calendar is not None
    downtime: list[stated.Downtime] = []
    absences = []
    for period in resource.downtime:
        if period.amount is None or (amount := to_ticks(period.amount)) >= capacity:
            downtime.append(period)
        else:
            end = FOREVER if period.end is None else clock.time(period.end)
            absences.append((clock.time(period.start), end, amount))
    return Resource(resource.id, capacity, is_person, resource.calendar, downtime, absences)


def _pool(name: str, is_group: bool, members: list[Resource]) -> Pool:
    is_people = any(member.is_person for member in members)
    can_leave = is_people or any(member.downtime for member in members)
    return Pool(name, is_group, frozenset(members), is_people, can_leave)
