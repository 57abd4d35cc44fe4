"""How early each job could finish if it had the shop to itself."""

from shoploom.domain.model import Instance, Job, Operation, Option
from shoploom.domain.rules import jobs_in_order, option_on, setup_time, transport_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_times

# With more machines than this to come from, trying every route would take quadratic time.
_MOST_ORIGINS = 12


def earliest_completions(instance: Instance) -> list[int]:
    """Never later than the truth; exact for a fixed routing that returns to no machine."""
    shop = _EmptyShop(instance)
    completions = [0] * len(instance.jobs)
    for index in jobs_in_order(instance):
        job = instance.jobs[index]
        ready = max(0, job.release, *(completions[other] for other in job.after))
        completions[index] = shop.open_job(job, ready) if job.is_open else shop.route(job, ready)
    return completions


class _EmptyShop:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.times = working_times(instance)
        self.shortest_transport = min(
            [instance.transport.default, *instance.transport.between.values()]
        )

    def route(self, job: Job, ready: int) -> int:
        """Carries the earliest end on each machine from one operation to the next."""
        ends: dict[int, int] = {}
        visited: set[int] = set()
        wait = 0
        for operation in job.operations:
            before, ends = ends, {}
            soonest = min(before.values(), default=0)
            for option in _allowed(operation):
                machine = option.machine
                arrival = self._arrival(before, soonest, machine) + wait if before else ready
                ends[machine] = self._end(operation, option, arrival, machine not in visited)
            visited.update(ends)
            wait = operation.wait_after
        return min(ends.values())

    def open_job(self, job: Job, ready: int) -> int:
        """Its slowest operation, or all of them in a row without pauses."""
        steps = job.operations
        slowest = max(
            min(self._end(step, option, ready, False) for option in _allowed(step))
            for step in steps
        )
        work = sum(min(option.work for option in _allowed(step)) for step in steps)
        waits = [step.wait_after for step in steps]
        return max(slowest, ready + work + sum(waits) - max(waits))

    def _arrival(self, ends: dict[int, int], soonest: int, machine: int) -> int:
        transport = self.instance.transport
        if not transport.between or len(ends) > _MOST_ORIGINS:
            return min(soonest + self.shortest_transport, ends.get(machine, FOREVER))
        return min(end + transport_time(transport, origin, machine) for origin, end in ends.items())

    def _end(self, operation: Operation, option: Option, arrival: int, is_first_visit: bool) -> int:
        machine, time = self.instance.machines[option.machine], self.times[option.machine]
        if operation.pin:
            return time.finish(operation.pin.start, option.work)
        setup = is_first_visit and setup_time(machine.setup, machine.family, option.family)
        if setup and option.work:
            arrival = max(arrival, time.finish(0 if machine.setup.anticipatory else arrival, setup))
        if operation.pausable:
            return time.finish(arrival, option.work)
        return time.earliest_run(arrival, option.work, pausable=False)[1]


def _allowed(operation: Operation) -> list[Option]:
    return [option_on(operation, operation.pin.machine)] if operation.pin else operation.options
