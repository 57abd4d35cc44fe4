"""Machines, resources, needs, material and transport, in ticks and by position."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, product

from shoploom.domain.calendar import Interval, ShiftPlan
from shoploom.domain.clock import Clock, to_ticks
from shoploom.domain.model import (
    NO_FAMILY,
    Demand,
    Machine,
    Material,
    Outage,
    Phase,
    Resource,
    SetupRule,
    Transport,
)
from shoploom.domain.ticks import FOREVER, LARGEST_AMOUNT, TICKS_PER_UNIT
from shoploom.domain.working_time import WorkingTime
from shoploom.schemas import problem as given
from shoploom.schemas.problem import Need, Problem


class PlantLowering:
    def __init__(self, problem: given.Problem) -> None:
        self.clock = Clock.of(problem)
        self.families: dict[str, int] = {}
        self.machine_index = {machine.id: index for index, machine in enumerate(problem.machines)}
        self._problem = problem
        self._calendars = {calendar.id: calendar for calendar in problem.calendars}
        self._timelines: dict[str | None, WorkingTime] = {None: WorkingTime()}
        self.resources = [self._resource(resource) for resource in problem.resources]
        self.demands = DemandLowering(problem, self.resources)
        self.machines = [self._machine(machine) for machine in problem.machines]

    def family(self, name: str | None) -> int:
        return NO_FAMILY if name is None else self.families.setdefault(name, len(self.families))

    def transport(self) -> Transport:
        transport, index = self._problem.transport or given.Transport(), self.machine_index
        between = {
            (index[row.from_], index[row.to]): self.clock.duration(row.duration)
            for row in transport.between
            if row.from_ != row.to
        }
        return Transport(self.clock.duration(transport.default), between)

    def material(self, material: given.Material) -> Material:
        deliveries = sorted(
            (max(self.clock.time(row.at), 0), to_ticks(row.quantity)) for row in material.deliveries
        )
        lead_time = material.lead_time
        return Material(
            id=material.id,
            stock=to_ticks(material.stock),
            deliveries=tuple(deliveries),
            lead_time=FOREVER if lead_time is None else self.clock.time_or_duration(lead_time),
        )

    def _machine(self, machine: given.Machine) -> Machine:
        setup = machine.setup if machine.setup and not machine.unlimited else given.Setup()
        return Machine(
            id=machine.id,
            timeline=self._timeline(machine.calendar, map(self._period, machine.downtime)),
            work_center=machine.work_center,
            cost_rate=machine.cost_rate,
            setup=self._setup(setup),
            family=self.family(setup.initial_family),
            min_segment=self.clock.duration(machine.min_segment),
            unlimited=machine.unlimited,
            batch_capacity=to_ticks(machine.batch.capacity) if machine.batch else 0,
            demands=self.demands.alternatives(machine.needs)[0] if machine.batch else (),
        )

    def _setup(self, setup: given.Setup) -> SetupRule:
        family, duration = self.family, self.clock.duration
        rule = SetupRule(default=duration(setup.default), anticipatory=setup.anticipatory)
        for row in setup.between:
            pair = family(row.from_), family(row.to)
            rule.between[pair] = duration(row.duration)
            if row.cost:
                rule.costs[pair] = row.cost
        rule.to_family = {family(name): duration(time) for name, time in setup.to_family.items()}
        return rule

    def _resource(self, resource: given.Resource) -> Resource:
        capacity = min(to_ticks(resource.capacity), LARGEST_AMOUNT)
        outages = sorted(
            Outage(*self._period(row), capacity if row.amount is None else to_ticks(row.amount))
            for row in resource.downtime
        )
        absences = [(start, end) for start, end, amount in outages if amount >= capacity]
        is_person = resource.calendar is not None
        return Resource(
            id=resource.id,
            capacity=capacity,
            timeline=self._timeline(resource.calendar, absences) if is_person or absences else None,
            is_person=is_person,
            outages=tuple(outage for outage in outages if outage.amount < capacity),
        )

    def _period(self, downtime: given.Downtime) -> Interval:
        end = FOREVER if downtime.end is None else self.clock.time(downtime.end)
        return self.clock.time(downtime.start), end

    def _timeline(self, calendar: str | None, downtime: Iterable[Interval]) -> WorkingTime:
        if calendar is not None and calendar not in self._timelines:
            plan = ShiftPlan(self._calendars[calendar], self.clock)
            self._timelines[calendar] = WorkingTime(plan)
        gaps = list(downtime)
        return self._timelines[calendar].without(gaps) if gaps else self._timelines[calendar]


Demands = tuple[Demand, ...]

MOST_ALTERNATIVES = 16
_PHASES = {"all": Phase.ALL, "setup": Phase.SETUP, "run": Phase.RUN}
_Wish = tuple[str | None, str | None, str]
"""A resource or a group, and a phase."""


class DemandLowering:
    def __init__(self, problem: Problem, resources: list[Resource]) -> None:
        self._resources = resources
        self._index = {resource.id: index for index, resource in enumerate(resources)}
        self._groups = problem.groups()
        self._known: dict[tuple[tuple[_Wish, int], ...], list[Demands]] = {}

    def alternatives(self, needs: Iterable[str | Need]) -> list[Demands]:
        """The ways to meet all of these needs: several where a group has people and tools."""
        amounts: dict[_Wish, int] = {}
        wish: _Wish
        for need in needs:
            if isinstance(need, str):
                wish, amount = (need, None, "all"), TICKS_PER_UNIT
            else:
                wish, amount = (need.resource, need.group, need.during), to_ticks(need.amount)
            amounts[wish] = min(amounts.get(wish, 0) + amount, LARGEST_AMOUNT)
        key = tuple(amounts.items())
        if key not in self._known:
            ways = product(*(self._ways(wish, amount) for wish, amount in key))
            self._known[key] = [
                _in_serving_order([demand for part in way for demand in part])
                for way in islice(ways, MOST_ALTERNATIVES)
            ]
        return self._known[key]

    def _ways(self, wish: _Wish, amount: int) -> list[Demands]:
        resource, group, during = wish
        phase = _PHASES[during]
        if group is None:
            return [(Demand((self._index[resource or ""],), amount, phase),)]
        people = tuple(each for each in self._groups[group] if self._resources[each].is_person)
        tools = tuple(each for each in self._groups[group] if not self._resources[each].is_person)
        if not people or not tools:
            return [(Demand(people or tools, amount, phase, group),)]
        kinds = sorted((tools, people), key=self._capacity)
        ways: list[Demands] = [
            (Demand(kind, amount, phase, group),)
            for kind in (tools, people)
            if self._capacity(kind) >= amount
        ]
        if (part := self._capacity(kinds[0])) < amount:
            ways.append(
                (
                    Demand(kinds[0], part, phase, group),
                    Demand(kinds[1], amount - part, phase, group),
                )
            )
        return ways

    def _capacity(self, members: Sequence[int]) -> int:
        return sum(self._resources[member].capacity for member in members)


def _in_serving_order(demands: list[Demand]) -> Demands:
    """Those with the least choice come first, and each prefers members that no other can use.

    So taking members in order does not rob a later demand where that can be avoided.
    """
    demands.sort(key=lambda demand: (demand.group is not None, len(demand.members)))
    rivals = {
        phase: Counter(m for demand in demands if demand.during & phase for m in demand.members)
        for phase in (Phase.SETUP, Phase.RUN, Phase.ALL)
    }
    return tuple(
        demand._replace(
            members=tuple(sorted(demand.members, key=rivals[demand.during].__getitem__))
        )
        for demand in demands
    )
