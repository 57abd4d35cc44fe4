"""A lane is the time from which its machine is free, and its latest holes before that."""

from numba.cpython.unsafe.numbers import trailing_zeros

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.vectors import WIDTH, at_most, larger, load, plus, spread, store
from shoploom.solver.search.justification.hours import FAR
from shoploom.solver.search.justification.state import Scheme


@inline
def clear_lanes(scheme: Scheme, is_backward: bool) -> None:
    for index in range(len(scheme.lanes)):
        lane = scheme.lanes[index]
        store(scheme.hole_times, (2 * index + 1) * WIDTH, spread(-FAR))
        lane.free_at = scheme.status[0].origin if is_backward else lane.first_free_at
        lane.kind, lane.hole_count = 0 if is_backward else lane.first_kind, 0


@inline
def find_hole(scheme: Scheme, lane: int, ready: float, work: float) -> tuple[float, int]:
    """The earliest start, and the hole that it is in, if any."""
    times, first = scheme.hole_times, 2 * WIDTH * lane
    starts = larger(load(times, first), spread(ready))
    fitting = at_most(plus(starts, spread(work)), load(times, first + WIDTH))
    start, chosen = max(ready, scheme.lanes[lane].free_at), NONE
    while fitting:
        hole = first + trailing_zeros(fitting)
        fitting &= fitting - 1
        if max(ready, times[hole]) < start:
            start, chosen = max(ready, times[hole]), hole
    return start, chosen


@inline
def fill_hole(
    scheme: Scheme, status: Record, index: int, hole: int, start: float, end: float
) -> int:
    """Take a time out of a hole, or from the lane's end. Gives the hole that is made."""
    times, lane = scheme.hole_times, scheme.lanes[index]
    if hole == NONE:
        opens, closes, lane.free_at = lane.free_at, start, end
    else:
        opens, closes, times[hole + WIDTH] = end, times[hole + WIDTH], start
    # The new hole replaces the oldest. It is written either way, which spares a branch.
    spare = 2 * WIDTH * index + (lane.hole_count & (WIDTH - 1))
    times[spare], times[spare + WIDTH] = opens, closes
    lane.hole_count += closes - opens >= status.least_work
    return int(spare)
