"""Why an operation can never be done, even with the shop to itself."""

from shoploom.domain.clock import Clock
from shoploom.domain.misfits import MOST_NAMED, Misfits
from shoploom.domain.model import Instance, Operation, Option, Phase
from shoploom.domain.naming import demand_name
from shoploom.domain.placement.fitting import Task, fit
from shoploom.domain.placement.outlook import Outlook
from shoploom.domain.placement.staffing import Staffing
from shoploom.domain.ticks import FOREVER


class Obstacles:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._misfits = Misfits(instance.machines, instance.resources)
        self._outlook = Outlook(instance)
        self._staffing = Staffing(instance.machines, instance.resources)
        self._may_misfit = any(machine.batch_capacity for machine in instance.machines)
        self.are_possible = self._may_misfit or self._outlook.sure_stretch < FOREVER

    def to(self, operation: Operation, ready: int) -> list[str]:
        """A clause for each option; none if the operation can be done from `ready` on."""
        if self._outlook.sure_stretch and operation.pausable and not self._may_misfit:
            return []
        reasons = []
        for option in operation.options:
            if (reason := self._to_option(operation, option, max(ready, 0))) is None:
                return []
            reasons.append(reason)
        return list(dict.fromkeys(reasons))

    def _to_option(self, operation: Operation, option: Option, ready: int) -> str | None:
        if misfit := self._misfits.why(operation, option):
            return misfit
        if self._outlook.is_lasting(operation, option):
            return None
        demands = self._instance.machines[option.machine].demands + option.demands
        task = Task(option.machine, 0, option.work, operation.pausable, demands)
        if not self._fits(task._replace(demands=()), ready):
            return self._in_machine(option, ready)
        return None if self._fits(task, ready) else self._in_resources(task, option, ready)

    def _fits(self, task: Task, ready: int) -> bool:
        return fit(self._staffing, task, 0, ready) is not None

    def _in_machine(self, option: Option, ready: int) -> str:
        clock, time = self._clock, self._staffing.machine_times[option.machine]
        name, needed = (
            self._instance.machines[option.machine].id,
            clock.describe_length(option.work),
        )
        if time.never_closes or time.finish(ready, option.work) < FOREVER:
            longest = clock.describe_length(time.longest_stretch(ready))
            return (
                f"it is not pausable and takes {needed} on machine '{name}', "
                f"whose longest stretch of working time is {longest}"
            )
        if time.plan and time.plan.share == 0 and time.closes_at == 0:
            return f"machine '{name}' never works, as its calendar has no shifts"
        left = clock.describe_length(time.between(ready, max(ready, time.closes_at)))
        return (
            f"machine '{name}' is out for good from {clock.describe(time.closes_at)}, "
            f"which leaves {left} of the {needed} needed"
        )

    def _in_resources(self, task: Task, option: Option, ready: int) -> str:
        running = [each for each in task.demands if each.during & Phase.RUN][:MOST_NAMED]
        alone = [each for each in running if not self._fits(task._replace(demands=(each,)), ready)]
        demands = alone[:1] or running
        names = " and ".join(demand_name(each, self._instance.resources) for each in demands)
        machine = f"machine '{self._instance.machines[task.machine].id}'"
        task, needed = task._replace(demands=tuple(demands)), self._clock.describe_length(task.work)
        if not self._fits(task._replace(work=1), ready):
            return f"it needs {names}, of which there is never enough while {machine} works"
        if not task.pausable and (longest := self._outlook.hours(option, Phase.RUN).stretch):
            return (
                f"it is not pausable and takes {needed}, but {machine} and {names} are there "
                f"together for {self._clock.describe_length(longest)} at most"
            )
        return f"{machine} and {names} are not there together for the {needed} that it takes"
