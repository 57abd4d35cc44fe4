"""People: their work goes in stints, each ending where its machine stops or someone leaves."""

from shoploom.solver.compiled.model import NEVER, RUN, SETUP, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import setup_start_for, working_from
from shoploom.solver.constraints.resources import (
    book,
    cut_holds,
    free_until,
    least_free,
    release_to,
)
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step


@inline
def patience(data: ProblemData, timing: Timing) -> int:
    """Each attempt passes a stretch or a hold, so work that needs more can never be done."""
    return int(64 + 4 * (len(data.stretches) + len(data.levels) + timing.status[0].holds))


@step
def staff(
    data: ProblemData,
    timing: Timing,
    machine: Record,
    setup_from: int,
    start_from: int,
    setup: int,
    work: int,
    unbroken: int,
) -> tuple[int, int, int]:
    """As `earliest_run`, but with the attended demands in `wanted` met. It books the people."""
    if setup == 0:
        start, end, _ = _work(
            data, timing, machine, RUN, max(setup_from, start_from), work, unbroken
        )
        return start, start, end
    holds, lead = timing.status[0].holds, timing.status[0].setup_lead
    begin = max(setup_from, setup_start_for(data, machine, start_from, setup + lead))
    early_begin = early_start = NONE
    for _ in range(patience(data, timing)):
        setup_start, set_up, stop = _work(data, timing, machine, SETUP, begin, setup, 0)
        start, end, _ = _work(data, timing, machine, RUN, max(set_up, start_from), work, unbroken)
        if begin == early_begin or (end >= NEVER and early_begin == NONE):
            return setup_start, start, end
        # Between the two, as anywhere, work may pause only where something stops or leaves.
        is_sound = set_up == min(start, stop)
        if early_begin != NONE:
            if is_sound and start == early_start:
                return setup_start, start, end
            begin = early_begin
        elif is_sound:
            just_in_time = setup_start_for(data, machine, start, setup)
            if just_in_time < set_up or set_up == start:
                return setup_start, start, end
            early_begin, early_start, begin = begin, start, just_in_time
        else:
            begin = setup_start + min(start, stop) - set_up
        release_to(data, timing, holds)
    return NEVER, NEVER, NEVER


@step
def _work(
    data: ProblemData,
    timing: Timing,
    machine: Record,
    phase: int,
    now: int,
    work: int,
    unbroken: int,
) -> tuple[int, int, int]:
    """The start and end of one phase, and when its last stint would have had to stop."""
    status = timing.status[0]
    holds, start, end, done = status.holds, 0, 0, 0
    holds_at_stop, done_at_stop = holds, 0
    for _ in range(patience(data, timing)):
        now, stop = working_from(data, machine, now)
        if now >= NEVER:
            break
        if 0 < done < unbroken and now > end:
            release_to(data, timing, holds)
            holds_at_stop, done, done_at_stop = holds, 0, 0
        before, status.stints = status.holds, status.stints + 1
        retry_at, stop, finish = _book_stint(data, timing, phase, now, now + work - done, stop)
        if retry_at > now:
            # Where nobody takes over, the work cannot have gone on since the last stop.
            release_to(data, timing, holds_at_stop)
            now, done = retry_at, done_at_stop
            continue
        end = min(finish, stop)
        cut_holds(data, timing, before, end)
        if phase == RUN and not book(data, timing, 0, NONE, now, end, 0):
            break
        start = start if done else now
        done += end - now
        if done == work:
            return start, end, stop
        now = end
        if end == stop:
            holds_at_stop, done_at_stop = status.holds, done
            now = max(end, status.resume_from) if phase == RUN else end
    return NEVER, NEVER, NEVER


@inline
def _book_stint(
    data: ProblemData, timing: Timing, phase: int, now: int, finish: int, stop: int
) -> tuple[int, int, int]:
    """`now` if all is there, else when to try again; the first stop; and how far it is staffed."""
    first, hands_over, other_choice_at = timing.status[0].holds, timing.status[0].hands_over, NEVER
    for row in range(timing.status[0].wanted):
        demand = data.demands[timing.wanted[row].demand]
        if not (demand.is_attended and demand.during & phase):
            continue
        missing, retry_at = demand.amount, NEVER
        for resource in data.members[demand.first_member : demand.end_member]:
            comes_at, leaves_at = working_from(data, data.resources[resource], now)
            if comes_at > now:
                retry_at = min(retry_at, comes_at)
                continue
            amount, until = missing, min(finish, stop, leaves_at)
            if demand.is_staff:
                if hands_over:
                    until = min(until, free_until(data, timing, resource, now, missing))
                free, more_at = least_free(data, timing, resource, now, until)
                own = _booked_since(timing, first, resource) if free < missing else 0
                if own:
                    # An earlier demand has this person, until it can have another.
                    is_all_own = free + own == data.resources[resource].capacity
                    more_at = min(other_choice_at, min(stop, leaves_at) if is_all_own else more_at)
                amount, retry_at = min(missing, free), min(retry_at, more_at)
                if amount and not book(data, timing, row, resource, now, until, amount):
                    return NEVER, stop, finish
                if amount and hands_over:
                    finish = min(finish, until)
            if amount:
                missing, stop = missing - amount, min(stop, leaves_at)
            if missing == 0:
                break
        if missing:
            return retry_at, stop, finish
        other_choice_at = min(other_choice_at, retry_at)
    return now, stop, finish


@inline
def _booked_since(timing: Timing, first: int, resource: int) -> int:
    amount = 0
    for index in range(first, timing.status[0].holds):
        amount += timing.holds[index].amount * (timing.holds[index].resource == resource)
    return amount


@step
def is_set_up_at(data: ProblemData, timing: Timing, slot: Record, moment: int) -> tuple[bool, int]:
    """Whether all that a slot's setup holds is there at a moment, and until when that stays so."""
    needs_people, has_people, is_away, until = False, False, False, slot.start
    for hold in timing.holds[slot.first_hold : slot.end_hold]:
        if hold.resource == NONE or hold.start >= slot.start:
            continue
        comes_at, leaves_at = working_from(data, data.resources[hold.resource], moment)
        if data.resources[hold.resource].is_person:
            needs_people, comes_at, leaves_at = True, hold.start, hold.end
            has_people |= comes_at <= moment < leaves_at
        else:
            is_away |= comes_at > moment
        if leaves_at > moment:
            until = min(until, comes_at if comes_at > moment else leaves_at)
    return (has_people or not needs_people) and not is_away, int(until)
