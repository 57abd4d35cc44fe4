"""What bound each operation of a finished schedule, and behind which work.

The rule's constraints are asked again, with the whole schedule in place: at each moment of a wait,
which of them objects to a start, and until when. No search pays for this, and it serves schedules
that no search made, such as a user's own or the floor's past.
"""

from enum import IntEnum
from typing import NamedTuple

from shoploom.solver.compiled.model import NEVER, RUN, SETUP, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import (
    earliest_run,
    setup_start_for,
    unbroken_part,
    worked_between,
    working_from,
)
from shoploom.solver.constraints.links import lag_of, leaves_at, open_job_ready_at
from shoploom.solver.constraints.overlap import batch_count, shortfall, working_on
from shoploom.solver.constraints.people import is_set_up_at
from shoploom.solver.constraints.resources import lacking_until, want
from shoploom.solver.constraints.stock import covered_at, take_material
from shoploom.solver.constraints.waits import routing_arc
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record
from shoploom.solver.runtime.jit import bundle, inline, kernel, step


class Cause(IntEnum):
    PROCESSING = 0
    SETUP = 1
    MACHINE = 2
    """It had other work."""
    RESOURCE = 3
    """A person or tool was busy or away. The subject is the demand."""
    MATERIAL = 4
    """The subject is the material."""
    BREAKDOWN = 5
    DOWNTIME = 6
    CLOSED = 7
    """Its machine was outside its shifts."""
    SHORT_STRETCH = 8
    """Its machine would have stopped too soon."""
    WAIT = 9
    """On its way or in a stated wait, or held back so as not to wait too long afterwards."""
    BATCHING = 10
    PIN = 11
    HOLD = 12
    OTHER_JOB = 13
    BEFORE_START = 14
    SLACK = 15
    """Free to start."""


NOTE = record(ticks="start end closed", indexes="cause op subject behind")
"""For a `closed` part of its time, the machine was outside its shifts as well."""

SPELL = record(ticks="start end", indexes="cause last_op")
"""A time in which a machine has work without a break or is down, or a job is on hold."""

RETURN = record(ticks="end", indexes="op")

_SPARE_NOTES = 4

SUPPLIED = record(ticks="at", indexes="material")


@bundle
class Hindsight(NamedTuple):
    """What is known of a schedule beside its timing."""

    spells: Records
    """Each owner's in order. The owners are each machine at work, each down, and each job."""
    first_spells: Indexes
    returns: Records
    """When each resource is given back, in order, and by whom."""
    first_returns: Indexes
    supplied: Records
    """For each operation, when the last of its material came."""
    now: int


@kernel
def note_supplies(data: ProblemData, timing: Timing, past: Hindsight, by_start: Indexes) -> None:
    for op in by_start:
        take_material(data, timing, op)
        for use in data.uses[data.ops[op].first_use : data.ops[op].end_use]:
            there_at = covered_at(data, use.material, timing.taken[use.material])
            if there_at > past.supplied[op].at:
                past.supplied[op].at, past.supplied[op].material = there_at, use.material


@kernel
def note_chains(
    data: ProblemData, timing: Timing, past: Hindsight, last_ops: Indexes, notes: Records
) -> tuple[int, int]:
    """For the jobs that end with these operations, notes from release to completion without a gap.

    They follow what binds. Gives how many jobs there was room for, and their number of notes.
    """
    count = 0
    for number in range(len(last_ops)):
        more = _note_chain(data, timing, past, last_ops[number], notes, count)
        if more + _SPARE_NOTES > len(notes):
            return number, count
        count = more
    return len(last_ops), count


@inline
def _note_chain(
    data: ProblemData, timing: Timing, past: Hindsight, op: int, notes: Records, count: int
) -> int:
    job, until = data.jobs[data.ops[op].job], timing.slots[op].end
    cause, source = Cause.SLACK, NONE
    for _ in range(job.end_op - job.first_op):
        leaves, arrives, source = last_arrival(data, timing, op)
        moment = arrives = max(job.release, min(arrives, timing.slots[op].start, until))
        until = min(until, timing.slots[op].end)
        while moment < until and count + _SPARE_NOTES <= len(notes):
            note_cause(data, timing, past, op, moment, until, notes[count])
            moment, count = notes[count].end, count + 1
        if count + _SPARE_NOTES > len(notes):
            return count
        until = min(until, arrives)
        if source == NONE or data.ops[source].job != data.ops[op].job:
            cause = Cause.OTHER_JOB
            break
        leaves = max(job.release, min(leaves, until))
        count += _write(notes[count], leaves, until, Cause.WAIT, op, source)
        op, until = source, leaves
    count += _write(notes[count], max(job.release, 0), until, cause, op, source)
    return count + _write(notes[count], job.release, min(until, 0), Cause.BEFORE_START, op, NONE)


@inline
def _write(note: Record, start: int, end: int, cause: Cause, op: int, behind: int) -> bool:
    note.start, note.end, note.closed, note.cause = start, end, 0, cause.value
    note.op, note.subject, note.behind = op, NONE, behind
    return start < end


@step
def last_arrival(data: ProblemData, timing: Timing, op: int) -> tuple[int, int, int]:
    """When what it waits for longest leaves and arrives, and from which operation, if from any."""
    slot, operation = timing.slots[op], data.ops[op]
    left_at = ready = int(operation.ready_at)
    source = NONE
    for arc in data.arcs[operation.first_arc : operation.end_arc]:
        leaves, arrives = arrival_by(data, timing, arc)
        is_own = data.ops[arc.source].job == operation.job
        if arc.lag >= 0 and (arrives > ready or (arrives == ready and is_own)):
            left_at, ready, source = leaves, arrives, int(arc.source)
    if slot.job_prev < len(data.ops) and open_job_ready_at(data, timing, op) >= ready:
        source = int(slot.job_prev)
        left_at, ready = int(timing.slots[source].end), open_job_ready_at(data, timing, op)
    return left_at, ready, source


@step
def arrival_by(data: ProblemData, timing: Timing, arc: Record) -> tuple[int, int]:
    """With transfer batches, of the batch that binds."""
    source, target = timing.slots[arc.source], timing.slots[arc.target]
    lag = lag_of(data, timing, arc, target.site)
    leaves = leaves_at(data, timing, arc, target.site, data.ops[arc.target].overlaps)
    if leaves < source.end:
        share = arc.transfer_share
        leaves = max(leaves, source.end - round((batch_count(share) - 1) * share * target.work))
        if shortfall(data, timing, source, target, share, lag + 1) > 0:
            leaves = max(leaves, min(target.start - lag, source.end))
    return leaves, leaves + lag


@step
def note_cause(
    data: ProblemData,
    timing: Timing,
    past: Hindsight,
    op: int,
    moment: int,
    until: int,
    note: Record,
) -> None:
    """What an operation whose job is there does at a moment, or waits for, and for how long."""
    slot = timing.slots[op]
    machine = data.machines[slot.machine]
    _write(note, moment, until, Cause.SLACK, op, NONE)
    if moment < slot.setup_start and _is_in_spell(
        past, 2 * data.site_count + data.ops[op].job, note
    ):
        return
    if moment < min(past.supplied[op].at, slot.start):
        _blame(note, Cause.MATERIAL, min(past.supplied[op].at, slot.start), NONE)
        note.subject = past.supplied[op].material
        return
    if not machine.always_works and _is_in_spell(past, data.site_count + slot.site, note):
        return
    opens_at, stops_at = working_from(data, machine, moment)
    if opens_at > moment:
        _blame(note, Cause.CLOSED, opens_at, NONE)
        return
    if moment >= slot.start:
        _note_run(data, timing, op, note)
    elif moment >= slot.setup_start:
        is_at_work, changes_at = True, int(slot.start)
        if worked_between(data, machine, slot.setup_start, slot.start) > slot.setup:
            is_at_work, changes_at = is_set_up_at(data, timing, slot, moment)
        _blame(note, Cause.SETUP if is_at_work else Cause.RESOURCE, changes_at, NONE)
        note.subject = NONE if is_at_work else _attended_demand(data, slot, SETUP)
    else:
        _note_wait(data, timing, past, op, stops_at, note)
    note.closed = note.end - moment - worked_between(data, machine, moment, note.end)


@inline
def _blame(note: Record, cause: Cause, until: int, behind: int) -> None:
    note.cause, note.end, note.behind = cause.value, min(note.end, until), behind


@step
def _is_in_spell(past: Hindsight, owner: int, note: Record) -> bool:
    """If not, the note ends no later than the owner's next spell begins."""
    low, high = int(past.first_spells[owner]), int(past.first_spells[owner + 1])
    end = high
    while low < high:
        middle = (low + high) // 2
        if past.spells[middle].end <= note.start:
            low = middle + 1
        else:
            high = middle
    if low == end:
        return False
    spell = past.spells[low]
    if spell.start > note.start:
        note.end = min(note.end, spell.start)
        return False
    note.cause, note.end, note.behind = spell.cause, min(note.end, spell.end), spell.last_op
    return True


@inline
def _note_run(data: ProblemData, timing: Timing, op: int, note: Record) -> None:
    slot, is_paused, until = timing.slots[op], False, NEVER
    for segment in timing.holds[slot.first_hold : slot.end_hold]:
        if segment.resource == NONE:
            is_paused = segment.start > note.start or segment.end <= note.start
            if segment.end > note.start:
                until = segment.start if is_paused else segment.end
                break
    own = data.options[slot.option].work
    if is_paused:
        note.subject = _attended_demand(data, slot, RUN)
        _blame(note, Cause.SLACK if note.subject == NONE else Cause.RESOURCE, until, NONE)
    elif data.machines[slot.machine].batch_capacity and 0 < own < slot.work:
        done_at = working_on(data, timing, slot, own - 1)[0] + 1
        if note.start < done_at:
            _blame(note, Cause.PROCESSING, min(until, done_at), NONE)
        else:
            _blame(note, Cause.BATCHING, until, slot.leader)
    else:
        _blame(note, Cause.PROCESSING, until, NONE)


@step
def _attended_demand(data: ProblemData, slot: Record, phase: int) -> int:
    """The first for which work may pause."""
    own, oven = data.options[slot.option], data.machines[slot.machine]
    for first, end in ((own.first_demand, own.end_demand), (oven.first_demand, oven.end_demand)):
        for demand in range(first, end):
            if data.demands[demand].is_attended and data.demands[demand].during & phase:
                return demand
    return NONE


@inline
def _note_wait(
    data: ProblemData, timing: Timing, past: Hindsight, op: int, stops_at: int, note: Record
) -> None:
    """Its machine is open, until `stops_at`."""
    slot, operation, moment = timing.slots[op], data.ops[op], note.start
    machine, note.end = data.machines[slot.machine], min(note.end, slot.setup_start)
    if slot.machine == slot.site and _is_in_spell(past, slot.site, note):
        if timing.slots[note.behind].end > slot.start and slot.machine_prev < len(data.ops):
            note.behind = slot.machine_prev
        return
    if moment < operation.not_before:
        _blame(note, Cause.PIN, operation.not_before, NONE)
        return
    member, pausable = slot.leader, True
    while member != NONE:
        pausable &= data.ops[member].pausable
        if member != op:
            ready = max(last_arrival(data, timing, member)[1], past.supplied[member].at)
            if moment < max(ready, data.ops[member].not_before):
                _blame(note, Cause.BATCHING, max(ready, data.ops[member].not_before), member)
                return
        member = timing.slots[member].next_member
    setup, unbroken = slot.setup, unbroken_part(machine, slot.work, pausable)
    times = earliest_run(data, machine, moment, moment, setup, slot.work, unbroken)
    if slot.work and times[0] > moment:
        _blame(note, Cause.SHORT_STRETCH, times[0], NONE)
    elif _lacks_resource(data, timing, past, slot, times, stops_at, pausable, note):
        return
    elif operation.waits_briefly and (
        timing.slots[op + 1].start - slot.end >= routing_arc(data, op + 1).max_lag
    ):
        _blame(note, Cause.WAIT, slot.setup_start, op + 1)
    else:
        # By the next stretch, or by now, something may well object.
        note.end = min(note.end, stops_at, past.now if past.now > moment else NEVER)


@step
def _lacks_resource(
    data: ProblemData,
    timing: Timing,
    past: Hindsight,
    slot: Record,
    times: tuple[int, int, int],
    stops_at: int,
    pausable: bool,
    note: Record,
) -> bool:
    """For a run at these times. What it holds itself, later on, is no obstacle."""
    machine = data.machines[slot.machine]
    timing.status[0].wanted, member = 0, slot.leader
    want(timing, member, machine)
    while member != NONE:
        want(timing, member, data.options[timing.slots[member].option])
        member = timing.slots[member].next_member
    for wanted in timing.wanted[: timing.status[0].wanted]:
        demand = data.demands[wanted.demand]
        in_setup = demand.during & SETUP and slot.setup > 0
        start, had_from = (times[0], slot.setup_start) if in_setup else (times[1], slot.start)
        end = min(times[2] if demand.during & RUN else times[1], had_from)
        if demand.is_staff:
            end = min(end, stops_at if in_setup else working_from(data, machine, start)[1])
        free_at = lacking_until(data, timing, demand, start, end, not (pausable or in_setup))
        if free_at > start:
            free_at = min(free_at, had_from)
            until = free_at if in_setup else setup_start_for(data, machine, free_at, slot.setup)
            _blame(
                note,
                Cause.RESOURCE,
                max(until, note.start + 1),
                _giver(data, past, demand, free_at),
            )
            note.subject = wanted.demand
            return True
    return False


@inline
def _giver(data: ProblemData, past: Hindsight, demand: Record, moment: int) -> int:
    """The operation that gives back one of its members at a moment; NONE if one was only away."""
    for member in data.members[demand.first_member : demand.end_member]:
        low, high = int(past.first_returns[member]), int(past.first_returns[member + 1])
        while low < high:
            middle = (low + high) // 2
            if past.returns[middle].end == moment:
                return int(past.returns[middle].op)
            if past.returns[middle].end < moment:
                low = middle + 1
            else:
                high = middle
    return NONE
