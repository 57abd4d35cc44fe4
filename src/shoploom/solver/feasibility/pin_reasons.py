"""Why a pin cannot hold. Each reason reads on from "the pin cannot hold: "."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.model import (
    Instance,
    Machine,
    Operation,
    Option,
    Step,
    fixed_rows,
    operation_at,
)
from shoploom.domain.naming import demand_name, step_name, why_unbroken
from shoploom.domain.outlook import MOST_NAMED, Misfits
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_time
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.constraints.links import (
    lag_of,
    leaves_at,
    open_job_ready_at,
    overlap_shortfall,
)
from shoploom.solver.constraints.pins import back_from_visit
from shoploom.solver.constraints.setups import kind_after, setup_time
from shoploom.solver.timing.trial import Times, Trial


class PinReasons:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._at = instance, clock.describe
        self._misfits = Misfits(instance.machines, instance.resources)
        self._name = partial(step_name, instance)
        ahead = (row for row in fixed_rows(instance).values() if row.end > instance.now)
        self._fixed = sorted(ahead, key=lambda row: (row.start, row.end))

    def why_not_then(self, step: Step, position: int | None = None) -> str | None:
        """By the hours of its machine alone: on one option, or else on all."""
        operation, reason = operation_at(self._instance, step), None
        assert operation.pin is not None
        for each in operation.allowed() if position is None else [position]:
            if not (
                reason := self._why_not_on(operation, operation.options[each], operation.pin.start)
            ):
                return None
        name = self._instance.machines[operation.pin.machine].id
        return reason or f"machine '{name}' is not among its options"

    def _why_not_on(self, operation: Operation, option: Option, start: int) -> str | None:
        machine, at = self._instance.machines[option.machine], self._at
        name, time = machine.id, working_time(machine)
        if start < (earliest := max(self._instance.now, operation.not_before)):
            return f"it starts at {at(start)}, and nothing can start before {at(earliest)}"
        if option.work == 0:
            return None
        if time.next_working(start) != start:
            return f"{at(start)} is outside the working time of machine '{name}'"
        end = time.finish(start, option.work)
        if end >= FOREVER:
            return f"machine '{name}' is out for good from {at(time.closes_at)}, before it is done"
        if (stop := time.stretch_from(start)[1]) - start < machine.unbroken(operation, option):
            why = why_unbroken(machine, operation)
            return f"{why}, and machine '{name}' stops working at {at(stop)}"
        return self._misfits.why(operation, option)

    def why_not_one_load(self, first: Step) -> str:
        pin = operation_at(self._instance, first).pin
        assert pin is not None
        oven = self._instance.machines[pin.machine]
        return (
            f"it cannot share oven '{oven.id}' with {self._name(first)}, which is pinned to "
            f"the same start: a load is of one family, within the capacity of "
            f"{to_units(oven.batch_capacity)} and within each `max_duration`"
        )

    def why_short(self, operation: Operation, start: int, taken: Counter[int]) -> str | None:
        for index, quantity in operation.consumes:
            material = self._instance.materials[index]
            delivered = sum(amount for at, amount in material.deliveries if at <= start)
            left = material.stock + delivered - taken[index]
            if start < material.lead_time and left < quantity:
                return (
                    f"it takes {to_units(quantity)} of material '{material.id}', and only "
                    f"{to_units(max(left, 0))} is there by {self._at(start)}"
                )
        return None

    def why_not(self, trial: Trial, load: list[int], holders: list[int]) -> str:
        """For pins that the rule would start later. `holders` have what they need."""
        slot, start = trial.slots[load[0]], trial.data.ops[load[0]].not_before
        data, machine = trial.data, self._instance.machines[slot.site]
        work = max(data.options[trial.slots[op].option].work for op in load)
        time, lane = working_time(machine), data.machines[slot.machine]
        fixed = [row for row in self._fixed if row.machine == slot.machine and row.end > row.start]
        before = [(row.end, row[:2]) for row in fixed if row.start <= start]
        previous = trial.slots[slot.machine_prev]
        if slot.machine_prev < len(data.ops):
            before.append((previous.end, trial.steps[slot.machine_prev]))
        free_at, other = max(before, default=(previous.end, None))
        kind = previous.kind
        for reservation in data.reservations[lane.first_reservation : lane.end_reservation]:
            if previous.end <= reservation.start <= start:
                kind = kind_after(data, kind, reservation.kind)
        setup = setup_time(data, kind, data.options[slot.option].kind)
        if (setup_start := time.rewind(start, setup)) < free_at:
            return self._why_not_behind(machine, other, free_at, start)

        def fit(demands: Sequence[int]) -> Times:
            pausable = all(trial.operation(op).pausable for op in load)
            return trial.fit(slot.machine, demands, start, work, pausable, setup, free_at)

        demands = list(dict.fromkeys(trial.demands(slot.option)))
        for op in load[1:]:
            own = trial.data.options[trial.slots[op].option]
            demands += range(own.first_demand, own.end_demand)
        _, could_start, end = fit(demands)
        if could_start > start or end >= NEVER:
            return self._why_not_staffed(trial, demands, fit, holders, start - setup, start)
        needed_at = start if machine.setup.anticipatory else setup_start
        reasons = (self._why_late(trial, op, needed_at) for op in load)
        if reason := next(filter(None, reasons), None):
            return reason
        if later := next((row for row in fixed if row.start > start), None):
            return (
                f"it leaves no room for {self._name(later[:2])}, which starts on machine "
                f"'{machine.id}' at {self._at(later.start)}"
            )
        return self._why_not_staffed(trial, demands, fit, holders, start - setup, start)

    def _why_not_behind(
        self, machine: Machine, other: Step | None, free_at: int, start: int
    ) -> str:
        name, is_taken = machine.id, start < free_at
        if other is None:
            trouble = "the pin starts earlier" if is_taken else "its setup does not fit"
            return f"machine '{name}' is free from {self._at(free_at)}, and {trouble}"
        trouble = "clashes with" if is_taken else "has no time for its setup after"
        how = "has" if operation_at(self._instance, other).fixed else "is pinned to"
        until = f"until {self._at(free_at)}" if free_at < NEVER else "with no end in sight"
        return f"it {trouble} {self._name(other)}, which {how} machine '{name}' {until}"

    def _why_not_staffed(
        self,
        trial: Trial,
        demands: list[int],
        fit: Callable[[Sequence[int]], Times],
        holders: list[int],
        since: int,
        start: int,
    ) -> str:
        listed, resources = trial.compiled.demands, self._instance.resources
        holds = [(row.end, row[:2], row.holds) for row in self._fixed]
        for op in holders:
            slot = trial.slots[op]
            holds.append(
                (slot.end, trial.steps[op], trial.timing.holds[slot.first_hold : slot.end_hold])
            )
        for number in demands:
            _, could_start, end = fit([number])
            if could_start == start and end < NEVER:
                continue
            demand = listed[number]
            reason = f"{demand_name(demand, resources)} is not to be had for it then"
            if end >= NEVER:
                return reason
            users = (
                each[:2] for each in holds if any(at.resource in demand.members for at in each[2])
            )
            until, last = max((at for at in users if at[0] <= could_start), default=(since, None))
            if last and since < until:
                reason += f": {self._name(last)} holds it until {self._at(until)}"
            return f"{reason}; it could start at {self._at(could_start)}"
        names = ", ".join(demand_name(listed[at], resources) for at in demands[:MOST_NAMED])
        return f"what it needs ({names}) is not to be had together for all of its work"

    def _why_late(self, trial: Trial, op: int, needed_at: int) -> str | None:
        data, timing, slot, operation = (
            trial.data,
            trial.timing,
            trial.slots[op],
            trial.data.ops[op],
        )
        job = trial.steps[op][0]
        fixed = [row for step, row in trial.compiled.settled.fixed.items() if step[0] == job]
        arrivals: list[tuple[int, Step | None]] = [(self._instance.jobs[job].release, None)]
        for arc in data.arcs[operation.first_arc : operation.end_arc]:
            leaves = leaves_at(data, timing, arc, slot.site, operation.overlaps)
            arrivals.append(
                (leaves + lag_of(data, timing, arc, slot.site), trial.steps[arc.source])
            )
        if operation.is_open and (fixed or slot.job_prev < len(data.ops)):
            is_pinned = slot.job_prev < len(data.ops)
            before = (
                trial.steps[slot.job_prev] if is_pinned else max(fixed, key=lambda row: row.end)[:2]
            )
            arrivals.append((open_job_ready_at(data, timing, op), before))
        ready, after = max(arrivals, key=lambda each: each[0])
        if ready > needed_at:
            cause = self._cause(job, after)
            if ready >= NEVER:
                return f"{cause} has no end in sight"
            reason = f"because of {cause}, the job is not ready until {self._at(ready)}"
            name = self._instance.machines[slot.site].id
            too_late = f", too late for the setup on machine '{name}', which waits for it"
            return reason + too_late if ready <= operation.not_before else reason
        if operation.overlaps and overlap_shortfall(data, timing, op) > 0:
            return "it would run out of pieces before the next transfer batch arrives"
        if operation.is_open and back_from_visit(data, timing, op, ready) > ready:
            visit = min(
                (row for row in fixed if row.end > slot.start),
                key=lambda row: row.start,
                default=fixed[-1],
            )
            return f"its job would be late for {self._name(visit[:2])}"
        return None

    def _cause(self, job: int, after: Step | None) -> str:
        if after is None:
            return "its release"
        if after[0] != job:
            return self._name(after)
        return f"operation '{operation_at(self._instance, after).id}' and its wait and transport"
