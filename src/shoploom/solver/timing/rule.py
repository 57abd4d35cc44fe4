"""The placement rule: the earliest times of an operation, behind a given slot of its machine."""

from shoploom.solver.compiled.model import NEVER, SETUP, ProblemData
from shoploom.solver.compiled.pairs import setup_cost, setup_time
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.materials import return_material, take_material
from shoploom.solver.timing.readiness import open_job_ready_at, overlap_shortfall, ready_at
from shoploom.solver.timing.reservations import (
    back_from_visit,
    fits_before,
    keeps_its_pin,
    next_reservation,
)
from shoploom.solver.timing.state import Timing
from shoploom.solver.timing.timelines import release_to
from shoploom.solver.timing.tools import earliest_run_with_resources
from shoploom.solver.timing.working_time import earliest_run, worked_by


@inline
def choose(data: ProblemData, slot: Record, option: int) -> None:
    chosen = data.options[option]
    slot.option, slot.machine = option, chosen.machine
    slot.site, slot.kind = chosen.site, chosen.kind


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
    work, setup, unbroken = _lengths(data, timing, op, before.kind, option.work, operation.pausable)
    slot.setup_from = 0 if machine.anticipatory else ready
    slot.work, slot.setup = work, setup
    slot.cost = option.cost + setup_cost(data, before.kind, slot.kind)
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
def _lengths(
    data: ProblemData, timing: Timing, op: int, from_kind: int, work: int, pausable: bool
) -> tuple[int, int, int]:
    """The work, the setup, and how much of the work must not pause."""
    setup = setup_time(data, from_kind, timing.slots[op].kind)
    unbroken = 0 if pausable else work
    if len(timing.noise):
        # Work that overruns its stated time finishes in the next stretch.
        work = max(min(work, 1), int(work * timing.noise[op].work))
        setup, unbroken = int(setup * timing.noise[op].setup), min(unbroken, work)
    return work, setup, unbroken


@step
def _place_in_full(data: ProblemData, timing: Timing, op: int) -> int:
    slot, operation = timing.slots[op], data.ops[op]
    slot.first_hold = slot.end_hold = timing.status[0].holds
    if keeps_its_pin(data, timing, op):
        _take_reservation(data, timing, op)
        return int(slot.kind)
    machine, before = data.machines[slot.machine], timing.slots[slot.machine_prev]
    ready, start_from, work, pausable = _gather(data, timing, op)
    free_at, kind = before.end, int(before.kind)
    while True:
        _fit(data, timing, op, kind, free_at, ready, start_from, work, pausable)
        if slot.end >= NEVER:
            break
        short = overlap_shortfall(data, timing, op) if operation.overlaps else 0
        back_at = back_from_visit(data, timing, op, ready) if operation.is_open else ready
        number = next_reservation(data, timing, machine, free_at)
        follower = slot.machine_next
        if (
            number != NONE
            and follower != NONE
            and timing.slots[follower].start < data.reservations[number].start
        ):
            # In a gap, what comes next is the work behind the gap.
            number = NONE
        if short > 0:
            start_from = slot.start + short
        elif back_at > ready:
            ready = back_at
        elif number == NONE or fits_before(data, slot, kind, data.reservations[number]):
            break
        else:
            free_at, kind = data.reservations[number].end, int(data.reservations[number].kind)
        release_to(data, timing, slot.first_hold)
    return kind


@inline
def _gather(data: ProblemData, timing: Timing, leader: int) -> tuple[int, int, int, bool]:
    """What a load asks: when its jobs are there, when it may start, its work, if it may pause."""
    site, machine = timing.slots[leader].site, data.machines[timing.slots[leader].machine]
    timing.status[0].wanted = 0
    _want(timing, leader, machine)
    ready = start_from = work = 0
    op, pausable = leader, True
    while op != NONE:
        slot, operation = timing.slots[op], data.ops[op]
        ready = max(ready, ready_at(data, timing, op, site))
        if operation.is_open:
            ready = max(ready, open_job_ready_at(data, timing, op))
        start_from = max(start_from, operation.not_before, slot.delay_until, slot.pushed_to)
        start_from = max(start_from, take_material(data, timing, op))
        work, pausable = max(work, data.options[slot.option].work), pausable & operation.pausable
        _want(timing, op, data.options[slot.option])
        op = slot.next_member
    return min(ready, NEVER), start_from, work, pausable


@inline
def _want(timing: Timing, op: int, owner: Record) -> None:
    status = timing.status[0]
    for demand in range(owner.first_demand, owner.end_demand):
        timing.wanted[status.wanted].demand, timing.wanted[status.wanted].op = demand, op
        status.wanted += 1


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
    work, setup, unbroken = _lengths(data, timing, op, from_kind, work, pausable)
    slot.work, slot.setup = work, setup
    slot.cost = data.options[slot.option].cost + machine.load_rate * work
    slot.cost += setup_cost(data, from_kind, slot.kind)
    slot.setup_from, slot.is_rigid = 0 if machine.anticipatory else ready, False
    setup_from, start_from = max(free_at, slot.setup_from), max(ready, start_from)
    if status.wanted == 0:
        times = earliest_run(data, machine, setup_from, start_from, setup, work, unbroken)
    else:
        times = earliest_run_with_resources(
            data, timing, machine, setup_from, start_from, setup, work, unbroken
        )
    slot.setup_start, slot.start, slot.end = times
    slot.end_hold = status.holds
    for want in range(status.wanted if len(data.kinds) > 1 else 0):
        if data.demands[timing.wanted[want].demand].during & SETUP:
            # What is booked for the setup may be cut short, but not made longer.
            worked = worked_by(data, machine, slot.start) - worked_by(
                data, machine, slot.setup_start
            )
            slot.setup_from, slot.is_rigid = slot.setup_start, worked != setup
            break


@inline
def _take_reservation(data: ProblemData, timing: Timing, op: int) -> None:
    """A pin that is missed runs late here without its machine; `time_plan` then releases it."""
    slot, reservation = timing.slots[op], data.reservations[data.ops[op].reservation]
    machine, option = data.machines[slot.machine], data.options[slot.option]
    arrive_by = reservation.start if machine.anticipatory else reservation.setup_from
    late = max(0, ready_at(data, timing, op, slot.site) - arrive_by)
    slot.work, slot.setup, slot.cost = reservation.work, 0, option.cost
    slot.setup_start, slot.start, slot.end = reservation.start, reservation.start, reservation.end
    slot.first_hold, slot.end_hold = reservation.first_segment, reservation.end_segment
    if data.ops[op].overlaps:
        late = max(late, overlap_shortfall(data, timing, op))
    if late:
        slot.start, slot.end = min(slot.start + late, NEVER), min(slot.end + late, NEVER)
