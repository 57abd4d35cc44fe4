"""Pins, and work that is running or frozen: reservations, which other work goes around."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from shoploom.domain.arcs import Arc
from shoploom.domain.model import (
    Instance,
    Operation,
    Option,
    Phase,
    Placement,
    Rows,
    Step,
    family_after,
    fixed_rows,
    option_of,
    sets_up,
)
from shoploom.domain.working_time import working_times
from shoploom.solver.compiled.model import NEVER, NO_KIND, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import setup_start_for
from shoploom.solver.constraints.links import overlap_shortfall, ready_at, transport_time
from shoploom.solver.constraints.resources import HOLD
from shoploom.solver.constraints.setups import (
    Kinds,
    can_be_set_up,
    fits_before,
    kind_after,
    setup_time,
)
from shoploom.solver.constraints.waits import exceeded_wait
from shoploom.solver.runtime.arrays import NONE, Record, Records, record
from shoploom.solver.runtime.jit import inline, step

RESERVATION = record(
    ticks="setup_from start end work filled",
    indexes="kind family op first_hold end_hold first_segment end_segment",
    flags="is_rigid",
)
"""In order of machine and start. Work in front of one may change its setup, so long as that
begins no earlier than `setup_from` and is not rigid. `op` is NONE unless it is a pin that work
must still arrive at. Only then has it holds, which go if the pin is released. In an oven it is
`filled` so far, and fixed work leaves no room."""

VISIT = record(ticks="arrive_by leaves_at", indexes="site reservation")
"""Settled work of an open job, around which the job's other operations must fit."""


class Reserved(NamedTuple):
    """Time on a machine that lies ahead, with the setup that it has in an empty shop."""

    rows: list[Placement]
    """Several for an oven load."""
    family: int
    leaves: int
    """The family that its machine is then set up for."""
    setup: int
    setup_cost: float


class Settled:
    """The work whose place no search decides: fixed rows, and the rows that hold the pins."""

    def __init__(self, instance: Instance, arcs: list[Arc], pinned: Rows) -> None:
        self._instance, self._times = instance, working_times(instance)
        self.fixed, self.pinned = fixed_rows(instance), pinned
        self.free_at = [max(instance.now, machine.free_at) for machine in instance.machines]
        self.family = [machine.family for machine in instance.machines]
        self.reserved: list[list[Reserved]] = [[] for _ in instance.machines]
        """For each machine, in order of start."""
        self._line_up([*self.fixed.values(), *self.pinned.values()])
        self.awaited = self._awaited_pins(arcs) if self.pinned else set()
        """The pins that other work may make late. They stay among the operations."""
        self.rows = self.fixed | {
            step: row for step, row in self.pinned.items() if step not in self.awaited
        }
        self.pin_ready_at = self._arrivals(arcs) if self.pinned else {}
        self.job_ends = [0] * len(instance.jobs)
        for row in self.rows.values():
            self.job_ends[row.job] = max(self.job_ends[row.job], row.end)

    def operation(self, row: Placement) -> Operation:
        return self._instance.jobs[row.job].operations[row.operation]

    def option(self, row: Placement) -> Option:
        return option_of(self.operation(row), row)

    def _awaited_pins(self, arcs: list[Arc]) -> set[Step]:
        followers: dict[Step, list[Step]] = defaultdict(list)
        for arc in arcs:
            if (arc.target_job, arc.target) in self.pinned:
                followers[arc.source_job, arc.source].append((arc.target_job, arc.target))
        waiting = [step for step in followers if step not in self.pinned and step not in self.fixed]
        for machine, queue in zip(self._instance.machines, self.reserved, strict=True):
            # If one is released, the next may need a longer setup than it has room for.
            for before, after in pairwise(queue if machine.setup.has_times else ()):
                steps = (row[:2] for row in after.rows if row[:2] in self.pinned)
                followers[before.rows[0][:2]] += steps
        awaited: set[Step] = set()
        while waiting:
            found = set(followers.get(waiting.pop(), ())) - awaited
            awaited |= found
            waiting += found
        return awaited

    def _arrivals(self, arcs: list[Arc]) -> dict[Step, int]:
        """For each pin, when settled work lets its setup begin, if that waits for the job."""
        instance = self._instance
        ready_at = {step: instance.jobs[step[0]].release for step in self.pinned}
        for arc in arcs:
            step, source = (arc.target_job, arc.target), self.rows.get((arc.source_job, arc.source))
            if source and (pin := self.pinned.get(step)):
                transport = instance.transport.time(source.machine, pin.machine)
                arrival = source.end + arc.lag + transport * arc.is_transported
                ready_at[step] = max(ready_at[step], min(arrival, pin.setup_start))
        return ready_at

    def _line_up(self, rows: Iterable[Placement]) -> None:
        instance = self._instance
        latest = [machine.free_at for machine in instance.machines]
        for row in sorted(rows, key=lambda row: (row.start, row.end)):
            machine = instance.machines[row.machine]
            if machine.unlimited or row.end == row.start:
                continue
            family, index = self.option(row).family, row.machine
            if row.setup_start >= self.free_at[index] or self.reserved[index]:
                self._reserve(row, family)
                continue
            self.free_at[index] = max(self.free_at[index], row.end)
            if row.end > latest[index] and sets_up(family):
                latest[index], self.family[index] = row.end, family

    def _reserve(self, row: Placement, family: int) -> None:
        queue, rule = self.reserved[row.machine], self._instance.machines[row.machine].setup
        if queue and queue[-1].rows[0].start == row.start:
            queue[-1].rows.append(row)
            return
        before = queue[-1].leaves if queue else self.family[row.machine]
        cost = rule.costs.get((before, family), 0.0)
        leaves = family_after(before, family)
        queue.append(Reserved([row], family, leaves, rule.time(before, family), cost))

    def segments(self, row: Placement) -> list[tuple[int, int]]:
        time = self._times[row.machine]
        return list(row.segments or time.segments(row.start, row.end)) or [(row.start, row.end)]


class Reservations:
    def __init__(
        self, instance: Instance, settled: Settled, kinds: Kinds, op_at: dict[Step, int]
    ) -> None:
        self._instance, self._settled, self._op_at = instance, settled, op_at
        self._times = working_times(instance)
        self._rows: list[tuple[Any, ...]] = []
        self._holds: list[tuple[int, ...]] = []
        self.of: dict[Step, int] = {}
        """The reservation of each row that has one."""
        for kind_of, queue in zip(kinds.of, settled.reserved, strict=True):
            for reserved in queue:
                kind = kind_of.get(reserved.family, NO_KIND)
                self._add(reserved.rows, kind, *self._setup(reserved))
        # These belong to no machine's range: they wait for no machine.
        for row in map(settled.pinned.__getitem__, sorted(settled.awaited - self.of.keys())):
            self._add([row], NO_KIND, row.setup_start, False)

    def records(self) -> Records:
        return np.array(self._rows, RESERVATION)

    def holds(self) -> Records:
        return np.array(self._holds, HOLD)

    def add_segments(self, row: Placement) -> tuple[int, int, int]:
        """The row's work, and the range of `holds` that says when it is done."""
        first, segments = len(self._holds), self._settled.segments(row)
        self._holds += [(start, end, 0, NONE, NONE, NONE) for start, end in segments]
        return sum(end - start for start, end in segments), first, len(self._holds)

    def visits(self, job: int) -> Records:
        instance, settled, found = self._instance, self._settled, []
        for position, operation in enumerate(instance.jobs[job].operations):
            row = settled.pinned.get((job, position)) or operation.fixed
            if row and row.setup_start >= instance.now:
                is_ahead = instance.machines[row.machine].setup.anticipatory
                times = row.start if is_ahead else row.setup_start, row.end + operation.wait_after
                found.append((*times, row.machine, self.of.get((job, position), NONE)))
        return np.array(sorted(found), VISIT)

    def _setup(self, reserved: Reserved) -> tuple[int, bool]:
        """How early the setup may begin, and whether it must stay as it is."""
        instance, settled, row = self._instance, self._settled, reserved.rows[0]
        steps = [(each.job, each.operation) for each in reserved.rows]
        if any(step in settled.fixed for step in steps):
            return row.setup_start, True
        machine = instance.machines[row.machine]
        options = map(settled.option, reserved.rows)
        demands = [*machine.demands, *(each for option in options for each in option.demands)]
        waits_for_job = not machine.setup.anticipatory
        # A longer setup would take a resource, or a job's time, that others count on.
        if any(demand.during & Phase.SETUP for demand in demands) or (
            waits_for_job
            and any(instance.jobs[step[0]].is_open or step in settled.awaited for step in steps)
        ):
            worked = self._times[row.machine].between(row.setup_start, row.start)
            return row.setup_start, worked > reserved.setup
        ready_at = max(settled.pin_ready_at[step] for step in steps) if waits_for_job else 0
        return max(instance.now, ready_at), False

    def _add(self, rows: list[Placement], kind: int, setup_from: int, is_rigid: bool) -> None:
        row, first = rows[0], len(self._holds)
        steps = [(each.job, each.operation) for each in rows]
        op = NONE
        if self._settled.awaited.issuperset(steps):
            op = self._op_at.get(steps[0], NONE)
            holds = (hold for each in rows for hold in each.holds)
            self._holds += [(h.start, h.end, h.amount, h.resource, NONE, op) for h in holds]
        else:
            steps = [step for step in steps if step not in self._settled.awaited]
        self.of |= dict.fromkeys(steps, len(self._rows))
        holds_end = len(self._holds)
        work, *segments = self.add_segments(row)
        filled = sum(self._settled.operation(each).size for each in rows)
        if any(each[:2] in self._settled.fixed for each in rows):
            filled = NEVER
        times, family = (setup_from, row.start, row.end, work), self._settled.option(row).family
        self._rows.append((*times, filled, kind, family, op, first, holds_end, *segments, is_rigid))


@inline
def next_reservation(data: ProblemData, timing: Timing, machine: Record, moment: int) -> int:
    """The machine's first that holds and starts at `moment` or later; NONE if there is none."""
    low, high = int(machine.first_reservation), int(machine.end_reservation)
    while low < high:
        middle = (low + high) // 2
        if data.reservations[middle].start < moment:
            low = middle + 1
        else:
            high = middle
    while low < machine.end_reservation and timing.released[low]:
        low += 1
    return low if low < machine.end_reservation else NONE


@inline
def reservation_behind(data: ProblemData, timing: Timing, slot: Record, free_at: int) -> int:
    """NONE in a gap, if the work behind the gap comes sooner."""
    number = next_reservation(data, timing, data.machines[slot.machine], free_at)
    if number == NONE or slot.machine_next == NONE:
        return number
    is_first = data.reservations[number].start <= timing.slots[slot.machine_next].start
    return number if is_first else NONE


@inline
def keeps_its_pin(data: ProblemData, timing: Timing, op: int) -> bool:
    reservation = data.ops[op].reservation
    return bool(reservation != NONE and not timing.released[reservation])


@inline
def copy_reservation(data: ProblemData, slot: Record, reservation: Record) -> None:
    slot.work, slot.setup, slot.cost = reservation.work, 0, data.options[slot.option].cost
    slot.setup_start, slot.start, slot.end = reservation.start, reservation.start, reservation.end
    slot.first_hold, slot.end_hold = reservation.first_segment, reservation.end_segment


@step
def take_reservation(data: ProblemData, timing: Timing, op: int) -> None:
    """A pin that is missed runs late here without its machine, until it is released."""
    slot, number = timing.slots[op], data.ops[op].reservation
    machine, reservation = data.machines[slot.machine], data.reservations[number]
    copy_reservation(data, slot, reservation)
    ready, needed_at = ready_at(data, timing, op, slot.site), reservation.start
    slot.setup_from = 0 if machine.anticipatory else ready
    if not machine.anticipatory:
        needed_at = reservation.setup_from
        if ready > needed_at and reservation.op == op and not reservation.is_rigid:
            # The work in front may have left a shorter setup than an empty shop does.
            kind, _ = in_front_of(data, timing, slot.machine, number)
            setup = setup_time(data, kind, reservation.kind)
            needed_at = setup_start_for(data, machine, reservation.start, setup)
    late = max(0, ready - needed_at)
    if data.ops[op].overlaps:
        late = max(late, overlap_shortfall(data, timing, op))
    if late:
        slot.start, slot.end = min(slot.start + late, NEVER), min(slot.end + late, NEVER)


@step
def fits_before_pin(
    data: ProblemData, timing: Timing, slot: Record, from_kind: int, number: int
) -> bool:
    """As `fits_before`. A setup that waits for its job cannot begin before that has come."""
    machine, free_at = data.machines[slot.machine], slot.end
    while data.kinds[data.reservations[number].kind].keeps:
        if slot.end > data.reservations[number].start:
            return False
        free_at = data.reservations[number].end
        number = reservation_behind(data, timing, slot, free_at)
        if number == NONE:
            return True
    reservation = data.reservations[number]
    if not machine.anticipatory and reservation.op != NONE:
        pin, setup = timing.slots[reservation.op], setup_time(data, slot.kind, reservation.kind)
        is_on_time = pin.is_placed and pin.start == reservation.start
        if is_on_time and setup_start_for(data, machine, pin.start, setup) < pin.setup_from:
            return False
    return fits_before(data, slot, from_kind, reservation, reservation.kind, free_at)


@inline
def fits_in_gap(data: ProblemData, timing: Timing, slot: Record, from_kind: int) -> bool:
    """Whether the next in its lane can still be set up, where no reservation lies between them."""
    follower = timing.slots[slot.machine_next]
    if slot.end > follower.start:
        return False
    to_kind, number = (
        data.options[follower.option].kind,
        reservation_behind(data, timing, slot, slot.end),
    )
    is_kept = data.kinds[to_kind].keeps or number != NONE
    while number != NONE:
        if not data.kinds[data.reservations[number].kind].keeps:
            return True
        number = reservation_behind(data, timing, slot, data.reservations[number].end)
    if is_kept:
        # What comes behind counts on the family that is kept.
        return bool(slot.kind == from_kind)
    return fits_before(data, slot, from_kind, follower, to_kind, slot.end)


@step
def in_front_of(data: ProblemData, timing: Timing, lane: int, number: int) -> tuple[int, int]:
    """What a machine is set up for when it comes to a reservation, and from when it is free."""
    op, start = timing.last[lane], data.reservations[number].start
    while op < len(data.ops) and timing.slots[op].start >= start:
        op = timing.slots[op].machine_prev
    kind, free_at = int(timing.slots[op].kind), int(timing.slots[op].end)
    machine = data.machines[lane]
    before = next_reservation(data, timing, machine, free_at)
    while before != NONE and before < number:
        kind = kind_after(data, kind, data.reservations[before].kind)
        free_at = int(data.reservations[before].end)
        before = next_reservation(data, timing, machine, data.reservations[before].start + 1)
    return kind, free_at


@step
def has_its_setup(data: ProblemData, timing: Timing, lane: int, number: int) -> bool:
    """Whether the work that is now in front of a reservation leaves it room for its setup."""
    machine, reservation = data.machines[lane], data.reservations[number]
    planned_from = int(machine.kind)
    for before in data.reservations[machine.first_reservation : number]:
        planned_from = kind_after(data, planned_from, before.kind)
    kind, free_at = in_front_of(data, timing, lane, number)
    setup = setup_time(data, kind, reservation.kind)
    was = setup_time(data, planned_from, reservation.kind)
    return can_be_set_up(data, machine, reservation, setup, was, free_at)


@inline
def pin_lateness(data: ProblemData, op: int, slot: Record) -> int:
    operation = data.ops[op]
    return int(slot.start - operation.not_before) if operation.reservation != NONE else 0


@step
def release_missed_pins(data: ProblemData, timing: Timing) -> bool:
    """False if all hold. One that is given up may still start on time, with another setup."""
    has_released = False
    for op in range(len(data.ops)):
        if keeps_its_pin(data, timing, op) and _is_missed(data, timing, op):
            timing.released[data.ops[op].reservation] = has_released = True
    return has_released


@inline
def _is_missed(data: ProblemData, timing: Timing, op: int) -> bool:
    slot, number = timing.slots[op], data.ops[op].reservation
    if not slot.is_placed or pin_lateness(data, op, slot) or exceeded_wait(data, timing, op):
        return True
    machine = data.machines[slot.machine]
    return bool(
        machine.first_reservation < number < machine.end_reservation
        and (timing.released[number - 1] or data.kinds[data.reservations[number - 1].kind].keeps)
        and not has_its_setup(data, timing, slot.machine, number)
    )


@step
def back_from_visit(data: ProblemData, timing: Timing, op: int, ready: int) -> int:
    """When an open job is back from a visit that it would miss; `ready` if it misses none."""
    job, slot = data.jobs[data.ops[op].job], timing.slots[op]
    for index in range(job.first_visit, job.end_visit):
        visit = data.visits[index]
        if visit.reservation != NONE and timing.released[visit.reservation]:
            continue
        there_at = slot.end + data.ops[op].wait_after + transport_time(data, slot.site, visit.site)
        back_at = visit.leaves_at + transport_time(data, visit.site, slot.site)
        if there_at > visit.arrive_by and back_at > ready:
            return int(back_at)
    return ready
