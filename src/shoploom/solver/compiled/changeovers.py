"""Compiling setups and transport times."""

from collections import defaultdict

from shoploom.domain.model import NO_FAMILY, Instance, SetupRule, Transport
from shoploom.solver.compiled.model import KIND, NO_KIND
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
            costs: dict[int, dict[int, float]] = defaultdict(dict)
            for (source, target), cost in machine.setup.costs.items():
                if target in kinds:
                    costs[source][kinds[target]] = cost
            for family in kinds:
                setup = machine.setup.to_family.get(family, machine.setup.default)
                rows.append((setup, *pairs.add(between[family], costs[family])))
        setups, firsts, masks = zip(*rows, strict=True)
        return table(KIND, len(rows), setup=setups, first_pair=firsts, pair_mask=masks)


def _has_setups(rule: SetupRule) -> bool:
    tables = rule.between, rule.to_family, rule.costs
    return bool(rule.default) or any(any(each.values()) for each in tables)


def add_routes(machines: Records, transport: Transport, pairs: PairTables) -> None:
    """Give each real machine its row of transport times."""
    routes: dict[int, dict[int, int]] = defaultdict(dict)
    for (source, target), duration in transport.between.items():
        routes[source][target] = duration
    for source, durations in routes.items():
        machines[source]["first_pair"], machines[source]["pair_mask"] = pairs.add(durations)
