"""The chains of operations that decide when a schedule, and each of its late jobs, ends."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import worked_between, worked_by
from shoploom.solver.constraints.links import open_job_ready_at
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Record, Records
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.timing.causes import Cause, Hindsight, arrival_by, last_arrival, note_cause


@kernel
def mark_critical(
    data: ProblemData,
    timing: Timing,
    past: Hindsight,
    stack: Indexes,
    count: int,
    is_critical: Flags,
    note: Records,
) -> None:
    """Follow back what bound each load, from the `count` on the stack, which are marked already."""
    while count:
        count -= 1
        leader = member = stack[count]
        slot = timing.slots[leader]
        machine, before = data.machines[slot.machine], timing.slots[slot.machine_prev]
        # A job that comes during a setup is as late as the machine, if it comes that much later.
        lead = worked_between(data, machine, slot.setup_start, slot.start) * machine.anticipatory
        free_at = int(before.end) if slot.machine_prev < len(data.ops) else 0
        latest, is_pinned = worked_by(data, machine, free_at), False
        while member != NONE:
            ready = last_arrival(data, timing, member)[1]
            free_at, latest = max(free_at, ready), max(latest, _worked(data, slot, ready, lead))
            is_pinned |= 0 < slot.start <= data.ops[member].not_before
            member = timing.slots[member].next_member
        if is_pinned or _is_bound_by_more(data, timing, past, leader, free_at, note[0]):
            count = _mark(
                data, timing, NONE if is_pinned else note[0].behind, stack, count, is_critical
            )
            continue
        if slot.machine_prev < len(data.ops) and worked_by(data, machine, before.end) >= latest:
            count = _mark(data, timing, slot.machine_prev, stack, count, is_critical)
        member = leader
        while member != NONE:
            operation, job_prev = data.ops[member], timing.slots[member].job_prev
            for arc in data.arcs[operation.first_arc : operation.end_arc]:
                if (
                    arc.lag >= 0
                    and _worked(data, slot, arrival_by(data, timing, arc)[1], lead) >= latest
                ):
                    count = _mark(data, timing, arc.source, stack, count, is_critical)
            if job_prev < len(data.ops) and (
                _worked(data, slot, open_job_ready_at(data, timing, member), lead) >= latest
            ):
                count = _mark(data, timing, job_prev, stack, count, is_critical)
            member = timing.slots[member].next_member


@step
def _worked(data: ProblemData, slot: Record, arrival: int, lead: int) -> int:
    """The working time by which an arrival lets the setup begin. None counts as after it does."""
    machine = data.machines[slot.machine]
    return min(worked_by(data, machine, arrival) - lead, worked_by(data, machine, slot.setup_start))


@inline
def _is_bound_by_more(
    data: ProblemData, timing: Timing, past: Hindsight, op: int, moment: int, note: Record
) -> bool:
    """Whether, with its job and its machine there, it last waited for something else; so noted."""
    slot, behind, is_bound = timing.slots[op], NONE, False
    while moment < slot.setup_start:
        note_cause(data, timing, past, op, moment, slot.setup_start, note)
        moment = note.end
        if note.cause == Cause.SLACK.value:
            is_bound = False
        elif note.cause < Cause.BREAKDOWN.value or note.cause > Cause.SHORT_STRETCH.value:
            behind, is_bound = int(note.behind), True
    note.behind = behind
    return is_bound


@step
def _mark(
    data: ProblemData, timing: Timing, op: int, stack: Indexes, count: int, is_critical: Flags
) -> int:
    if op == NONE or is_critical[timing.slots[op].leader]:
        return count
    leader = stack[count] = timing.slots[op].leader
    is_critical[leader] = True
    return count + 1
