"""Estimates of how long a plan will be, with work slowed to the share of a week that it gets."""

from collections.abc import Iterator

from shoploom.domain.model import Instance, Operation, Option, Phase, Step
from shoploom.domain.placement.outlook import Outlook
from shoploom.domain.precedence import Precedence, all_steps
from shoploom.domain.working_time import working_times


class PlanLength:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._outlook = instance, Outlook(instance)
        plans = [time.plan for time in working_times(instance)]
        self._slowness = [1 / plan.share if plan and plan.share else 1.0 for plan in plans]
        self._setups = [
            max([rule.default, *rule.to_family.values(), *rule.between.values()])
            for rule in (machine.setup for machine in instance.machines)
        ]
        self._trip = max([instance.transport.default, *instance.transport.between.values()])

    def at_most(self) -> float:
        """Quick, and no less than `one_at_a_time`."""
        if any(resource.is_person for resource in self._instance.resources):
            return self.one_at_a_time()
        operations = [operation for job in self._instance.jobs for operation in job.operations]
        work = sum([option.work for operation in operations for option in operation.options])
        waits = sum([each.wait_after for each in operations]) + self._trip * len(operations)
        waits += sum([link.wait for operation in operations for link in operation.after])
        return (work + max(self._setups) * len(operations)) * max(self._slowness) + waits

    def one_at_a_time(self) -> float:
        return sum(length for _, length in self.steps())

    def steps(self) -> Iterator[tuple[Step, float]]:
        """The longest that each operation may take, with its waits and transport."""
        for job, step in all_steps(self._instance):
            operation = self._instance.jobs[job].operations[step]
            waits = operation.wait_after + max((link.wait for link in operation.after), default=0)
            yield (job, step), max(map(self._elapsed, operation.options)) + waits + self._trip

    def likely(self) -> float:
        """The busiest machine or resource, or the longest chain of operations."""
        instance = self._instance
        on_machine, on_resource = [0.0] * len(instance.machines), [0.0] * len(instance.resources)
        for job in instance.jobs:
            for operation in job.operations:
                self._add_load(operation, on_machine, on_resource)
        return max([0.0, *on_machine, *on_resource, self._longest_chain()])

    def _elapsed(self, option: Option) -> float:
        setup, slowness = self._setups[option.machine], self._slowness[option.machine]
        if not (option.demands or self._instance.machines[option.machine].demands):
            return (option.work + setup) * slowness
        return sum(
            time / (self._outlook.hours(option, phase).share or 1)
            for time, phase in ((option.work, Phase.RUN), (setup, Phase.SETUP))
            if time
        )

    def _add_load(
        self, operation: Operation, on_machine: list[float], on_resource: list[float]
    ) -> None:
        resources = self._instance.resources
        for option in operation.options:
            machine = self._instance.machines[option.machine]
            elapsed = self._elapsed(option) / len(operation.options)
            filled = operation.size / machine.batch_capacity if machine.batch_capacity else 1
            on_machine[option.machine] += 0 if machine.unlimited else elapsed * min(filled, 1)
            for members, amount, _, _ in (*machine.demands, *option.demands):
                capacity = sum(resources[member].capacity for member in members)
                on_resource[members[0]] += elapsed * min(amount / capacity, 1)

    def _longest_chain(self) -> float:
        lengths, precedence = dict(self.steps()), Precedence(self._instance)
        in_turn = [0.0] * len(self._instance.jobs)
        for (job, _), length in lengths.items():
            in_turn[job] += length * self._instance.jobs[job].is_open
        for step in precedence.with_ancestors(lengths):
            own = in_turn[step[0]] or lengths[step]
            before = (
                lengths[at]
                for at in precedence.sources(step)
                if not (in_turn[step[0]] and at[0] == step[0])
            )
            lengths[step] = own + max(before, default=0.0)
        return max(lengths.values(), default=0.0)
