"""Chooses and books the people and tools that work needs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from shoploom.domain.model import Demand, Hold, Machine, Phase, Resource
from shoploom.domain.placement.usage import Usage
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime, working_time

Booking = tuple[int, Hold]
"""A demand, by its position, and a hold that meets some of it."""


class Stint(NamedTuple):
    """Work without a pause and without a change of people."""

    start: int
    end: int
    bookings: list[Booking]
    ends_at_stop: bool
    """Whether the machine stops or something held leaves at its end, so a pause may begin."""


class Clash(NamedTuple):
    """Tools are not free for a phase, which cannot begin before `until`."""

    during: Phase
    until: int


class Staffing:
    def __init__(self, machines: list[Machine], resources: list[Resource]) -> None:
        self.resources = resources
        self.machine_times = [working_time(machine) for machine in machines]
        self.times = [working_time(resource) for resource in resources]
        self.usage: dict[int, Usage] = defaultdict(Usage)
        timelines = {*self.machine_times, *self.times}
        self.settled_at = max((time.ordinary_from for time in timelines), default=0)
        """From here on, nothing is booked or away for a while, and every week is alike."""
        self.look_ahead = max((time.look_ahead for time in timelines), default=0)
        """What finds no place within this time of `settled_at` never will."""
        self.period = max(
            (8 * time.plan.ticks_per_day for time in timelines if time.plan), default=0
        )
        """In this time all ordinary hours come again: a week, and a day for changes of clocks."""
        self.looks = 0
        """How often it has looked for people: a measure of work."""
        for index, resource in enumerate(resources):
            self.book(Hold(index, amount, start, end) for start, end, amount in resource.outages)

    def book(self, holds: Iterable[Hold], sign: int = 1) -> None:
        for resource, amount, start, end, _ in holds:
            self.usage[resource].add(start, end, sign * amount)
            self.settled_at = max(self.settled_at, end if end < FOREVER else start)

    def stints(
        self, machine: int, demands: Sequence[Demand], phase: Phase, time: int, work: int
    ) -> Iterator[Stint]:
        """Each as early as it can be. They fall short of `work` if it can never be finished."""
        gates, people = [self.machine_times[machine]], []
        for position, demand in enumerate(demands):
            if not demand.during & phase:
                continue
            if self.resources[demand.members[0]].is_person:
                people.append((position, demand))
            elif demand.group is None:
                gates.append(self.times[demand.members[0]])
        while work and (stint := self._next_stint(gates, people, time, work)):
            yield stint
            time, work = stint.end, work - (stint.end - stint.start)

    def tools(
        self, demands: Sequence[Demand], setup_start: int, start: int, end: int
    ) -> list[Booking] | Clash:
        spans = {Phase.SETUP: (setup_start, start), Phase.RUN: (start, end)}
        own: dict[tuple[int, Phase], int] = defaultdict(int)
        bookings = []
        for position, demand in enumerate(demands):
            phases = [
                at for at, (begin, stop) in spans.items() if at & demand.during and begin < stop
            ]
            if not phases or self.resources[demand.members[0]].is_person:
                continue
            begin, stop = spans[phases[0]][0], spans[phases[-1]][1]
            missing, retry_at = demand.amount, FOREVER
            for member in demand.members:
                if demand.group is not None and (back := self._away_until(member, begin, stop)):
                    retry_at = min(retry_at, back)
                    continue
                free, until = min(self._free(member, *spans[at], own[member, at]) for at in phases)
                retry_at = min(retry_at, until)
                if (amount := min(free, missing)) > 0:
                    bookings.append((position, Hold(member, amount, begin, stop, demand.group)))
                    own.update({(member, at): own[member, at] + amount for at in phases})
                    if not (missing := missing - amount):
                        break
            if missing:
                return Clash(phases[0], retry_at)
        return bookings

    def _next_stint(
        self, gates: list[WorkingTime], people: list[tuple[int, Demand]], time: int, work: int
    ) -> Stint | None:
        give_up_at = min(max(time, self.settled_at) + self.look_ahead, FOREVER - 1)
        while time <= give_up_at:
            opens, stops = zip(*(gate.stretch_from(time) for gate in gates), strict=True)
            found = max(opens) if max(opens) > time else self._staff(people, time, min(stops), work)
            if isinstance(found, Stint):
                return found
            time = found
        return None

    def _staff(
        self, people: list[tuple[int, Demand]], time: int, stop: int, work: int
    ) -> Stint | int:
        """The stint that begins at `time`, or else the next moment that is worth trying."""
        self.looks += 1
        own: dict[int, int] = defaultdict(int)
        chosen, retry_at = [], stop
        for position, demand in people:
            missing = demand.amount
            for member in demand.members:
                arrives, leaves = self.times[member].stretch_from(time)
                if arrives > time:
                    retry_at = min(retry_at, arrives)
                    continue
                free, until = self._free(member, time, min(time + work, stop, leaves), own[member])
                retry_at = min(retry_at, until, leaves)
                if (amount := min(free, missing)) > 0:
                    chosen.append((position, member, amount, demand.group))
                    own[member] += amount
                    stop = min(stop, leaves)
                    if not (missing := missing - amount):
                        break
            if missing:
                return retry_at
        end = min(time + work, stop)
        holds = [(at, Hold(who, amount, time, end, group)) for at, who, amount, group in chosen]
        return Stint(time, end, holds, end == stop)

    def _free(self, resource: int, start: int, end: int, own: int) -> tuple[int, int]:
        """What is free throughout [start, end), and from when there may be more."""
        peak, until = self.usage[resource].peak(start, end)
        return self.resources[resource].capacity - peak - own, until

    def _away_until(self, resource: int, start: int, end: int) -> int:
        """When it is back, if it is away at some time in [start, end); else 0."""
        arrives, leaves = self.times[resource].stretch_from(start)
        if arrives > start:
            return arrives
        return self.times[resource].stretch_from(leaves)[0] if leaves < end else 0
