"""Work goes around what is reserved: pins and frozen rows, of a machine or of an open job.

Invariant: whatever is placed on a machine leaves room for the setup of what follows it there.
"""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.pairs import setup_cost, setup_time, transport_time
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.state import Timing
from shoploom.solver.timing.working_time import setup_start_for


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
def keeps_its_pin(data: ProblemData, timing: Timing, op: int) -> bool:
    reservation = data.ops[op].reservation
    return bool(reservation != NONE and not timing.released[reservation])


@inline
def fits_before(data: ProblemData, slot: Record, from_kind: int, follower: Record) -> bool:
    """Whether a reservation or a placed slot can still be set up. If so, `slot` pays the change."""
    setup, was = (
        setup_time(data, slot.kind, follower.kind),
        setup_time(data, from_kind, follower.kind),
    )
    if follower.is_rigid:
        fits = setup == was and slot.end <= follower.setup_from
    else:
        setup_start = setup_start_for(data, data.machines[slot.machine], follower.start, setup)
        fits = setup_start >= max(slot.end, follower.setup_from)
    if fits:
        slot.setup += setup - was
        slot.cost += setup_cost(data, slot.kind, follower.kind)
        slot.cost -= setup_cost(data, from_kind, follower.kind)
    return bool(fits)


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
