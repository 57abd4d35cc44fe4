"""Tools: each is held over a whole phase, pauses included, and is never swapped."""

from shoploom.solver.compiled.model import NEVER, RUN, SETUP, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import earliest_run, working_from
from shoploom.solver.constraints.people import patience, staff
from shoploom.solver.constraints.resources import book, first_free, least_free, release_to
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step


@step
def earliest_run_with_resources(
    data: ProblemData,
    timing: Timing,
    machine: Record,
    setup_from: int,
    start_from: int,
    setup: int,
    work: int,
    unbroken: int,
) -> tuple[int, int, int]:
    """As `earliest_run`, but with all demands in `wanted` met, and booked."""
    status = timing.status[0]
    holds, is_attended = status.holds, False
    for row in range(status.wanted):
        is_attended |= data.demands[timing.wanted[row].demand].is_attended
    for _ in range(patience(data, timing)):
        if is_attended:
            times = staff(data, timing, machine, setup_from, start_from, setup, work, unbroken)
        else:
            times = earliest_run(data, machine, setup_from, start_from, setup, work, unbroken)
        if times[2] >= NEVER:
            break
        retry_at, during = _book_tools(data, timing, times, setup, work)
        if retry_at == 0:
            return times
        release_to(data, timing, holds)
        if during & SETUP:
            setup_from = retry_at
        else:
            start_from = retry_at
    release_to(data, timing, holds)
    return NEVER, NEVER, NEVER


@inline
def _book_tools(
    data: ProblemData, timing: Timing, times: tuple[int, int, int], setup: int, work: int
) -> tuple[int, int]:
    """Zero if all are booked; else from when the phases of the one that is missing may begin."""
    # Named tools are looked at before any is booked, since most attempts fail.
    for is_booking in (False, True):
        for row in range(timing.status[0].wanted):
            demand = data.demands[timing.wanted[row].demand]
            begin = times[0] if demand.during & SETUP else times[1]
            end = times[2] if demand.during & RUN else times[1]
            if demand.is_staff or begin == end:
                continue
            if is_booking:
                retry_at = _book_members(data, timing, row, demand, begin, end)
            else:
                least = setup * (demand.during & SETUP) + work * (demand.during >= RUN)
                retry_at = _named_tool_free_at(data, timing, demand, begin, least)
            if retry_at > begin:
                return retry_at, demand.during
    return 0, 0


@inline
def _named_tool_free_at(
    data: ProblemData, timing: Timing, demand: Record, begin: int, length: int
) -> int:
    if demand.end_member - demand.first_member > 1:
        return begin
    tool = data.members[demand.first_member]
    return first_free(data, timing, tool, begin, length, demand.amount)


@inline
def _book_members(
    data: ProblemData, timing: Timing, row: int, demand: Record, begin: int, end: int
) -> int:
    missing, retry_at = demand.amount, NEVER
    for tool in data.members[demand.first_member : demand.end_member]:
        comes_at, leaves_at = working_from(data, data.resources[tool], begin)
        if not demand.is_attended and (comes_at > begin or leaves_at < end):
            retry_at = min(retry_at, comes_at if comes_at > begin else leaves_at)
            continue
        free, more_at = least_free(data, timing, tool, begin, end)
        amount, retry_at = min(missing, free), min(retry_at, more_at)
        if amount and not book(data, timing, row, tool, begin, end, amount):
            return NEVER
        missing -= amount
        if missing == 0:
            return begin
    return retry_at
