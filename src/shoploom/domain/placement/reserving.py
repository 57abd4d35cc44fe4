"""Reserves the pins that hold, with only fixed and pinned work in the shop."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product

from shoploom.domain.clock import Clock
from shoploom.domain.model import Demand, Phase, Placement, Step
from shoploom.domain.placement.fitting import Fit, Task, fit
from shoploom.domain.placement.lanes import Reservation
from shoploom.domain.placement.pin_reasons import PinReasons
from shoploom.domain.placement.shop import Choice, Shop
from shoploom.domain.placement.usage import Usage

_MOST_TRIES = 64


def reserve_pins(shop: Shop, pins: list[Step], clock: Clock) -> tuple[dict[Step, str], set[Step]]:
    """Gives the reason for each pin that cannot hold, and the pins that wait for unpinned work."""
    reserving = _Reserving(shop, pins, clock)
    return reserving.broken, reserving.awaiting - reserving.broken.keys()


class _Reserving:
    def __init__(self, shop: Shop, pins: list[Step], clock: Clock) -> None:
        self.shop, self.reasons = shop, PinReasons(shop, clock)
        self.broken: dict[Step, str] = {}
        self.wanted: dict[int, Usage] = defaultdict(Usage)
        """How much the pins are likely to ask of each resource."""
        self.choices = {step: self._choices(step) for step in pins}
        self.awaiting: set[Step] = set()
        for step in shop.precedence.with_ancestors(pins):
            sources = shop.precedence.sources(step)
            if any(source in self.awaiting or source not in shop.runs for source in sources):
                self.awaiting.add(step)
        self.awaiting.intersection_update(pins)
        loads: dict[object, list[Step]] = defaultdict(list)
        for step in sorted((step for step in pins if self.choices[step]), key=self._time_order):
            run = shop.runs[step]
            shares = shop.instance.machines[run.machine].batch_capacity and run.end > run.start
            loads[("load", run.machine, run.start) if shares else step].append(step)
        last_of_open_job = dict(shop.last_of_open_job)
        for steps in loads.values():
            self._reserve_first_that_holds(steps)
        shop.last_of_open_job = last_of_open_job
        for appointments in shop.appointments.values():
            appointments.sort(key=lambda run: (run.start, run.end))

    def _choices(self, step: Step) -> list[Choice]:
        """Also enters a rough run, so that a pin sees a predecessor that is pinned later."""
        operation, choices, reason = self.shop.operation(step), [], None
        assert operation.pin is not None
        machine, start = operation.pin
        for position, option in enumerate(operation.options):
            if option.machine != machine:
                continue
            if not (reason := self.reasons.why_not_then(operation, option, start)):
                choices.append(Choice(*step, position))
        if not choices:
            name = self.shop.instance.machines[machine].id
            self.broken[step] = reason or f"machine '{name}' is not among its options"
            return []
        choices.sort(key=lambda choice: self.shop.option(choice).work)
        option = self.shop.option(choices[0])
        end = self.shop.lanes[machine].time.finish(start, option.work)
        self.shop.runs[step] = Placement(*step, machine, start, start, end)
        for demand in option.demands:
            for member in demand.members:
                self.wanted[member].add(start, end, demand.amount // len(demand.members))
        return choices

    def _time_order(self, step: Step) -> tuple[int, ...]:
        # Of an open job's zero-length steps at one instant, the one with a wait must come last.
        run, is_open = self.shop.runs[step], self.shop.instance.jobs[step[0]].is_open
        return run.start, run.end, self.shop.operation(step).wait_after * is_open, *step

    def _reserve_first_that_holds(self, steps: list[Step]) -> None:
        reasons = []
        for load in islice(product(*(self.choices[step] for step in steps)), _MOST_TRIES):
            if (reason := self._reserve(load)) is None:
                return
            reasons.append(reason)
        # Of a load, the others may hold without its last operation.
        self.broken[steps[-1]] = reasons[0]
        del self.shop.runs[steps[-1]]
        if 1 < len(steps) <= _MOST_TRIES:
            self._reserve_first_that_holds(steps[:-1])
        else:
            for step in steps[:-1]:
                self.broken[step] = reasons[0]
                del self.shop.runs[step]

    def _reserve(self, load: tuple[Choice, ...]) -> str | None:
        shop = self.shop
        rough, option = shop.runs[load[0][:2]], shop.option(load[0])
        lane, start = shop.lanes[option.machine], rough.start
        index = bisect_right(lane.reservations, start, key=lambda each: each.start)
        front = lane.past(lane.front, index - 1) if index else lane.front
        task, timing = shop.task(load, front.family), Fit(start, start, start)
        if not shop.may_share(load):
            return self.reasons.why_not_one_load(load)
        if option.work:
            if reason := self.reasons.why_not_behind(lane, front, start, task.setup):
                return reason
            task = task._replace(demands=tuple(self._sparing(task, rough)))
            found = fit(shop.staffing, task, front.free_at, start)
            if found is None or found.start > start:
                return self.reasons.why_not_staffed(task, front.free_at, start)
            if not lane.leaves_room(index, found.end, option.family):
                return self.reasons.why_not_before(lane, index)
            timing = found
        runs = shop.as_runs(load, timing)
        if reason := next(filter(None, map(self.reasons.why_late, runs)), None):
            return reason
        if option.work and not lane.machine.unlimited:
            lane.reservations.insert(index, self._reservation(load, task, timing))
        for run in runs:
            self._enter(run)
        return None

    def _sparing(self, task: Task, run: Placement) -> Iterator[Demand]:
        """A group's members come first where other pins want them least."""
        for demand in task.demands:
            rivalry = {each: self.wanted[each].peak(run.start, run.end) for each in demand.members}
            yield demand._replace(members=tuple(sorted(rivalry, key=lambda each: rivalry[each][0])))

    def _reservation(self, load: tuple[Choice, ...], task: Task, timing: Fit) -> Reservation:
        shop, steps = self.shop, tuple(choice[:2] for choice in load)
        lane, setup_from, rigid_setup = shop.lanes[task.machine], shop.instance.now, None
        waits_for_job = not lane.machine.setup.anticipatory
        is_tied = any(shop.instance.jobs[at[0]].is_open or at in self.awaiting for at in steps)
        # A longer setup would take a resource, or a job's time, that others count on.
        if any(demand.during & Phase.SETUP for demand in task.demands) or (
            waits_for_job and is_tied
        ):
            setup_from = timing.setup_start
            if lane.time.between(setup_from, timing.start) != task.setup:
                rigid_setup = task.setup
        elif waits_for_job:
            setup_from = max(shop.arrival(each[:2], shop.option(each)).time for each in load)
        family = shop.option(load[0]).family
        return Reservation(timing.start, timing.end, steps, family, setup_from, rigid_setup)

    def _enter(self, run: Placement) -> None:
        shop = self.shop
        shop.runs[run.job, run.operation] = run
        shop.staffing.book(run.holds)
        self.reasons.note(run)
        if shop.instance.jobs[run.job].is_open:
            shop.appointments[run.job].append(run)
            shop.last_of_open_job[run.job] = run
