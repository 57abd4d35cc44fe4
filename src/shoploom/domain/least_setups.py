"""The earliest that a machine can be set up for a family, directly or by way of other work."""

from collections import Counter, defaultdict

from shoploom.domain.model import NO_FAMILY, Instance, Option
from shoploom.domain.rules import has_setups, setup_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_time


class LeastSetups:
    def __init__(self, instance: Instance) -> None:
        self._machines = instance.machines
        self._counts: dict[int, Counter[int]] = defaultdict(Counter)
        self._first_done: dict[int, int] = defaultdict(lambda: FOREVER)
        """The least working time in which a machine can do any one operation."""
        self._known: dict[int, dict[int, tuple[int, int]]] = {}
        with_setups = {at for at, each in enumerate(self._machines) if has_setups(each.setup)}
        for job in instance.jobs if with_setups else ():
            for option in (option for step in job.operations for option in step.options):
                if option.work and option.machine in with_setups:
                    machine = self._machines[option.machine]
                    done = setup_time(machine.setup, machine.family, option.family) + option.work
                    self._counts[option.machine][option.family] += 1
                    self._first_done[option.machine] = min(self._first_done[option.machine], done)

    def set_up_at(self, option: Option, ready: int) -> int:
        if option.family == NO_FAMILY or option.machine not in self._counts:
            return 0
        if option.machine not in self._known:
            self._known[option.machine] = self._by_family(option.machine)
        machine = self._machines[option.machine]
        earliest, shortest = self._known[option.machine][option.family]
        if machine.setup.anticipatory:
            return earliest
        return max(earliest, working_time(machine).finish(ready, shortest))

    def _by_family(self, index: int) -> dict[int, tuple[int, int]]:
        """When each family can start at the earliest, and its shortest setup."""
        machine, counts = self._machines[index], self._counts[index]
        rule = machine.setup
        listed: dict[int, list[int]] = defaultdict(list)
        for (origin, family), duration in rule.between.items():
            if origin in counts and origin != family:
                listed[family].append(duration)
        least = {}
        for family, count in counts.items():
            direct, detours = setup_time(rule, machine.family, family), listed[family]
            if len(detours) < len(counts) - 1:
                detours.append(rule.to_family.get(family, rule.default))
            repeat = setup_time(rule, family, family) if count > 1 else FOREVER
            detour = min(detours, default=FOREVER)
            in_all = min(direct, self._first_done[index] + detour)
            least[family] = working_time(machine).finish(0, in_all), min(direct, detour, repeat)
        return least
