"""Why an operation can never be done, even with the shop to itself."""

from collections.abc import Iterable, Sequence
from itertools import takewhile

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Operation, Option, Phase, Step, operation_at
from shoploom.domain.naming import demand_name, why_unbroken
from shoploom.domain.outlook import MOST_NAMED, Misfits, Outlook
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_time
from shoploom.solver.compiled.model import NEVER, RUN
from shoploom.solver.timing.trial import Trial, trials, until_sound


def obstacles(instance: Instance, clock: Clock, steps: Iterable[Step]) -> dict[Step, list[str]]:
    """For each of these that no option gets done: a clause about each option."""
    outlook, misfits = Outlook(instance), Misfits(instance.machines, instance.resources)
    may_misfit = any(machine.batch_capacity for machine in instance.machines)

    def is_doubtful(operation: Operation) -> bool:
        return (may_misfit or not outlook.is_safe(operation)) and not any(
            outlook.is_lasting(operation, option) and not misfits.why(operation, option)
            for option in operation.options
        )

    doubtful = [step for step in steps if is_doubtful(operation_at(instance, step))]
    if not doubtful:
        return {}
    return until_sound(
        trials(instance, {}, doubtful),
        lambda trial: _Obstacles(trial, clock, outlook, misfits).all(),
        lambda found: not found,
    )


class _Obstacles:
    def __init__(self, trial: Trial, clock: Clock, outlook: Outlook, misfits: Misfits) -> None:
        self._trial, self._instance, self._clock = trial, trial.instance, clock
        self._outlook, self._misfits = outlook, misfits

    def all(self) -> dict[Step, list[str]]:
        found = {}
        for step, op in self._trial.compiled.op_at.items():
            options = self._trial.options(op)
            reasons = list(takewhile(bool, (self._to_option(op, option) for option in options)))
            if len(reasons) == len(options):
                found[step] = list(dict.fromkeys(reasons))
        return found

    def _to_option(self, op: int, number: int) -> str:
        """Empty if there is none."""
        trial, operation = self._trial, self._trial.operation(op)
        option, ready = operation.options[trial.position(number)], trial.data.ops[op].ready_at
        if misfit := self._misfits.why(operation, option):
            return misfit

        def fits(demands: Sequence[int], work: int = option.work) -> bool:
            lane = trial.data.options[number].machine
            return trial.fit(lane, demands, ready, work, operation.pausable)[2] < NEVER

        if not fits(()):
            return self._in_machine(operation, option, ready)
        if fits(trial.demands(number)):
            return ""
        running = [at for at in trial.demands(number) if trial.data.demands[at].during & RUN]
        alone = [at for at in running[:MOST_NAMED] if not fits([at])]
        demands = alone[:1] or running[:MOST_NAMED]
        return self._in_resources(operation, option, demands, ever_meet=fits(demands, 1))

    def _in_machine(self, operation: Operation, option: Option, ready: int) -> str:
        clock, machine = self._clock, self._instance.machines[option.machine]
        name, time, needed = machine.id, working_time(machine), clock.describe_length(option.work)
        if time.never_closes or time.finish(ready, option.work) < FOREVER:
            longest = clock.describe_length(time.longest_stretch(ready))
            return (
                f"{self._unbroken(operation, option)} on machine '{name}', "
                f"whose longest stretch of working time is {longest}"
            )
        if time.plan and time.plan.share == 0 and time.closes_at == 0:
            return f"machine '{name}' never works, as its calendar has no shifts"
        left = clock.describe_length(time.between(ready, max(ready, time.closes_at)))
        return (
            f"machine '{name}' is out for good from {clock.describe(time.closes_at)}, "
            f"which leaves {left} of the {needed} needed"
        )

    def _in_resources(
        self, operation: Operation, option: Option, demands: list[int], *, ever_meet: bool
    ) -> str:
        listed, resources = self._trial.compiled.demands, self._instance.resources
        names = " and ".join(demand_name(listed[at], resources) for at in demands)
        machine = self._instance.machines[option.machine]
        name, describe = f"machine '{machine.id}'", self._clock.describe_length
        if not ever_meet:
            return f"it needs {names}, of which there is never enough while {name} works"
        longest = self._outlook.hours(option, Phase.RUN).stretch
        if longest and machine.unbroken(operation, option):
            return (
                f"{self._unbroken(operation, option)}, but {name} and {names} are there "
                f"together for {describe(longest)} at most"
            )
        needed = describe(option.work)
        return f"{name} and {names} are not there together for the {needed} that it takes"

    def _unbroken(self, operation: Operation, option: Option) -> str:
        why = why_unbroken(self._instance.machines[option.machine], operation)
        return f"{why} and takes {self._clock.describe_length(option.work)}"
