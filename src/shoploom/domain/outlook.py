"""What an option can count on, whatever else is planned: room in its oven, people and hours."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from shoploom.domain.calendar import merged
from shoploom.domain.clock import to_units
from shoploom.domain.model import (
    Demand,
    Instance,
    Machine,
    Operation,
    Option,
    Phase,
    Resource,
    fixed_rows,
)
from shoploom.domain.naming import demand_name
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime, working_time, working_times

MOST_NAMED = 8
"""Of the machines or needs in one message."""


def first_unmet(demands: Iterable[Demand], free: dict[int, int]) -> tuple[Demand, int] | None:
    """The demand that these capacities leave short, and what there is for it. It uses them up."""
    for demand in demands:
        missing = demand.amount
        for member in demand.members:
            free[member], missing = max(free[member] - missing, 0), max(missing - free[member], 0)
        if missing:
            return demand, demand.amount - missing
    return None


class Misfits:
    """Options that can never run: too big for their oven, or too demanding."""

    def __init__(self, machines: list[Machine], resources: list[Resource]) -> None:
        self._machines, self._resources = machines, resources
        self._shortages: dict[tuple[int, int], str | None] = {}

    def why(self, operation: Operation, option: Option) -> str | None:
        """A clause about the operation, or None if the option fits."""
        machine = self._machines[option.machine]
        if option.work == 0:
            return None
        if machine.batch_capacity and operation.size > machine.batch_capacity:
            return (
                f"its size, {to_units(operation.size)}, is over the capacity of oven "
                f"'{machine.id}', {to_units(machine.batch_capacity)}"
            )
        if option.work > option.max_duration:
            return (
                f"it takes {to_units(option.work)} in oven '{machine.id}', which is over its "
                f"`max_duration`, {to_units(option.max_duration)}"
            )
        if not option.demands and not machine.demands:
            return None
        # Options with the same needs share one tuple, whose groups may be too long to hash.
        key = option.machine, id(option.demands)
        if key not in self._shortages:
            shortage = self._shortage((*machine.demands, *option.demands))
            self._shortages[key] = shortage and f"on machine '{machine.id}' {shortage}"
        return self._shortages[key]

    def _shortage(self, demands: tuple[Demand, ...]) -> str | None:
        """Only in the run: a setup that asks too much may still be avoided."""
        running = [demand for demand in demands if demand.during & Phase.RUN]
        members = (member for demand in running for member in demand.members)
        unmet = first_unmet(running, {at: self._resources[at].capacity for at in members})
        if unmet is None:
            return None
        demand, there = unmet
        capacity = sum(self._resources[member].capacity for member in demand.members)
        limit = "its other needs leave only" if there < capacity else "the capacity is"
        name = demand_name(demand, self._resources)
        return f"it needs {to_units(demand.amount)} of {name}, and {limit} {to_units(there)}"


class Hours(NamedTuple):
    """When a machine and what its work needs are all there."""

    stretch: int
    """The longest time without a pause; 0 if they are never there together."""
    share: float
    """The part of a week."""


class Outlook:
    """The hours that come again and again, once every week is alike."""

    def __init__(self, instance: Instance) -> None:
        self._machines, resources = instance.machines, instance.resources
        self._times = [working_time(resource) for resource in resources]
        times = {*self._times, *working_times(instance)}
        outages = [(at, *outage) for at, each in enumerate(resources) for outage in each.outages]
        endless = [row for row in fixed_rows(instance).values() if row.end >= FOREVER]
        outages += [(at, a, b, amount) for row in endless for at, amount, a, b, _ in row.holds]
        changes = (end if end < FOREVER else start for _, start, end, _ in outages)
        self.settled_at = max([0, *(time.ordinary_from for time in times), *changes])
        """From here on, nothing is away for a while, and every week is alike."""
        self.look_ahead = max((time.look_ahead for time in times), default=0)
        """What finds no place within this time of `settled_at` never will."""
        self.period = max((8 * time.plan.ticks_per_day for time in times if time.plan), default=0)
        """In this time all ordinary hours come again: a week, and a day for changes of clocks."""
        self._capacities = [resource.capacity for resource in resources]
        for resource, _, end, amount in outages:
            self._capacities[resource] -= amount * (end >= FOREVER)
        blocked = {row.machine for row in endless if not self._machines[row.machine].unlimited}
        self._plain = [
            Hours(0, 0.0) if at in blocked or each.free_at >= FOREVER else _weekly_hours(each)
            for at, each in enumerate(self._machines)
        ]
        shortest = min((hours.stretch for hours in self._plain), default=FOREVER)
        self._sure_stretch = 0 if resources else shortest
        """What every option can count on."""
        self._longest_segment = max(1, *(each.min_segment for each in self._machines))
        self._known: dict[tuple[int, int, Phase], Hours] = {}
        self._joint_hours = cache(self._hours_together)

    def is_safe(self, operation: Operation) -> bool:
        """Whether all its options are lasting, as far as that shows without a look at them."""
        return self._sure_stretch >= (self._longest_segment if operation.pausable else FOREVER)

    def is_lasting(self, operation: Operation, option: Option) -> bool:
        """Whether the operation can run so at any later time, whatever went before it."""
        if not option.work:
            return True
        machine = self._machines[option.machine]
        if self.hours(option, Phase.RUN).stretch < max(machine.unbroken(operation, option), 1):
            return False
        may_set_up = option.family >= 0 and machine.setup.has_times
        return not may_set_up or self.hours(option, Phase.SETUP).stretch > 0

    def hours(self, option: Option, phase: Phase) -> Hours:
        machine = self._machines[option.machine]
        if not (option.demands or machine.demands) or not self._plain[option.machine].stretch:
            return self._plain[option.machine]
        key = option.machine, id(option.demands), phase
        if key not in self._known:
            demands = [each for each in machine.demands + option.demands if each.during & phase]
            may_leave = tuple(
                each
                for each in demands
                if any(not self._times[at].always_works for at in each.members)
            )
            is_short = first_unmet(demands, self._there(demands, None))
            hours = (
                Hours(0, 0.0) if is_short else self._joint_hours(working_time(machine), may_leave)
            )
            self._known[key] = hours
        return self._known[key]

    def _there(self, demands: Iterable[Demand], moment: int | None) -> dict[int, int]:
        """The capacity of their members at a moment, or of all who ever come."""
        return {
            at: max(self._capacities[at], 0)
            * (moment is None or self._times[at].stretch_from(moment)[0] == moment)
            for demand in demands
            for at in demand.members
        }

    def _hours_together(self, machine: WorkingTime, demands: tuple[Demand, ...]) -> Hours:
        start, span = self.settled_at + 1, self.look_ahead or 1
        times = {machine, *(self._times[at] for demand in demands for at in demand.members)}
        edges = {at for time in times for part in time.segments(start, start + span) for at in part}
        parts = (
            (since, until)
            for since, until in pairwise(sorted(edges))
            if machine.between(since, until)
            and not first_unmet(demands, self._there(demands, since))
        )
        lengths = sorted(until - since for since, until in merged(parts))
        if not lengths:
            return Hours(0, 0.0)
        # A change of clocks makes one stretch longer, so the longest may not come again.
        stretch = FOREVER if lengths == [span] else lengths[max(len(lengths) - 2, 0)]
        return Hours(stretch, sum(lengths) / span)


def _weekly_hours(machine: Machine) -> Hours:
    time = working_time(machine)
    share = time.plan.share if time.plan else 1.0
    return Hours(time.lasting_stretch, share if time.lasting_stretch else 0.0)
