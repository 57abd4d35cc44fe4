"""Operators, tools and fixtures: an operation takes the unit that comes free first."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing.timing import Timing


@inline
def units_before(data: ProblemData, timing: Timing, need: int) -> int:
    """Where in `unit_free_at` the units are, as the need finds them."""
    return int(data.needs[timing.holds[need].prev].first_unit)


@inline
def resources_free_at(data: ProblemData, timing: Timing, operation: Record) -> int:
    free_at = 0
    for need in range(operation.first_need, operation.end_need):
        free_at = max(free_at, timing.unit_free_at[units_before(data, timing, need)])
    return free_at


@inline
def hold_resources(data: ProblemData, timing: Timing, operation: Record, until: int) -> None:
    """Record each resource's units as the operation leaves them; `until` 0 takes none."""
    free_at = timing.unit_free_at
    for need in range(operation.first_need, operation.end_need):
        before, after = units_before(data, timing, need), data.needs[need].first_unit
        carried = max(until, free_at[before])
        capacity = data.resources[data.needs[need].resource].capacity
        for unit in range(1, capacity):
            free_at[after + unit - 1] = min(carried, free_at[before + unit])
            carried = max(carried, free_at[before + unit])
        free_at[after + capacity - 1] = carried
