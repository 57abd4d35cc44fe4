"""Estimates of how long a plan will be, with work slowed to the share of a week that it gets."""

from collections.abc import Iterator
from itertools import chain

from shoploom.domain.arcs import Precedence, jobs_in_order
from shoploom.domain.model import Instance, Operation, Option, Phase, Step, all_steps
from shoploom.domain.outlook import Outlook
from shoploom.domain.working_time import working_times


class PlanLength:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._outlook = instance, Outlook(instance)
        plans = [time.plan for time in working_times(instance)]
        self._slowness = [1 / plan.share if plan and plan.share else 1.0 for plan in plans]
        self._setups = [machine.setup.longest for machine in instance.machines]
        self._trip = instance.transport.longest
        self._on_machine = [0.0] * len(instance.machines)
        self._on_resource = [0.0] * len(instance.resources)
        self._has_links = False
        self._is_plain = not instance.resources and not any(
            machine.batch_capacity for machine in instance.machines
        )
        self._lengths = [list(map(self._add, job.operations)) for job in instance.jobs]
        self.one_at_a_time = sum(map(sum, self._lengths))
        self.longest_step = max(chain.from_iterable(self._lengths), default=0.0)

    def steps_beyond(self, limit: int) -> Iterator[tuple[Step, float]]:
        for job, lengths in enumerate(self._lengths if self.one_at_a_time > limit else []):
            yield from (((job, step), ticks) for step, ticks in enumerate(lengths) if ticks > limit)

    def likely(self) -> float:
        """The busiest machine or resource, or the longest chain of work."""
        machines = zip(self._instance.machines, self._on_machine, strict=True)
        loads = [load for machine, load in machines if not machine.unlimited]
        is_graph = self._has_links or any(job.is_graph for job in self._instance.jobs)
        chains = self._chains_of_operations() if is_graph else self._chains_of_jobs()
        return max([0.0, *loads, *self._on_resource, *chains])

    def _add(self, operation: Operation) -> float:
        """Spreads its load over its options, and gives the longest that it may take."""
        longest, count = 0.0, len(operation.options)
        for option in operation.options:
            machine = option.machine
            elapsed = (option.work + self._setups[machine]) * self._slowness[machine]
            if self._is_plain:
                self._on_machine[machine] += elapsed / count
            else:
                elapsed = self._add_shared(operation, option, elapsed)
            if elapsed > longest:
                longest = elapsed
        if operation.after:
            self._has_links = True
            longest += max(link.wait for link in operation.after)
        return longest + operation.wait_after + self._trip

    def _add_shared(self, operation: Operation, option: Option, elapsed: float) -> float:
        machine, resources = self._instance.machines[option.machine], self._instance.resources
        if demands := machine.demands + option.demands:
            phases = (option.work, Phase.RUN), (self._setups[option.machine], Phase.SETUP)
            hours = self._outlook.hours
            elapsed = sum(time / (hours(option, at).share or 1) for time, at in phases if time)
        load = elapsed / len(operation.options)
        filled = operation.size / machine.batch_capacity if machine.batch_capacity else 1
        self._on_machine[option.machine] += load * min(filled, 1)
        for members, amount, _, _ in demands:
            capacity = sum(resources[member].capacity for member in members)
            self._on_resource[members[0]] += load * min(amount / capacity, 1)
        return elapsed

    def _chains_of_jobs(self) -> list[float]:
        chains = [0.0] * len(self._lengths)
        for job in jobs_in_order(self._instance):
            before = max((chains[other] for other in self._instance.jobs[job].after), default=0.0)
            chains[job] = before + sum(self._lengths[job])
        return chains

    def _chains_of_operations(self) -> list[float]:
        jobs, precedence = self._instance.jobs, Precedence(self._instance)
        in_turn = {at: sum(self._lengths[at]) for at, job in enumerate(jobs) if job.is_open}
        ends: dict[Step, float] = {}
        for job, step in precedence.with_ancestors(all_steps(self._instance)):
            before = (ends[source] for source in precedence.sources((job, step)))
            ends[job, step] = max(before, default=0.0) + self._lengths[job][step]
        return [*ends.values(), *in_turn.values()]
