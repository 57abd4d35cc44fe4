"""Which parts of the problem format a problem uses."""

from collections.abc import Callable, Iterable, Iterator

from shoploom.domain.arcs import arcs_into
from shoploom.domain.model import Instance, Job, Machine, Operation, Option
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime, working_time
from shoploom.schemas.features import Feature

IN_WORDS: dict[Feature, str] = {
    "open_routing": "open `routing`",
    "graph_routing": "graph `routing`",
    "operation_links": "an operation's `after`",
    "max_waits": "`max_wait_after`",
    "overlap": "`transfer_batch`",
    "ovens": "`batch`",
    "pins_with_unpinned_predecessors": "a `pin` after unpinned work",
}
"""Where a feature's name does not tell which field it is about."""


def first_uses(instance: Instance, features: Iterable[Feature]) -> dict[Feature, str]:
    """For each of these features that is in use, the first thing that uses it."""
    users = _Users(instance).by_feature()
    return {feature: user for feature in features if (user := next(users[feature], None))}


class _Users:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def by_feature(self) -> dict[Feature, Iterator[str]]:
        """Nothing is searched until it is asked for."""
        resources, transport = self.instance.resources, self.instance.transport
        return {
            "machine_choice": self._operations(lambda step: len(step.options) > 1),
            "open_routing": self._jobs(lambda job: job.is_open and len(job.operations) > 1),
            "releases": self._jobs(lambda job: job.release),
            "due_dates": self._jobs(lambda job: job.due is not None),
            "setups": self._machines(lambda machine: machine.setup.has_times),
            "transport": iter(["the problem"] if transport.default or transport.between else []),
            "waits": self._operations(lambda step: step.wait_after),
            "costs": self._costs(),
            "calendars": self._timelines(lambda time: time.plan),
            "downtime": self._timelines(lambda time: time.downtime),
            "resources": self._needing(lambda members, group: True),
            "assemblies": self._jobs(lambda job: job.after),
            "pins": self._operations(lambda step: step.pin),
            "graph_routing": self._jobs(lambda job: job.is_graph and len(job.operations) > 1),
            "operation_links": self._operations(lambda step: step.after),
            "max_waits": self._operations(lambda step: step.max_wait_after < FOREVER),
            "overlap": self._operations(lambda step: step.transfer_share < 1),
            "people": self._needing(lambda members, group: resources[members[0]].is_person),
            "groups": self._needing(lambda members, group: group),
            "unlimited_machines": self._machines(lambda machine: machine.unlimited),
            "ovens": self._machines(lambda machine: machine.batch_capacity),
            "setup_costs": self._machines(lambda machine: machine.setup.costs),
            "materials": self._operations(lambda step: step.consumes),
            "deadlines": self._jobs(lambda job: job.deadline is not None),
            "pins_with_unpinned_predecessors": self._awaiting_pins(),
        }

    def _machines(self, uses: Callable[[Machine], object]) -> Iterator[str]:
        return (f"machine '{each.id}'" for each in self.instance.machines if uses(each))

    def _jobs(self, uses: Callable[[Job], object]) -> Iterator[str]:
        return (f"job '{job.id}'" for job in self.instance.jobs if uses(job))

    def _operations(self, uses: Callable[[Operation], object]) -> Iterator[str]:
        for job in self.instance.jobs:
            for operation in filter(uses, job.operations):
                yield f"job '{job.id}', operation '{operation.id}'"

    def _options(self, uses: Callable[[Option], object]) -> Iterator[str]:
        return self._operations(lambda step: any(map(uses, step.options)))

    def _costs(self) -> Iterator[str]:
        yield from self._machines(lambda machine: machine.batch_capacity and machine.cost_rate)
        yield from self._options(lambda option: option.cost)

    def _needing(self, uses: Callable[[tuple[int, ...], str | None], object]) -> Iterator[str]:
        def has_demand(owner: Machine | Option) -> bool:
            return any(uses(demand.members, demand.group) for demand in owner.demands)

        if self.instance.resources:
            yield from self._machines(has_demand)
            yield from self._options(has_demand)

    def _timelines(self, uses: Callable[[WorkingTime], object]) -> Iterator[str]:
        yield from self._machines(lambda machine: uses(working_time(machine)))
        for resource in self.instance.resources:
            if uses(working_time(resource)):
                yield f"resource '{resource.id}'"

    def _awaiting_pins(self) -> Iterator[str]:
        jobs = self.instance.jobs
        for index, job in enumerate(jobs):
            if not any(operation.pin for operation in job.operations):
                continue
            for arc in arcs_into(self.instance, index):
                target = job.operations[arc.target]
                source = jobs[arc.source_job].operations[arc.source]
                if target.pin and not (source.pin or source.fixed):
                    yield f"job '{job.id}', operation '{target.id}'"
