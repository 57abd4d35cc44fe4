"""Setups: the time and cost of changing a machine over from one family to another.

Invariant: whatever is placed on a machine leaves room for the setup of what follows it there.
"""

from collections import defaultdict

import numpy as np

from shoploom.domain.model import NO_FAMILY, Instance, SetupRule, sets_up
from shoploom.solver.compiled.model import NO_KIND, ProblemData
from shoploom.solver.compiled.pairs import PairTables, find_pair, look_up
from shoploom.solver.compiled.state import Timing, head_of
from shoploom.solver.constraints.calendars import setup_start_for
from shoploom.solver.runtime.arrays import NONE, Record, Records, record
from shoploom.solver.runtime.jit import inline, kernel

KIND = record(ticks="setup", indexes="first_pair pair_mask", flags="keeps")
"""A family on one machine, with the setup to it when no `between` row applies. Work of a kind
that `keeps` leaves the machine as it was."""


class Kinds:
    """Numbers the families that each machine with setups can meet, a machine's consecutively."""

    def __init__(self, instance: Instance) -> None:
        self._machines = instance.machines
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
        rows = [(0, 0, 0, False)]
        for machine, kinds in zip(self._machines, self.of, strict=True):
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
                keeps = not sets_up(family)
                rows.append(
                    (0 if keeps else setup, *pairs.add(between[family], costs[family]), keeps)
                )
        return np.array(rows, KIND)


def _has_setups(rule: SetupRule) -> bool:
    tables = rule.between, rule.to_family, rule.costs
    return bool(rule.default) or any(any(each.values()) for each in tables)


@inline
def setup_time(data: ProblemData, from_kind: int, to_kind: int) -> int:
    if to_kind == NO_KIND:
        return 0
    otherwise = 0 if from_kind == to_kind else data.kinds[to_kind].setup
    return look_up(data.pairs, data.kinds[from_kind], to_kind, otherwise)


@inline
def setup_cost(data: ProblemData, from_kind: int, to_kind: int) -> float:
    if not data.has_setup_costs:
        return 0.0
    return float(find_pair(data.pairs, data.kinds[from_kind], to_kind).cost)


@inline
def kind_after(data: ProblemData, from_kind: int, kind: int) -> int:
    """What work of a kind leaves its machine set up for."""
    return from_kind if kind != NO_KIND and data.kinds[kind].keeps else kind


@inline
def can_be_set_up(
    data: ProblemData, machine: Record, work: Record, setup: int, was: int, free_at: int
) -> bool:
    """Whether a slot or a reservation keeps its start, if `setup` replaces what it `was`."""
    if work.is_rigid:
        return bool(setup == was and free_at <= work.setup_from)
    return bool(setup_start_for(data, machine, work.start, setup) >= max(free_at, work.setup_from))


@inline
def fits_before(
    data: ProblemData, slot: Record, from_kind: int, follower: Record, to_kind: int, free_at: int
) -> bool:
    """Whether a reservation or a placed slot can still be set up. If so, `slot` pays the change."""
    setup, was = setup_time(data, slot.kind, to_kind), setup_time(data, from_kind, to_kind)
    if not can_be_set_up(data, data.machines[slot.machine], follower, setup, was, free_at):
        return False
    slot.setup += setup - was
    slot.cost += setup_cost(data, slot.kind, to_kind) - setup_cost(data, from_kind, to_kind)
    return True


@kernel
def settle_setups(data: ProblemData, timing: Timing) -> None:
    """Work that was put in front of other work has changed that work's setup."""
    slots = timing.slots
    for index in range(data.site_count):
        machine = data.machines[index]
        op, kind = slots[head_of(data, index)].machine_next, machine.kind
        number = machine.first_reservation
        while op != NONE or number < machine.end_reservation:
            if number == machine.end_reservation or (
                op != NONE and slots[op].start < data.reservations[number].start
            ):
                slot = slots[op]
                setup = setup_time(data, kind, data.options[slot.option].kind)
                slot.setup_start = _setup_start(data, machine, setup, slot, slot.setup_start)
                op, kind = slot.machine_next, slot.kind
                continue
            reservation = data.reservations[number]
            if not timing.released[number]:
                setup = setup_time(data, kind, reservation.kind)
                timing.reserved[number].setup_start = _setup_start(
                    data, machine, setup, reservation, reservation.setup_from
                )
                kind = kind_after(data, kind, reservation.kind)
            number += 1
    for op in range(len(data.ops)):
        if slots[op].leader != NONE:
            slots[op].setup_start = slots[slots[op].leader].setup_start
        elif slots[op].pinned_load != NONE:
            slots[op].setup_start = timing.reserved[slots[op].pinned_load].setup_start


@inline
def _setup_start(data: ProblemData, machine: Record, setup: int, work: Record, rigid: int) -> int:
    return rigid if work.is_rigid else setup_start_for(data, machine, work.start, setup)
