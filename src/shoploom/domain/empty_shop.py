"""How early work could be done if nothing else were in its way. Never later than the truth."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shoploom.domain.arcs import Arc
from shoploom.domain.least_setups import LeastSetups
from shoploom.domain.model import Instance, Job, Operation, Option, Step
from shoploom.domain.placement.fitting import Task, fit
from shoploom.domain.placement.staffing import Staffing
from shoploom.domain.placement.supply import Supply
from shoploom.domain.precedence import Precedence
from shoploom.domain.rules import allowed_options, transport_time
from shoploom.domain.ticks import FOREVER

# With more machines than this to come from, trying every route would take quadratic time.
_MOST_ORIGINS = 12


class Soonest(NamedTuple):
    """The least times of an operation on one machine."""

    ready: int
    start: int
    end: int


class EmptyShop:
    def __init__(self, instance: Instance, steps: Iterable[Step] = ()) -> None:
        """It times these steps, and all that must precede them."""
        self._instance, self.precedence = instance, Precedence(instance)
        self._staffing = Staffing(instance.machines, instance.resources)
        self._supply, self._setups = Supply(instance, pins=()), LeastSetups(instance)
        self._least_trip = min([instance.transport.default, *instance.transport.between.values()])
        self._last_merged: tuple[object, Soonest] = None, Soonest(0, 0, 0)
        fixed = (each.fixed for job in instance.jobs for each in job.operations if each.fixed)
        self.times: dict[Step, dict[int, Soonest]] = {
            run[:2]: {run.machine: Soonest(run.start, run.start, run.end)} for run in fixed
        }
        self._add(steps)

    def completion(self, index: int) -> int:
        job = self._instance.jobs[index]
        if _stands_alone(job):
            return self._along_routing(job)
        self._add((index, step) for step in range(len(job.operations)))
        times = [self.times[index, step].values() for step in range(len(job.operations))]
        end = max(min(each.end for each in modes) for modes in times)
        if not job.is_open:
            return end
        work = sum(min(each.work for each in allowed_options(step)) for step in job.operations)
        waits = [step.wait_after for step in job.operations]
        ready = min(each.ready for modes in times for each in modes)
        return max(end, ready + work + sum(waits) - max(waits))

    def queue_end(self, steps: list[Step]) -> tuple[int, int]:
        """When the busiest machine has done those of these that only it can do, and which it is."""
        work: Counter[int] = Counter()
        first: dict[int, int] = defaultdict(lambda: FOREVER)
        for step in (step for step in steps if len(self.times[step]) == 1):
            ((index, times),) = self.times[step].items()
            machine = self._instance.machines[index]
            if not (machine.unlimited or machine.batch_capacity):
                options = allowed_options(self._instance.jobs[step[0]].operations[step[1]])
                work[index] += min(option.work for option in options)
                first[index] = min(first[index], times.start)
        clocks = self._staffing.machine_times
        return max(((clocks[at].finish(first[at], work[at]), at) for at in work), default=(0, 0))

    def _add(self, steps: Iterable[Step]) -> None:
        instance = self._instance
        for step in self.precedence.with_ancestors(steps, known=self.times):
            job, arcs = instance.jobs[step[0]], self.precedence.into(step)
            operation = job.operations[step[1]]
            by_machine = self.times[step] = {}
            for option in allowed_options(operation):
                times = self._soonest(operation, option, max(job.release, instance.now), arcs)
                other = by_machine.get(option.machine)
                by_machine[option.machine] = Soonest(*map(min, times, other)) if other else times

    def _along_routing(self, job: Job) -> int:
        """As through the arcs, but much quicker, for the jobs that fill most large shops."""
        transport, release = self._instance.transport, max(job.release, self._instance.now)
        has_trips = bool(transport.default or transport.between)
        leaves: dict[int, int] = {}
        first = release
        for operation in job.operations:
            ends: dict[int, int] = {}
            for option in operation.options:
                machine, ready = option.machine, first
                if has_trips and len(leaves) > _MOST_ORIGINS:
                    ready = min(first + self._least_trip, leaves.get(machine, FOREVER))
                elif has_trips and leaves:
                    ready = min(
                        t + transport_time(transport, at, machine) for at, t in leaves.items()
                    )
                end = self._times_from(operation, option, ready, ready)[1] + operation.wait_after
                if end < ends.setdefault(machine, end):
                    ends[machine] = end
            leaves, first = ends, min(ends.values())
        return min(first - job.operations[-1].wait_after, FOREVER)

    def _soonest(
        self, operation: Operation, option: Option, ready: int, arcs: Sequence[Arc]
    ) -> Soonest:
        least_end = 0
        for arc in arcs:
            first, last = self._arrivals(arc, option)
            ready, least_end = max(ready, first), max(least_end, last)
        start = (
            max(ready, self._supply.ready_at(operation.consumes)) if operation.consumes else ready
        )
        if operation.pin:
            start = max(start, operation.pin.start)
        start, end = self._times_from(operation, option, ready, start)
        return Soonest(ready, start, min(max(end, least_end), FOREVER))

    def _times_from(
        self, operation: Operation, option: Option, ready: int, start: int
    ) -> tuple[int, int]:
        if not option.work or start >= FOREVER:
            return start, start
        start = max(start, self._setups.set_up_at(option, ready))
        if not (demands := self._instance.machines[option.machine].demands + option.demands):
            time = self._staffing.machine_times[option.machine]
            return time.earliest_run(start, option.work, operation.pausable)
        task = Task(option.machine, 0, option.work, operation.pausable, demands)
        found = fit(self._staffing, task, 0, start)
        return (found.start, found.end) if found else (FOREVER, FOREVER)

    def _arrivals(self, arc: Arc, option: Option) -> tuple[int, int]:
        """When the first pieces are there, and a least end that the last ones set."""
        sources = self.times[arc.source_job, arc.source]
        transport, machine = self._instance.transport, option.machine
        is_exact = len(sources) <= _MOST_ORIGINS
        first = last = FOREVER
        for origin, times in sources.items() if is_exact else self._merged(sources, machine):
            trip = transport_time(transport, origin, machine) if origin >= 0 else self._least_trip
            lag = arc.lag + trip * arc.is_transported
            first, last = min(first, times.start + lag), min(last, times.end + lag)
        share = arc.transfer_share
        if share >= 1:
            return last, 0
        source = self._instance.jobs[arc.source_job].operations[arc.source]
        first_batch = int(share * min(each.work for each in source.options))
        last_share = 1 - (math.ceil(1 / share) - 1) * share
        return min(first + first_batch, FOREVER), last + int(max(last_share, 0) * option.work)

    def _merged(self, sources: dict[int, Soonest], machine: int) -> list[tuple[int, Soonest]]:
        """The same machine, and one stand-in for all the others."""
        if sources is not self._last_merged[0]:
            self._last_merged = sources, Soonest(*map(min, *sources.values()))
        same = [(machine, sources[machine])] if machine in sources else []
        return [(-1, self._last_merged[1]), *same]


def _stands_alone(job: Job) -> bool:
    """Whether each operation waits for the whole of the one before it, and for nothing else."""
    return not (job.is_open or job.is_graph or job.after) and not any(
        each.after or each.pin or each.fixed or each.consumes or each.transfer_share < 1
        for each in job.operations
    )
