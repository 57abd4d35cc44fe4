"""Options that can never run, whatever the time: too big for their oven, or too demanding."""

from shoploom.domain.clock import to_units
from shoploom.domain.model import Demand, Machine, Operation, Option, Phase, Resource
from shoploom.domain.naming import demand_name

MOST_NAMED = 8
"""Of the machines or needs in one message."""


class Misfits:
    def __init__(self, machines: list[Machine], resources: list[Resource]) -> None:
        self._machines, self._resources = machines, resources
        self._shortages: dict[tuple[int, int], str | None] = {}

    def why(self, operation: Operation, option: Option) -> str | None:
        """A clause about the operation, or None if the option fits."""
        machine = self._machines[option.machine]
        if option.work == 0:
            return None
        if machine.batch_capacity and operation.size > machine.batch_capacity:
            return (
                f"its size, {to_units(operation.size)}, is over the capacity of oven "
                f"'{machine.id}', {to_units(machine.batch_capacity)}"
            )
        if option.work > option.max_duration:
            return (
                f"it takes {to_units(option.work)} in oven '{machine.id}', which is over its "
                f"`max_duration`, {to_units(option.max_duration)}"
            )
        if not option.demands and not machine.demands:
            return None
        # Options with the same needs share one tuple, whose groups may be too long to hash.
        key = option.machine, id(option.demands)
        if key not in self._shortages:
            shortage = self._shortage((*machine.demands, *option.demands))
            self._shortages[key] = shortage and f"on machine '{machine.id}' {shortage}"
        return self._shortages[key]

    def _shortage(self, demands: tuple[Demand, ...]) -> str | None:
        """Only in the run: a setup that asks too much may still be avoided."""
        free: dict[int, int] = {}
        for demand in (demand for demand in demands if demand.during & Phase.RUN):
            missing = demand.amount
            for member in demand.members:
                left = free.get(member, self._resources[member].capacity)
                free[member], missing = max(left - missing, 0), max(missing - left, 0)
            if missing:
                capacity = sum(self._resources[member].capacity for member in demand.members)
                name, there = demand_name(demand, self._resources), demand.amount - missing
                limit = "its other needs leave only" if there < capacity else "the capacity is"
                return (
                    f"it needs {to_units(demand.amount)} of {name}, and {limit} {to_units(there)}"
                )
        return None
