"""How early work could be done if nothing else were in its way. Never later than the truth."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from shoploom.domain.arcs import Precedence
from shoploom.domain.model import Instance, Option, Step, operation_at
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_time
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.constraints.overlap import batch_count
from shoploom.solver.constraints.stock import covered_at
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.timing.trial import Trial, trials, until_sound

# With more machines than this to come from, trying every route would take quadratic time.
_MOST_ORIGINS = 12


class Soonest(NamedTuple):
    """The least times of an operation on one machine."""

    ready: int
    start: int
    end: int


def empty_shop(instance: Instance, steps: Iterable[Step]) -> "EmptyShop":
    """It times these steps, and all that must precede them."""
    unfixed = (step for step in steps if not operation_at(instance, step).fixed)
    order = Precedence(instance).with_ancestors(unfixed)
    attempts = trials(instance, {}, order)
    return until_sound(attempts, lambda trial: EmptyShop(trial, order), EmptyShop.is_all_done)


class EmptyShop:
    def __init__(self, trial: Trial, order: list[Step]) -> None:
        self._trial, self._instance, self._data = trial, trial.instance, trial.data
        transport = self._instance.transport
        self._least_trip = min([transport.default, *transport.between.values()])
        self._setups = LeastSetups(self._instance)
        self.times: dict[Step, dict[int, Soonest]] = {
            step: {row.machine: Soonest(row.start, row.start, row.end)}
            for step, row in trial.compiled.settled.fixed.items()
        }
        for step in order:
            self.times[step] = self._by_machine(trial.compiled.op_at[step])

    def end(self, step: Step) -> int:
        return min(each.end for each in self.times[step].values())

    def is_all_done(self) -> bool:
        return all(self.end(step) < NEVER for step in self._trial.compiled.op_at)

    def completion(self, index: int) -> int:
        job = self._instance.jobs[index]
        steps = [(index, step) for step in range(len(job.operations))]
        end = max(map(self.end, steps))
        if not job.is_open:
            return end
        work = sum(min(each.work for each in step.allowed_options()) for step in job.operations)
        waits = [step.wait_after for step in job.operations]
        ready = min(each.ready for step in steps for each in self.times[step].values())
        return max(end, ready + work + sum(waits) - max(waits))

    def queue_end(self, steps: list[Step]) -> tuple[int, int]:
        """When the busiest machine has done those of these that only it can do, and which it is."""
        machines, work = self._instance.machines, Counter[int]()
        first: dict[int, int] = defaultdict(lambda: NEVER)
        for step in (step for step in steps if len(self.times[step]) == 1):
            ((at, times),) = self.times[step].items()
            if not (machines[at].unlimited or machines[at].batch_capacity):
                options = operation_at(self._instance, step).allowed_options()
                work[at] += min(option.work for option in options)
                first[at] = min(first[at], times.start)
        ends = ((working_time(machines[at]).finish(first[at], work[at]), at) for at in work)
        return max(ends, default=(0, 0))

    def _by_machine(self, op: int) -> dict[int, Soonest]:
        trial, data, stated = self._trial, self._data, self._trial.operation(op)
        operation, found = data.ops[op], dict[int, Soonest]()
        uses = data.uses[operation.first_use : operation.end_use]
        supplied_at = max([0, *(covered_at(data, use.material, use.quantity) for use in uses)])
        arcs = [arc for arc in data.arcs[operation.first_arc : operation.end_arc] if arc.lag >= 0]
        origins = [_merged(self.times[trial.steps[arc.source]]) for arc in arcs]
        for number, option in zip(trial.options(op), stated.allowed_options(), strict=True):
            ready, least_end = operation.ready_at, 0
            for arc, sources in zip(arcs, origins, strict=True):
                first, last = self._arrivals(arc, sources, option)
                ready, least_end = max(ready, first), max(least_end, last)
            start = end = max(ready, supplied_at, operation.not_before)
            if option.work:
                start = max(start, self._setups.set_up_at(option, ready))
                lane, demands = data.options[number].machine, trial.demands(number)
                _, start, end = trial.fit(lane, demands, start, option.work, stated.pausable)
            times, other = Soonest(ready, start, max(end, least_end)), found.get(option.machine)
            found[option.machine] = Soonest(*map(min, times, other)) if other else times
        return found

    def _arrivals(
        self, arc: Record, sources: dict[int, Soonest], option: Option
    ) -> tuple[int, int]:
        """When the first pieces are there, and a least end that the last ones set."""
        transport, machine, share = self._instance.transport, option.machine, arc.transfer_share
        first = last = NEVER
        for origin in (NONE, machine) if NONE in sources else sources:
            if times := sources.get(origin):
                trip = self._least_trip if origin == NONE else transport.time(origin, machine)
                lag = arc.lag + trip * arc.is_transported
                first, last = min(first, times.start + lag), min(last, times.end + lag)
        if share >= 1:
            return last, 0
        first_batch = share * min(each.work for each in self._trial.operation(arc.source).options)
        last_share = max(0, 1 - (batch_count(share) - 1) * share)
        return first + int(first_batch), last + int(last_share * option.work)


def _merged(sources: dict[int, Soonest]) -> dict[int, Soonest]:
    """Where there are many, NONE stands for any other machine."""
    if len(sources) <= _MOST_ORIGINS:
        return sources
    return sources | {NONE: Soonest(*map(min, *sources.values()))}


class LeastSetups:
    """The earliest that a machine can be set up for a family, directly or by way of other work."""

    def __init__(self, instance: Instance) -> None:
        self._machines = instance.machines
        self._counts: dict[int, Counter[int]] = defaultdict(Counter)
        self._first_done: dict[int, int] = defaultdict(lambda: FOREVER)
        """The least working time in which a machine can do any one operation."""
        self._known: dict[int, dict[int, tuple[int, int]]] = {}
        with_setups = {at for at, each in enumerate(self._machines) if each.setup.has_times}
        for job in instance.jobs if with_setups else ():
            for option in (option for step in job.operations for option in step.options):
                if option.work and option.machine in with_setups:
                    machine = self._machines[option.machine]
                    done = machine.setup.time(machine.family, option.family) + option.work
                    self._counts[option.machine][option.family] += 1
                    self._first_done[option.machine] = min(self._first_done[option.machine], done)

    def shortest(self, option: Option) -> int:
        return self._least(option)[1]

    def set_up_at(self, option: Option, ready: int) -> int:
        machine, (earliest, shortest) = self._machines[option.machine], self._least(option)
        if machine.setup.anticipatory:
            return earliest
        return max(earliest, working_time(machine).finish(ready, shortest))

    def _least(self, option: Option) -> tuple[int, int]:
        if option.family < 0 or not option.work or option.machine not in self._counts:
            return 0, 0
        if option.machine not in self._known:
            self._known[option.machine] = self._by_family(option.machine)
        return self._known[option.machine][option.family]

    def _by_family(self, index: int) -> dict[int, tuple[int, int]]:
        """When each family can start at the earliest, and its shortest setup."""
        machine, counts = self._machines[index], self._counts[index]
        rule = machine.setup
        listed: dict[int, list[int]] = defaultdict(list)
        for (origin, family), duration in rule.between.items():
            if origin in counts and origin != family:
                listed[family].append(duration)
        least = {}
        for family, count in counts.items():
            direct, detours = rule.time(machine.family, family), listed[family]
            if len(detours) < len(counts) - 1:
                detours.append(rule.to_family.get(family, rule.default))
            repeat = rule.time(family, family) if count > 1 else FOREVER
            detour = min(detours, default=FOREVER)
            in_all = min(direct, self._first_done[index] + detour)
            least[family] = working_time(machine).finish(0, in_all), min(direct, detour, repeat)
        return least
