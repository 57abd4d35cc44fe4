"""From a Floor to a Shop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shoploom.domain.model import Instance, Operation
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.metrics import METRICS
from shoploom.solver.compiled import model
from shoploom.solver.compiled.calendars import with_working_time
from shoploom.solver.compiled.changeovers import Kinds, machine_records
from shoploom.solver.compiled.model import Goal, ProblemData
from shoploom.solver.compiled.pairs import PairTables
from shoploom.solver.compiled.reservations import (
    Pinned,
    find_pinned,
    index_pins,
    pin_records,
    pins_by_job,
    reserve_setups,
)
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records, Ticks, table


class ChangePrices(NamedTuple):
    """What leaving a promised place adds to the objective."""

    reassignment: float = 0.0
    start_shift: float = 0.0
    """For each time unit, earlier or later."""


FREE_CHANGES = ChangePrices()


@dataclass(frozen=True)
class Compiled:
    """A Shop, and the way back from it to its Floor."""

    instance: Instance
    data: ProblemData
    sources: Indexes
    """For each operation of the shop, its job and position on the floor."""
    pinned: list[Pinned]


def metric_vector(values: Mapping[str, float]) -> Reals:
    return np.array([values.get(name, 0.0) for name in METRICS], np.float64)


def compile_instance(
    instance: Instance, weights: Mapping[str, float], prices: ChangePrices, horizon: int
) -> Compiled:
    """`horizon` is how far working time is written out; it must lie beyond every pin."""
    return _Compiler(instance).compile(weights, prices, horizon)


class _Compiler:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.kinds = Kinds(instance)
        self.pinned = find_pinned(instance)
        self.job_pins = pins_by_job(instance, self.pinned)
        self.links: list[int] = []
        self.sources = [
            (index, position)
            for index, job in enumerate(instance.jobs)
            for position, operation in enumerate(job.operations)
            if operation.pin is None
        ]
        self.operations = [
            instance.jobs[job].operations[position] for job, position in self.sources
        ]
        planned = dict.fromkeys(job for job, _ in self.sources)
        self.job_number = {job: number for number, job in enumerate(planned)}
        self.settled_until = [
            max([job.worked_until, *(self.pinned[number].end for number in numbers)])
            for job, numbers in zip(instance.jobs, self.job_pins, strict=True)
        ]
        self.ready_at = [
            max(instance.now, job.release, *(self.settled_until[other] for other in job.after))
            for job in instance.jobs
        ]

    def compile(self, weights: Mapping[str, float], prices: ChangePrices, horizon: int) -> Compiled:
        instance, pairs = self.instance, PairTables()
        ops = self._operations()
        options, machine_count = self._options(ops)
        resources, needs, held_until = self._resources(ops)
        jobs = self._jobs(ops)
        machines = machine_records(instance, self.kinds, pairs, machine_count)
        pins = pin_records(instance, self.pinned, self.kinds, self.ready_at)
        index_pins(machines, pins)
        has_transport = instance.transport.default or any(instance.transport.between.values())
        goal = Goal(
            weights=metric_vector(weights),
            settled=metric_vector(self._settled_metrics()),
            job_count=max(1, len(instance.jobs)),
            reassign_price=float(prices.reassignment),
            shift_price=prices.start_shift / TICKS_PER_UNIT,
        )
        data = ProblemData(
            ops=ops,
            options=options,
            jobs=jobs,
            machines=machines,
            kinds=self.kinds.records(pairs),
            pairs=pairs.records(),
            stretches=table(model.STRETCH, 0),
            buckets=np.zeros(0, np.int32),
            resources=resources,
            needs=needs,
            held_until=held_until,
            pins=pins,
            links=np.array(self.links, np.int32),
            site_count=len(instance.machines),
            default_transport=instance.transport.default if has_transport else NONE,
            goal=goal,
        )
        data = with_working_time(data, instance, horizon)
        goal.settled[METRICS.index("total_setup")] += reserve_setups(data)
        return Compiled(
            instance, data, np.array(self.sources, np.int32).reshape(-1, 2), self.pinned
        )

    def _link(self, items: Iterable[int]) -> tuple[int, int]:
        first = len(self.links)
        self.links.extend(items)
        return first, len(self.links)

    def _operations(self) -> Records:
        operations = self.operations
        counts = np.array([len(operation.options) for operation in operations], np.int64)
        return table(
            model.OPERATION,
            len(operations),
            job=[self.job_number[job] for job, _ in self.sources],
            first_option=np.cumsum(counts) - counts,
            end_option=np.cumsum(counts),
            wait_after=[operation.wait_after for operation in operations],
            not_before=[operation.not_before for operation in operations],
            pausable=[operation.pausable for operation in operations],
            previous_site=[op.previous.machine if op.previous else NONE for op in operations],
            previous_start=[op.previous.start if op.previous else 0 for op in operations],
        )

    def _options(self, ops: Records) -> tuple[Records, int]:
        listed = [option for operation in self.operations for option in operation.options]
        kinds = self.kinds.of
        options = table(
            model.OPTION,
            len(listed),
            work=[option.work for option in listed],
            cost=[option.cost for option in listed],
            site=[option.machine for option in listed],
            kind=[kinds[option.machine].get(option.family, model.NO_KIND) for option in listed],
        )
        options["machine"] = options["site"]
        instant = np.flatnonzero(options["work"] == 0)
        owners = np.searchsorted(ops["end_option"], instant, side="right")
        distinct, private = np.unique(owners, return_inverse=True)
        options["machine"][instant] = len(self.instance.machines) + private
        options["kind"][instant] = model.NO_KIND
        return options, len(self.instance.machines) + len(distinct)

    def _resources(self, ops: Records) -> tuple[Records, Records, Ticks]:
        scarce = self._scarce_resources()
        wanted = [
            (op, scarce[resource])
            for op, operation in enumerate(self.operations)
            for resource in operation.needs
            if resource in scarce
        ]
        users = np.array([op for op, _ in wanted], np.int64)
        ops["first_need"] = np.searchsorted(users, np.arange(len(ops)), side="left")
        ops["end_need"] = np.searchsorted(users, np.arange(len(ops)), side="right")
        wanted += [(NONE, number) for number in scarce.values()]

        resources, held_until = table(model.RESOURCE, len(scarce)), []
        for index, number in scarce.items():
            resource, row = self.instance.resources[index], resources[number]
            row["capacity"] = resource.units
            row["first_pin"], row["end_pin"] = self._link(
                rank
                for rank, pin in enumerate(self.pinned)
                if index in pin.operation.needs and not pin.is_instant
            )
            held_until += sorted([0] * resource.units + [*resource.held_until])[-resource.units :]
        needs = table(model.NEED, len(wanted))
        needs["op"], needs["resource"] = np.array(wanted, np.int32).reshape(-1, 2).T
        units = resources["capacity"][needs["resource"]]
        needs["first_unit"] = np.cumsum(units) - units
        return resources, needs, np.array(held_until, np.int64)

    def _scarce_resources(self) -> dict[int, int]:
        """Numbers the resources that can run out: a machine never holds two units at once."""
        sites: list[set[int]] = [set() for _ in self.instance.resources]
        operations: list[Operation] = [*self.operations, *(pin.operation for pin in self.pinned)]
        for operation in operations:
            for resource in operation.needs:
                sites[resource].update(option.machine for option in operation.options)
        scarce = [
            index
            for index, resource in enumerate(self.instance.resources)
            if resource.units < len(sites[index]) + len(resource.held_until)
        ]
        return {index: number for number, index in enumerate(scarce)}

    def _jobs(self, ops: Records) -> Records:
        numbers = self.job_number
        waiting: dict[int, list[int]] = {index: [] for index in numbers}
        for index, number in numbers.items():
            for other in self.instance.jobs[index].after:
                if other in numbers:
                    waiting[other].append(number)
        rows = []
        for index in numbers:
            job, pins = self.instance.jobs[index], self.job_pins[index]
            site, leaves_at = NONE if job.at_machine is None else job.at_machine, job.leaves_at
            if pins and not job.is_open:
                last = max((self.pinned[number] for number in pins), key=lambda pin: pin.position)
                site, leaves_at = last.site, last.end + last.operation.wait_after
            due = model.NO_DUE if job.due is None else job.due
            times = job.release, self.ready_at[index], due, self.settled_until[index], leaves_at
            before = self._link(numbers[other] for other in job.after if other in numbers)
            ranges = *before, *self._link(waiting[index]), *self._link(pins if job.is_open else ())
            rows.append((*times, job.weight, 0, 0, site, *ranges, job.is_open))
        jobs = np.array(rows, model.JOB)
        jobs["first_op"] = np.searchsorted(ops["job"], np.arange(len(jobs)), side="left")
        jobs["end_op"] = np.searchsorted(ops["job"], np.arange(len(jobs)), side="right")
        return jobs

    def _settled_metrics(self) -> dict[str, float]:
        past = self.instance.past
        settled = [
            (job, self.settled_until[index])
            for index, job in enumerate(self.instance.jobs)
            if index not in self.job_number
        ]
        late = [
            (job, end - job.due) for job, end in settled if job.due is not None and end > job.due
        ]
        return {
            "makespan": max([past.makespan, *self.settled_until]),
            "mean_tardiness": sum(tardiness for _, tardiness in late),
            "max_tardiness": max((tardiness for _, tardiness in late), default=0),
            "tardy_jobs": len(late),
            "weighted_tardiness": sum(job.weight * tardiness for job, tardiness in late),
            "mean_flow_time": sum(end - job.release for job, end in settled),
            "total_setup": past.setup,
            "total_cost": past.cost + sum(pin.option.cost for pin in self.pinned),
            "total_idle": -past.processing - sum(pin.option.work for pin in self.pinned),
        }
