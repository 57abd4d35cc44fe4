"""From a Problem, whose ids and times have been validated, to a Floor."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from shoploom.domain.calendar import ShiftPlan
from shoploom.domain.clock import Clock
from shoploom.domain.model import (
    NO_FAMILY,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Pin,
    Placement,
    Resource,
    SetupRule,
    Transport,
)
from shoploom.domain.ticks import FOREVER, TICKS_PER_UNIT
from shoploom.domain.working_time import WorkingTime
from shoploom.schemas import problem as given
from shoploom.schemas.bulk import collector_paused

if TYPE_CHECKING:
    from shoploom.schemas.request import GivenRow


@collector_paused()
def resolve(problem: given.Problem) -> Instance:
    """Machines, jobs, operations and resources keep their positions."""
    return _Resolver(problem).instance()


def resolve_rows(rows: Iterable["GivenRow"], instance: Instance, clock: Clock) -> list[Placement]:
    """Rows that name a job, operation or machine that the floor lacks are left out."""
    machines = {machine.id: index for index, machine in enumerate(instance.machines)}
    places = {
        (job.id, operation.id): (job_index, index)
        for job_index, job in enumerate(instance.jobs)
        for index, operation in enumerate(job.operations)
    }
    return [
        Placement(
            *places[row.job, row.operation],
            machines[row.machine],
            clock.time(row.start if row.setup_start is None else row.setup_start),
            clock.time(row.start),
            clock.time(row.end),
        )
        for row in rows
        if (row.job, row.operation) in places and row.machine in machines
    ]


class _Resolver:
    def __init__(self, problem: given.Problem) -> None:
        self.problem = problem
        self.clock = Clock.of(problem)
        self.machines = {machine.id: index for index, machine in enumerate(problem.machines)}
        self.jobs = {job.id: index for index, job in enumerate(problem.jobs)}
        self.resources = {resource.id: index for index, resource in enumerate(problem.resources)}
        self.work_centers = problem.work_centers()
        self.cost_rates = [machine.cost_rate for machine in problem.machines]
        self.families: dict[str, int] = {}
        used = {machine.calendar for machine in problem.machines}
        self.timelines: dict[str | None, WorkingTime] = {None: WorkingTime()}
        for calendar in problem.calendars:
            if calendar.id in used:
                self.timelines[calendar.id] = WorkingTime(ShiftPlan(calendar, self.clock))

    def instance(self) -> Instance:
        return Instance(
            jobs=[self.job(job) for job in self.problem.jobs],
            machines=[self.machine(machine) for machine in self.problem.machines],
            resources=[Resource(each.id, each.capacity) for each in self.problem.resources],
            transport=self.transport(self.problem.transport or given.Transport()),
            families=list(self.families),
        )

    def family(self, name: str | None) -> int:
        return NO_FAMILY if name is None else self.families.setdefault(name, len(self.families))

    def machine(self, machine: given.Machine) -> Machine:
        setup = machine.setup or given.Setup()
        timeline = self.timelines[machine.calendar]
        if machine.downtime:
            timeline = timeline.without(
                (self.clock.time(at.start), FOREVER if at.end is None else self.clock.time(at.end))
                for at in machine.downtime
            )
        return Machine(
            id=machine.id,
            timeline=timeline,
            work_center=machine.work_center,
            cost_rate=machine.cost_rate,
            setup=self.setup(setup),
            family=self.family(setup.initial_family),
        )

    def setup(self, setup: given.Setup) -> SetupRule:
        family, duration = self.family, self.clock.duration
        return SetupRule(
            between={
                (family(row.from_), family(row.to)): duration(row.duration) for row in setup.between
            },
            to_family={family(name): duration(value) for name, value in setup.to_family.items()},
            default=duration(setup.default),
            anticipatory=setup.anticipatory,
        )

    def transport(self, transport: given.Transport) -> Transport:
        between = {
            (self.machines[row.from_], self.machines[row.to]): self.clock.duration(row.duration)
            for row in transport.between
            if row.from_ != row.to
        }
        return Transport(self.clock.duration(transport.default), between)

    def job(self, job: given.Job) -> Job:
        named = zip(job.operation_ids(), job.operations, strict=True)
        return Job(
            id=job.id,
            operations=[self.operation(name, operation, job) for name, operation in named],
            release=self.clock.time(job.release),
            due=None if job.due is None else self.clock.time(job.due, is_due=True),
            weight=job.weight,
            is_open=job.routing == "open",
            after=tuple(dict.fromkeys(self.jobs[name] for name in job.after)),
        )

    def operation(self, name: str, operation: given.Operation, job: given.Job) -> Operation:
        pin = operation.pin
        return Operation(
            id=name,
            options=self.options(operation, job),
            wait_after=self.clock.duration(operation.wait_after),
            pausable=operation.pausable,
            needs=tuple([self.resources[need] for need in operation.needs]),
            pin=Pin(self.machines[pin.machine], self.clock.time(pin.start)) if pin else None,
        )

    def options(self, operation: given.Operation, job: given.Job) -> list[Option]:
        by_machine: dict[int, Option] = {}
        for option in operation.options:
            work = self.clock.work(option.duration, option.per_unit, job.quantity)
            family = self.family(option.family or operation.family or job.family)
            if option.machine is not None:
                machines = [self.machines[option.machine]]
            else:
                members = self.work_centers[option.work_center or ""]
                machines = [machine for machine in members if machine not in by_machine]
            for machine in machines:
                cost = option.cost + work / TICKS_PER_UNIT * self.cost_rates[machine]
                by_machine[machine] = Option(machine, work, cost, family)
        return list(by_machine.values())
