"""Compiling machines with their setups and transport times."""

from collections import defaultdict

from shoploom.domain.model import NO_FAMILY, Instance, SetupRule
from shoploom.solver.compiled.model import KIND, MACHINE, NO_KIND
from shoploom.solver.compiled.pairs import PairTables
from shoploom.solver.runtime.arrays import Records, table


class Kinds:
    """Numbers the families that each machine with setups can meet, a machine's consecutively."""

    def __init__(self, instance: Instance) -> None:
        self._floor = instance
        met: list[set[int]] = [{machine.family} for machine in instance.machines]
        has_setups = [_has_setups(machine.setup) for machine in instance.machines]
        if any(has_setups):
            for job in instance.jobs:
                for operation in job.operations:
                    for option in operation.options:
                        met[option.machine].add(option.family)
        self.of: list[dict[int, int]] = []
        """For each machine, from family to kind. Any other family is NO_KIND."""
        count = NO_KIND + 1
        for families, matters in zip(met, has_setups, strict=True):
            named = sorted(families - {NO_FAMILY}) if matters else []
            self.of.append({family: count + rank for rank, family in enumerate(named)})
            count += len(named)

    def records(self, pairs: PairTables) -> Records:
        rows = [(0, 0, 0)]
        for machine, kinds in zip(self._floor.machines, self.of, strict=True):
            between: dict[int, dict[int, int]] = defaultdict(dict)
            for (source, target), duration in machine.setup.between.items():
                if target in kinds:
                    between[source][kinds[target]] = duration
            for family in kinds:
                setup = machine.setup.to_family.get(family, machine.setup.default)
                rows.append((setup, *pairs.add(between[family])))
        setups, firsts, masks = zip(*rows, strict=True)
        return table(KIND, len(rows), setup=setups, first_pair=firsts, pair_mask=masks)


def _has_setups(rule: SetupRule) -> bool:
    return bool(rule.default or any(rule.between.values()) or any(rule.to_family.values()))


def machine_records(instance: Instance, kinds: Kinds, pairs: PairTables, count: int) -> Records:
    """The real machines, then private ones up to `count`."""
    machines = table(MACHINE, count, free_at=instance.now, anticipatory=True, always_works=True)
    routes: dict[int, dict[int, int]] = defaultdict(dict)
    for (source, target), duration in instance.transport.between.items():
        routes[source][target] = duration
    for index, machine in enumerate(instance.machines):
        row = machines[index]
        row["free_at"] = max(machine.free_at, instance.now)
        row["kind"] = kinds.of[index].get(machine.family, NO_KIND)
        row["anticipatory"] = machine.setup.anticipatory
        row["first_pair"], row["pair_mask"] = pairs.add(routes[index])
    return machines
