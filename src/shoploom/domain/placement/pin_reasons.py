"""Why a pin cannot hold. Each reason reads on from "the pin cannot hold: "."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.misfits import Misfits
from shoploom.domain.model import Operation, Option, Placement, Step
from shoploom.domain.naming import demand_name, step_name
from shoploom.domain.placement.fitting import Task, fit
from shoploom.domain.placement.lanes import Front, Lane
from shoploom.domain.placement.shop import Choice, Shop
from shoploom.domain.placement.supply import supplied_by
from shoploom.domain.ticks import FOREVER


class PinReasons:
    """It is asked about pins in order of time, and told of each that holds."""

    def __init__(self, shop: Shop, clock: Clock) -> None:
        self.shop, self.instance, self.at = shop, shop.instance, clock.describe
        self._misfits = Misfits(self.instance.machines, self.instance.resources)
        self._name = partial(step_name, self.instance)
        self._supplied = cache(lambda at, time: supplied_by(self.instance.materials[at], time))
        self._taken: Counter[int] = Counter()
        self._last_holder: dict[int, Placement] = {}
        for run in shop.runs.values():
            self.note(run)

    def note(self, run: Placement) -> None:
        self._taken.update(dict(self.shop.operation(run).consumes))
        self._last_holder.update({hold.resource: run for hold in run.holds})

    def why_not_then(self, operation: Operation, option: Option, start: int) -> str | None:
        lane, at = self.shop.lanes[option.machine], self.at
        name, time = lane.machine.id, lane.time
        if start < (earliest := max(self.instance.now, operation.not_before)):
            return f"it starts at {at(start)}, and nothing can start before {at(earliest)}"
        if option.work == 0:
            return None
        if time.next_working(start) != start:
            return f"{at(start)} is outside the working time of machine '{name}'"
        end = time.finish(start, option.work)
        if end >= FOREVER:
            return f"machine '{name}' is out for good from {at(time.closes_at)}, before it is done"
        if not operation.pausable and end - start > option.work:
            stop = time.stretch_from(start)[1]
            return f"it is not pausable, and machine '{name}' stops working at {at(stop)}"
        return self._misfits.why(operation, option)

    def why_not_one_load(self, load: Sequence[Choice]) -> str:
        oven = self.instance.machines[self.shop.option(load[0]).machine]
        return (
            f"it cannot share oven '{oven.id}' with {self._name(load[0][:2])}, which is pinned to "
            f"the same start: a load is of one family, within the capacity of "
            f"{to_units(oven.batch_capacity)} and within each `max_duration`"
        )

    def why_not_behind(self, lane: Lane, front: Front, start: int, setup: int) -> str | None:
        if lane.time.rewind(start, setup) >= front.free_at:
            return None
        name, when, is_taken = lane.machine.id, self.at(front.free_at), start < front.free_at
        if not front.next_reservation:
            trouble = "the pin starts earlier" if is_taken else "its setup does not fit"
            return f"machine '{name}' is free from {when}, and {trouble}"
        trouble = "clashes with" if is_taken else "has no time for its setup after"
        other = lane.reservations[front.next_reservation - 1].steps[0]
        how = "has" if self.shop.operation(other).fixed else "is pinned to"
        until = f"until {when}" if front.free_at < FOREVER else "with no end in sight"
        return f"it {trouble} {self._name(other)}, which {how} machine '{name}' {until}"

    def why_not_before(self, lane: Lane, index: int) -> str:
        other = lane.reservations[index]
        return (
            f"it leaves no room for {self._name(other.steps[0])}, which starts on machine "
            f"'{lane.machine.id}' at {self.at(other.start)}"
        )

    def why_not_staffed(self, task: Task, free_at: int, start: int) -> str:
        for demand in task.demands:
            alone = fit(self.shop.staffing, task._replace(demands=(demand,)), free_at, start)
            if alone and alone.start == start:
                continue
            reason = f"{demand_name(demand, self.instance.resources)} is not to be had for it then"
            holders = [run for each in demand.members if (run := self._last_holder.get(each))]
            last = max(holders, key=lambda run: run.end, default=None)
            if last and alone and start - task.setup < last.end <= alone.start:
                reason += f": {self._name(last[:2])} holds it until {self.at(last.end)}"
            return reason + (f"; it could start at {self.at(alone.start)}" if alone else "")
        names = ", ".join(demand_name(each, self.instance.resources) for each in task.demands[:8])
        return f"what it needs ({names}) is not to be had together for all of its work"

    def why_late(self, run: Placement) -> str | None:
        operation = self.shop.operation(run)
        lane, option = self.shop.lanes[run.machine], operation.options[run.option]
        ready, after, transfer = self.shop.arrival(run[:2], option)
        if ready > self.shop.needed_at(run):
            if ready >= FOREVER:
                return f"{self._cause(run, after)} has no end in sight"
            reason = (
                f"because of {self._cause(run, after)}, the job is not ready until {self.at(ready)}"
            )
            if ready <= run.start:
                reason += (
                    f", too late for the setup on machine '{lane.machine.id}', which waits for it"
                )
            return reason
        if (
            transfer
            and transfer.start_to_try(self.shop.segments(run.machine, run), lane.time) > run.start
        ):
            return "it would run out of pieces before the next transfer batch arrives"
        for other in self.shop.appointments.get(run.job, ()):
            if other.start > run.start and self.shop.moved_on(
                run, other.machine
            ) > self.shop.needed_at(other):
                return f"its job would be late for {self._name(other[:2])}"
        return self._why_short(operation, run.start)

    def _cause(self, run: Placement, after: Step | None) -> str:
        if after is None:
            return "its release"
        if after[0] != run.job:
            return self._name(after)
        return f"operation '{self.shop.operation(after).id}' and its wait and transport"

    def _why_short(self, operation: Operation, start: int) -> str | None:
        for index, quantity in operation.consumes:
            material = self.instance.materials[index]
            left = self._supplied(index, start) - self._taken[index]
            if start < material.lead_time and left < quantity:
                return (
                    f"it takes {to_units(quantity)} of material '{material.id}', and only "
                    f"{to_units(max(left, 0))} is there by {self.at(start)}"
                )
        return None
