"""Jobs, with each operation's options expanded to modes."""

from shoploom.domain.clock import to_ticks
from shoploom.domain.lowering.plant import PlantLowering
from shoploom.domain.model import Job, Link, Operation, Option, Pin, keeping
from shoploom.domain.outlook import Misfits
from shoploom.domain.ticks import FOREVER, LARGEST_AMOUNT, TICKS_PER_UNIT
from shoploom.schemas import problem as given


class JobLowering:
    def __init__(self, problem: given.Problem, plant: PlantLowering) -> None:
        self._plant, self._clock = plant, plant.clock
        self._jobs = problem.jobs
        self._job_index = {job.id: index for index, job in enumerate(problem.jobs)}
        self._step_index: dict[str, dict[str, int]] = {}
        self._material_index = {each.id: index for index, each in enumerate(problem.materials)}
        self._work_centers = problem.work_centers()
        self._alone = {name: [index] for name, index in plant.machine_index.items()}
        self._rates = [0.0 if each.batch else each.cost_rate for each in problem.machines]
        self._machine_needs = [[] if each.batch else each.needs for each in problem.machines]
        self._has_ovens = any(machine.batch for machine in problem.machines)
        self._misfits = Misfits(plant.machines, plant.resources)
        self._can_misfit = self._has_ovens or bool(problem.resources)

    def job(self, job: given.Job) -> Job:
        time, named = self._clock.time, zip(job.operation_ids(), job.operations, strict=True)
        return Job(
            id=job.id,
            operations=[self._operation(name, operation, job) for name, operation in named],
            release=time(job.release),
            due=None if job.due is None else time(job.due, is_due=True),
            weight=job.weight,
            is_open=job.routing == "open",
            after=tuple(dict.fromkeys([self._job_index[name] for name in job.after])),
            is_graph=job.routing == "graph",
            deadline=None if job.deadline is None else time(job.deadline, is_due=True),
            earliness_weight=job.earliness_weight,
        )

    def _operation(self, name: str, stated: given.Operation, job: given.Job) -> Operation:
        operation = Operation(name, self._options(stated, job), 0, stated.pausable)
        if stated.wait_after:
            operation.wait_after = self._clock.duration(stated.wait_after)
        if pin := stated.pin:
            operation.pin = Pin(self._plant.machine_index[pin.machine], self._clock.time(pin.start))
        if stated.after:
            operation.after = tuple(self._link(link, job) for link in stated.after)
        if stated.max_wait_after is not None and stated is not job.operations[-1]:
            operation.max_wait_after = self._clock.duration(stated.max_wait_after)
        if stated.transfer_batch:
            operation.transfer_share = min(stated.transfer_batch / job.quantity, 1.0)
        if stated.consumes:
            operation.consumes = self._consumes(stated.consumes, job.quantity)
        if self._has_ovens:
            operation.size = to_ticks(job.quantity if stated.size is None else stated.size)
        if self._can_misfit and len(operation.options) > 1:
            self._drop_misfits(operation)
        return operation

    def _options(self, operation: given.Operation, job: given.Job) -> list[Option]:
        plant, clock, modes = self._plant, self._clock, []
        inherited = operation.family or job.family
        for position, option in enumerate(operation.options):
            duration, per_unit, name = option.duration, option.per_unit, option.machine
            if type(duration) is int and not per_unit:
                work = duration * TICKS_PER_UNIT
            else:
                work = clock.work(duration, per_unit, job.quantity, option.cycle_size)
            family = plant.family(option.family or inherited)
            if operation.keeps_family:
                family = keeping(family)
            machines = self._alone[name] if name else self._not_named(option, operation)
            for machine in machines:
                cost = option.cost + work / TICKS_PER_UNIT * self._rates[machine]
                mode = Option(machine, work, cost, family, position)
                if self._can_misfit and work:
                    modes += self._with_demands(mode, option, operation)
                else:
                    modes.append(mode)
        return modes

    def _not_named(self, option: given.Option, operation: given.Operation) -> list[int]:
        members = self._work_centers[option.work_center or ""]
        if len(operation.options) == 1:
            return members
        named = {self._plant.machine_index.get(each.machine or "") for each in operation.options}
        return [machine for machine in members if machine not in named]

    def _with_demands(
        self, mode: Option, option: given.Option, operation: given.Operation
    ) -> list[Option]:
        longest = FOREVER
        if option.max_duration is not None and self._plant.machines[mode.machine].batch_capacity:
            longest = self._clock.duration(option.max_duration)
        needs = [*self._machine_needs[mode.machine], *operation.needs, *option.needs]
        ways = self._plant.demands.alternatives(needs)
        return [Option(*mode[:5], demands, longest) for demands in ways]

    def _drop_misfits(self, operation: Operation) -> None:
        """Where none would be left, or none for its pin, all stay, so that the cause is told."""
        fitting = [each for each in operation.options if not self._misfits.why(operation, each)]
        pin = operation.pin
        if any(pin is None or option.machine == pin.machine for option in fitting):
            operation.options = fitting

    def _link(self, link: given.Predecessor, job: given.Job) -> Link:
        name, wait = link.job or job.id, self._clock.duration(link.wait)
        index = self._job_index[name]
        if link.operation is None:
            return Link(index, None, wait)
        if name not in self._step_index:
            ids = self._jobs[index].operation_ids()
            self._step_index[name] = {each: step for step, each in enumerate(ids)}
        return Link(index, self._step_index[name][link.operation], wait)

    def _consumes(
        self, rows: list[given.Consumption], quantity: float
    ) -> tuple[tuple[int, int], ...]:
        taken: dict[int, int] = {}
        for row in rows:
            material = self._material_index[row.material]
            if amount := self._clock.work(row.quantity, row.per_unit, quantity):
                taken[material] = min(taken.get(material, 0) + amount, LARGEST_AMOUNT + 1)
        return tuple(taken.items())
