"""The placement rule: the earliest times of an operation, behind a given slot of its machine.

It asks the constraints until none objects. Every time in a schedule comes from here.
"""

from shoploom.solver.compiled.model import NEVER, SETUP, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import earliest_run, unbroken_part, worked_between
from shoploom.solver.constraints.links import earliest_for, overlap_shortfall, ready_at
from shoploom.solver.constraints.pins import (
    back_from_visit,
    fits_before_pin,
    keeps_its_pin,
    reservation_behind,
    take_reservation,
)
from shoploom.solver.constraints.resources import release_to, want
from shoploom.solver.constraints.setups import kind_after, setup_cost, setup_time
from shoploom.solver.constraints.stock import return_material, take_material
from shoploom.solver.constraints.tools import earliest_run_with_resources
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step


@inline
def place(data: ProblemData, timing: Timing, op: int) -> int:
    """Time an operation, with the oven load that it leads, and take what it shares with others.

    Its option and its predecessors in its lanes are set. Gives the kind that it is set up from.
    """
    if data.ops[op].is_plain:
        return place_plain(data, timing, op)
    return _place_in_full(data, timing, op)


@inline
def place_plain(data: ProblemData, timing: Timing, op: int) -> int:
    slot, operation = timing.slots[op], data.ops[op]
    before, machine = timing.slots[slot.machine_prev], data.machines[slot.machine]
    option, ready = data.options[slot.option], ready_at(data, timing, op, slot.site)
    work, setup, unbroken = _set_up(data, timing, op, before.kind, option.work, operation.pausable)
    slot.setup_from = 0 if machine.anticipatory else ready
    start_from = max(ready, operation.not_before, slot.delay_until, slot.pushed_to)
    slot.setup_start, slot.start, slot.end = earliest_run(
        data, machine, max(before.end, slot.setup_from), start_from, setup, work, unbroken
    )
    return int(before.kind)


@inline
def unplace(data: ProblemData, timing: Timing, op: int) -> None:
    """Give back what `place` took. Nothing that shares may have been placed since."""
    shares = data.ops[op].shares or timing.slots[op].next_member != NONE
    if shares and not keeps_its_pin(data, timing, op):
        release_to(data, timing, timing.slots[op].first_hold)
        while op != NONE:
            return_material(data, timing, op)
            op = timing.slots[op].next_member


@inline
def _set_up(
    data: ProblemData, timing: Timing, op: int, from_kind: int, work: int, pausable: bool
) -> tuple[int, int, int]:
    """Fills the slot, and gives its work, its setup, and how much of the work must not pause."""
    slot = timing.slots[op]
    option, machine = data.options[slot.option], data.machines[slot.machine]
    kind, unbroken = option.kind, unbroken_part(machine, work, pausable)
    setup, cost = setup_time(data, from_kind, kind), option.cost + setup_cost(data, from_kind, kind)
    if len(timing.noise):
        # Work that overruns its stated time finishes in the next stretch.
        work = max(min(work, 1), int(work * timing.noise[op].work))
        setup, unbroken = int(setup * timing.noise[op].setup), min(unbroken, work)
    slot.kind, slot.work, slot.setup, slot.cost = (
        kind_after(data, from_kind, kind),
        work,
        setup,
        cost,
    )
    return work, setup, unbroken


@step
def _place_in_full(data: ProblemData, timing: Timing, op: int) -> int:
    slot, operation = timing.slots[op], data.ops[op]
    slot.first_hold = slot.end_hold = timing.status[0].holds
    if keeps_its_pin(data, timing, op):
        take_reservation(data, timing, op)
        return int(slot.kind)
    before = timing.slots[slot.machine_prev]
    ready, start_from, work, pausable = _gather(data, timing, op)
    free_at, kind = before.end, int(before.kind)
    while True:
        _fit(data, timing, op, kind, free_at, ready, start_from, work, pausable)
        if slot.end >= NEVER:
            break
        short = overlap_shortfall(data, timing, op) if operation.overlaps else 0
        back_at = back_from_visit(data, timing, op, ready) if operation.is_open else ready
        number = reservation_behind(data, timing, slot, free_at)
        if short > 0:
            start_from = slot.start + short
        elif back_at > ready:
            ready = back_at
        elif number == NONE or fits_before_pin(data, timing, slot, kind, number):
            break
        else:
            free_at = data.reservations[number].end
            kind = kind_after(data, kind, data.reservations[number].kind)
        release_to(data, timing, slot.first_hold)
    return kind


@inline
def _gather(data: ProblemData, timing: Timing, leader: int) -> tuple[int, int, int, bool]:
    """What a load asks: when its jobs are there, when it may start, its work, if it may pause."""
    site, machine = timing.slots[leader].site, data.machines[timing.slots[leader].machine]
    timing.status[0].wanted = 0
    want(timing, leader, machine)
    ready = start_from = work = 0
    op, pausable = leader, True
    while op != NONE:
        option = data.options[timing.slots[op].option]
        there_at, allowed_at = earliest_for(data, timing, op, site)
        ready = max(ready, there_at)
        start_from = max(start_from, allowed_at, take_material(data, timing, op))
        work, pausable = max(work, option.work), pausable & data.ops[op].pausable
        want(timing, op, option)
        op = timing.slots[op].next_member
    return min(ready, NEVER), start_from, work, pausable


@inline
def _fit(
    data: ProblemData,
    timing: Timing,
    op: int,
    from_kind: int,
    free_at: int,
    ready: int,
    start_from: int,
    work: int,
    pausable: bool,
) -> None:
    slot, status = timing.slots[op], timing.status[0]
    machine = data.machines[slot.machine]
    work, setup, unbroken = _set_up(data, timing, op, from_kind, work, pausable)
    slot.cost += machine.load_rate * work
    slot.setup_from, slot.is_rigid = 0 if machine.anticipatory else ready, False
    setup_from, start_from = max(free_at, slot.setup_from), max(ready, start_from)
    times = earliest_times(data, timing, machine, setup_from, start_from, setup, work, unbroken)
    slot.setup_start, slot.start, slot.end = times
    slot.end_hold = status.holds
    for row in range(status.wanted if len(data.kinds) > 1 else 0):
        if data.demands[timing.wanted[row].demand].during & SETUP:
            # What is booked for the setup may be cut short, but not made longer.
            worked = worked_between(data, machine, slot.setup_start, slot.start)
            slot.setup_from, slot.is_rigid = slot.setup_start, worked != setup
            break


@inline
def earliest_times(
    data: ProblemData,
    timing: Timing,
    machine: Record,
    setup_from: int,
    start_from: int,
    setup: int,
    work: int,
    unbroken: int,
) -> tuple[int, int, int]:
    """The setup start, start and end that calendars and the demands in `wanted` allow."""
    if timing.status[0].wanted == 0:
        return earliest_run(data, machine, setup_from, start_from, setup, work, unbroken)
    return earliest_run_with_resources(
        data, timing, machine, setup_from, start_from, setup, work, unbroken
    )
