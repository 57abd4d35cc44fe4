"""The work whose place no search decides: fixed rows, and pins."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from shoploom.domain.arcs import Arc
from shoploom.domain.model import NO_FAMILY, Instance, Operation, Option, Placement, Step
from shoploom.domain.pins import held_pins
from shoploom.domain.rules import setup_time, transport_time
from shoploom.domain.working_time import working_times


class Reserved(NamedTuple):
    """Time on a machine that lies ahead, with the setup that it has in an empty shop."""

    rows: list[Placement]
    """Several for an oven load."""
    family: int
    setup: int
    setup_cost: float


class Settled:
    def __init__(self, instance: Instance, arcs: list[Arc]) -> None:
        self._instance, self._times = instance, working_times(instance)
        self.fixed = {
            (index, step): operation.fixed
            for index, job in enumerate(instance.jobs)
            for step, operation in enumerate(job.operations)
            if operation.fixed is not None
        }
        self.pinned = {(row.job, row.operation): row for row in held_pins(instance)}
        self.awaited = self._awaited_pins(arcs) if self.pinned else set()
        """The pins that other work must still arrive at. They stay among the operations."""
        self.rows = self.fixed | {
            step: row for step, row in self.pinned.items() if step not in self.awaited
        }
        self.pin_ready_at = self._arrivals(arcs) if self.pinned else {}
        self.job_ends = [0] * len(instance.jobs)
        for row in self.rows.values():
            self.job_ends[row.job] = max(self.job_ends[row.job], row.end)
        self.free_at = [max(instance.now, machine.free_at) for machine in instance.machines]
        self.family = [machine.family for machine in instance.machines]
        self.reserved: list[list[Reserved]] = [[] for _ in instance.machines]
        """For each machine, in order of start."""
        self._line_up([*self.fixed.values(), *self.pinned.values()])

    def operation(self, row: Placement) -> Operation:
        return self._instance.jobs[row.job].operations[row.operation]

    def option(self, row: Placement) -> Option | None:
        """None where the floor reported a machine that the routing does not list."""
        options = self.operation(row).options
        if row.option >= 0:
            return options[row.option]
        return next((option for option in options if option.machine == row.machine), None)

    def _awaited_pins(self, arcs: list[Arc]) -> set[Step]:
        followers: dict[Step, list[Step]] = defaultdict(list)
        for arc in arcs:
            if (arc.target_job, arc.target) in self.pinned:
                followers[arc.source_job, arc.source].append((arc.target_job, arc.target))
        waiting = [step for step in followers if step not in self.pinned and step not in self.fixed]
        awaited: set[Step] = set()
        while waiting:
            found = set(followers.get(waiting.pop(), ())) - awaited
            awaited |= found
            waiting += found
        return awaited

    def _arrivals(self, arcs: list[Arc]) -> dict[Step, int]:
        """For each pin, when settled work lets its setup begin, if that waits for the job."""
        instance = self._instance
        ready_at = {step: instance.jobs[step[0]].release for step in self.pinned}
        for arc in arcs:
            step, source = (arc.target_job, arc.target), self.rows.get((arc.source_job, arc.source))
            if source and (pin := self.pinned.get(step)):
                transport = transport_time(instance.transport, source.machine, pin.machine)
                arrival = source.end + arc.lag + transport * arc.is_transported
                ready_at[step] = max(ready_at[step], min(arrival, pin.setup_start))
        return ready_at

    def _line_up(self, rows: Iterable[Placement]) -> None:
        instance = self._instance
        latest = [machine.free_at for machine in instance.machines]
        for row in sorted(rows, key=lambda row: (row.start, row.end)):
            machine, option = instance.machines[row.machine], self.option(row)
            if machine.unlimited or row.end == row.start:
                continue
            family, index = option.family if option else NO_FAMILY, row.machine
            if row.setup_start >= self.free_at[index] or self.reserved[index]:
                self._reserve(row, family)
                continue
            self.free_at[index] = max(self.free_at[index], row.end)
            if row.end > latest[index]:
                latest[index], self.family[index] = row.end, family

    def _reserve(self, row: Placement, family: int) -> None:
        queue, rule = self.reserved[row.machine], self._instance.machines[row.machine].setup
        if queue and queue[-1].rows[0].start == row.start:
            queue[-1].rows.append(row)
            return
        before = queue[-1].family if queue else self.family[row.machine]
        cost = rule.costs.get((before, family), 0.0)
        queue.append(Reserved([row], family, setup_time(rule, before, family), cost))

    def segments(self, row: Placement) -> list[tuple[int, int]]:
        time = self._times[row.machine]
        return list(row.segments or time.segments(row.start, row.end)) or [(row.start, row.end)]
