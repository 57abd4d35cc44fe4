"""A resolved problem in which things are looked up by id."""

from collections.abc import Iterator
from functools import cached_property

from shoploom.domain.arcs import Arc, Precedence
from shoploom.domain.calendar import Interval
from shoploom.domain.clock import Clock
from shoploom.domain.lowering import lower
from shoploom.domain.lowering.rows import option_position
from shoploom.domain.model import (
    NO_FAMILY,
    Hold,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Placement,
    Step,
    sets_up,
)
from shoploom.domain.revision.rows import Key, Row, Use
from shoploom.domain.working_time import WorkingTime, working_times
from shoploom.schemas.problem import Problem


class Index:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        self.machines = {machine.id: at for at, machine in enumerate(instance.machines)}
        self.resources = {resource.id: at for at, resource in enumerate(instance.resources)}
        self.jobs = {job.id: at for at, job in enumerate(instance.jobs)}
        self.times = dict(zip(self.machines, working_times(instance), strict=True))
        self.steps: dict[Key, Step] = {
            (job.id, operation.id): (at, step)
            for at, job in enumerate(instance.jobs)
            for step, operation in enumerate(job.operations)
        }
        self.precedence = Precedence(instance)

    @classmethod
    def of(cls, problem: Problem, since: int = 0) -> "Index":
        """Calendars are not laid out before `since`, so that an old plan costs no more."""
        instance = lower(problem)
        for time in (*working_times(instance), *(each.timeline for each in instance.resources)):
            if isinstance(time, WorkingTime) and time.plan:
                time.plan.since = since
        return cls(instance, Clock.of(problem))

    def key(self, job: int, step: int) -> Key:
        owner = self.instance.jobs[job]
        return owner.id, owner.operations[step].id

    def job(self, name: str) -> Job:
        return self.instance.jobs[self.jobs[name]]

    def operation(self, key: Key) -> Operation:
        job, step = self.steps[key]
        return self.instance.jobs[job].operations[step]

    def machine(self, name: str) -> Machine:
        return self.instance.machines[self.machines[name]]

    def option(self, key: Key, machine: str, stated: int | None = None) -> Option | None:
        operation = self.operation(key)
        position = option_position(operation, self.machines.get(machine, -1), stated)
        return operation.options[position] if position >= 0 else None

    def family_name(self, family: int) -> str | None:
        return None if family < 0 else self.instance.families[family]

    def left_set_up(self, row: Row) -> tuple[str | None, bool]:
        """The family of a row's work, and whether its machine is then set up for that."""
        option = self.option(row.key, row.machine, row.option)
        family = option.family if option else NO_FAMILY
        return self.family_name(family), sets_up(family)

    def family(self, name: str | None) -> int:
        if name is not None and name not in self._families:
            # Its last job has left, but a machine is set up for it.
            self._families[name] = len(self.instance.families)
            self.instance.families.append(name)
        return NO_FAMILY if name is None else self._families[name]

    def predecessors(self, key: Key) -> Iterator[tuple[Key, Arc]]:
        for arc in self.precedence.into(self.steps[key]):
            yield self.key(arc.source_job, arc.source), arc

    def segments(self, row: Row) -> list[Interval]:
        """When it processes."""
        return list(row.segments) or self.times[row.machine].segments(row.start, row.end)

    def placement(self, row: Row) -> Placement:
        machine = self.machines[row.machine]
        holds = tuple(
            Hold(self.resources[use.resource], *use[1:])
            for use in row.uses
            if use.resource in self.resources
        )
        option = option_position(self.operation(row.key), machine, row.option, holds)
        times = row.setup_start, row.start, row.end
        return Placement(*self.steps[row.key], machine, *times, option, holds, row.segments)

    def row(self, placement: Placement) -> Row:
        instance, key = self.instance, self.key(placement.job, placement.operation)
        options = self.operation(key).options
        position = placement.option
        if position < 0:
            position = option_position(self.operation(key), placement.machine, None)
        return Row(
            *key,
            instance.machines[placement.machine].id,
            placement.setup_start,
            placement.start,
            placement.end,
            options[position].stated,
            placement.segments if len(placement.segments) > 1 else (),
            tuple(Use(instance.resources[hold.resource].id, *hold[1:]) for hold in placement.holds),
        )

    @cached_property
    def _families(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.instance.families)}
