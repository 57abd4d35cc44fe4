"""What the checker reads from a problem once, for all of its schedules."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from shoploom.checker.hours import Calendars, Hours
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

    def __init__(self, machine: stated.Machine, shop: "Shop") -> None:
        self.id, self.stated = machine.id, machine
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


@dataclass(slots=True, eq=False)
class Task:
    key: Key
    job: Job
    operation: Operation
    wait: int


class Order(NamedTuple):
    job: Job
    tasks: list[Task]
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
        self.machines = {machine.id: Machine(machine, self) for machine in problem.machines}
        self.orders = [self._order(job) for job in problem.jobs]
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

    def _order(self, job: Job) -> Order:
        name, duration, time = job.id, self.duration, self.clock.time
        tasks = [
            Task((name, step), job, operation, duration(operation.wait_after))
            for step, operation in zip(job.operation_ids(), job.operations, strict=True)
        ]
        due = None if job.due is None else time(job.due, is_due=True)
        deadline = None if job.deadline is None else time(job.deadline, is_due=True)
        return Order(job, tasks, time(job.release), due, deadline)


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
