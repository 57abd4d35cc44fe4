"""The floor that is left to plan, once some of the work has its place."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from shoploom.domain.model import Instance, Job, Machine, Placement
from shoploom.domain.revision.model import Key, Loss, Slot
from shoploom.domain.revision.plant import Plant, Row
from shoploom.domain.ticks import FOREVER


class Remainder:
    def __init__(
        self,
        plant: Plant,
        now: int,
        placed: Collection[Row],
        lost: Iterable[Loss],
        left_out: Collection[Key] = (),
    ) -> None:
        """Jobs keep their positions. `floor` is a copy, down to the operations that are left."""
        self.plant = plant
        whole = plant.instance
        rows = sorted((row for row in placed if row.end < FOREVER), key=plant.time_order)
        gone = {row.key for row in rows}.union(left_out)
        self.instance = Instance(
            machines=[replace(machine) for machine in whole.machines],
            jobs=[self._job(job, gone) for job in whole.jobs],
            resources=[replace(resource) for resource in whole.resources],
            transport=whole.transport,
            families=whole.families,
            now=now,
        )
        self.steps: dict[Key, tuple[int, int]] = {
            (job.id, operation.id): (index, step)
            for index, job in enumerate(self.instance.jobs)
            for step, operation in enumerate(job.operations)
        }
        for row in rows:
            self._carry_over(row)
        for row in placed:
            if row.end == FOREVER:
                self._halt(row)
        for loss in lost:
            machine = self.machine(loss.machine)
            if loss.sets_up and loss.end >= machine.free_at:
                machine.free_at, machine.family = loss.end, plant.family_index(loss.family)

    def machine(self, name: str) -> Machine:
        return self.instance.machines[self.plant.machine_index[name]]

    def key(self, job: int, step: int) -> Key:
        owner = self.instance.jobs[job]
        return owner.id, owner.operations[step].id

    def slot(self, run: Placement) -> Slot:
        machine = self.instance.machines[run.machine].id
        return Slot(*self.key(run.job, run.operation), machine, run.setup_start, run.start, run.end)

    def hold(self, key: Key, until: int) -> None:
        """Takes a unit of each resource that the operation needs."""
        for need in self.plant.operation(key).needs if until > self.instance.now else ():
            resource = self.instance.resources[need]
            resource.held_until = tuple(sorted([*resource.held_until, until])[-resource.units :])

    @staticmethod
    def _job(job: Job, gone: Collection[Key]) -> Job:
        left = [replace(each) for each in job.operations if (job.id, each.id) not in gone]
        return replace(job, operations=left)

    def _carry_over(self, row: Row) -> None:
        plant, instance = self.plant, self.instance
        job = instance.jobs[plant.job_index[row.job]]
        job.at_machine = plant.machine_index[row.machine]
        job.worked_until = max(job.worked_until, row.end)
        job.leaves_at = max(job.worked_until, row.end + plant.operation(row.key).wait_after)
        instance.past.makespan = max(instance.past.makespan, row.end)
        machine, option = self.machine(row.machine), plant.option(row)
        if option.work and row.end >= machine.free_at:
            machine.free_at, machine.family = row.end, option.family
        if row.end > row.start:
            machine.free_at = max(machine.free_at, row.end)
            self.hold(row.key, row.end)

    def _halt(self, row: Row) -> None:
        """An operation that waits for a repair keeps its machine and its resources."""
        machine = self.machine(row.machine)
        machine.free_at = max(machine.free_at, machine.timeline.closes_at)
        for need in self.plant.operation(row.key).needs:
            resource = self.instance.resources[need]
            # With no unit left, all that needs the resource is stranded, and not on this floor.
            resource.capacity = max(1, resource.units - 1) * 1_000_000
            resource.held_until = resource.held_until[-resource.units :]
