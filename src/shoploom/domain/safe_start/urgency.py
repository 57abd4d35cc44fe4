"""Which work is bound: it may find no place if it is left until last, or given any option."""

from collections import Counter
from collections.abc import Iterator

from shoploom.domain.model import Instance, Job, Option, Phase, Step
from shoploom.domain.placement.outlook import Outlook
from shoploom.domain.rules import allowed_options, has_setups
from shoploom.domain.ticks import FOREVER


def bound_steps(instance: Instance, *, with_waits: bool = True) -> Iterator[Step]:
    """Pins are among them, as one that is released has to find another place."""
    outlook, short = Outlook(instance), material_shortages(instance)
    chains = _Chains(instance, outlook)
    is_all_lasting = outlook.sure_stretch == FOREVER
    is_pausing_safe = outlook.sure_stretch > 0
    for index, job in enumerate(instance.jobs):
        for step, operation in enumerate(job.operations):
            if operation.fixed:
                continue
            is_safe = is_all_lasting or (is_pausing_safe and operation.pausable)
            if (
                not (
                    is_safe
                    or any(
                        outlook.is_lasting(operation, each) for each in allowed_options(operation)
                    )
                )
                or (short and any(material in short for material, _ in operation.consumes))
                or (
                    with_waits
                    and operation.max_wait_after < FOREVER
                    and chains.is_delicate(job, step)
                )
            ):
                yield index, step


def material_shortages(instance: Instance) -> dict[int, tuple[int, int]]:
    """The totals of each material of which there will never be enough."""
    return {
        index: (need, supply)
        for index, (need, supply) in material_totals(instance).items()
        if need > supply and instance.materials[index].lead_time == FOREVER
    }


def material_totals(instance: Instance) -> dict[int, tuple[int, int]]:
    """What all operations take of each material, and its stock and deliveries."""
    needed: Counter[int] = Counter()
    for job in instance.jobs if instance.materials else ():
        for operation in job.operations:
            for material, quantity in operation.consumes:
                needed[material] += quantity
    return {
        index: (needed[index], each.stock + sum(quantity for _, quantity in each.deliveries))
        for index, each in enumerate(instance.materials)
    }


def chain_around(job: Job, step: int) -> range:
    """The steps that max waits tie to this one."""
    first = last = step
    while first and job.operations[first - 1].max_wait_after < FOREVER:
        first -= 1
    while last + 1 < len(job.operations) and job.operations[last].max_wait_after < FOREVER:
        last += 1
    return range(first, last + 1)


class _Chains:
    def __init__(self, instance: Instance, outlook: Outlook) -> None:
        self.outlook = outlook
        self.rules = [machine.setup for machine in instance.machines]
        self.own_demands = [machine.demands for machine in instance.machines]
        self.longest_trip = max([instance.transport.default, *instance.transport.between.values()])

    def is_delicate(self, job: Job, step: int) -> bool:
        """At a chain's first unfixed step: whether its waits depend on options or on the time."""
        before = job.operations[step - 1]
        if step and before.max_wait_after < FOREVER and not before.fixed:
            return False
        chain = [job.operations[each] for each in chain_around(job, step)]
        if any(each.wait_after + self.longest_trip > each.max_wait_after for each in chain):
            return True
        if any(each.pin for each in chain) or any(each.after for each in chain[1:]):
            return True
        visited: set[int] = set()
        for operation in chain:
            if not all(self._is_plain(option, visited) for option in operation.options):
                return True
            visited.update(option.machine for option in operation.options)
        return False

    def _is_plain(self, option: Option, visited: set[int]) -> bool:
        """It has no hours, and a setup that it may need can be made before the wait begins."""
        if self.outlook.hours(option, Phase.RUN).stretch < FOREVER:
            return False
        rule = self.rules[option.machine]
        if not has_setups(rule):
            return True
        if option.demands or self.own_demands[option.machine]:
            return False
        return not visited or (rule.anticipatory and option.machine not in visited)
