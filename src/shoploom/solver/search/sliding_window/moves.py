"""Changes to the window, made on `Sweep.trial`. Each gives the range of positions it touched."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.options import has_choice, option_on, other_option
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.sliding_window.state import Sweep

_REASSIGN_CHANCE = 0.4
_STAY_CHANCE = 0.3
"""That a reassigned operation keeps its position."""
_GO_ON_CHANCE = 0.45
_JUMP_CHANCE = 0.65


@inline
def try_move(data: ProblemData, sweep: Sweep, status: Record) -> tuple[int, int]:
    rng = sweep.rng
    origin = status.first + below(rng, status.end - status.first)
    cell = sweep.trial[origin]
    left, reassigns = cell.machine, has_choice(data, cell.op) and uniform(rng) < _REASSIGN_CHANCE
    if reassigns:
        _choose(data, sweep, cell, other_option(data, rng, cell.op, cell.option))
        if uniform(rng) < _STAY_CHANCE:
            return origin, origin + 1
    target = _along_machine(sweep, status, origin, 2 * below(rng, 2) - 1)
    if target == origin:
        return origin, origin + reassigns
    if reassigns and uniform(rng) < 0.5:
        in_return = option_on(data, sweep.trial[target].op, left)
        if in_return != NONE:
            _choose(data, sweep, sweep.trial[target], in_return)
            if uniform(rng) < 0.5:
                return min(origin, target), max(origin, target) + 1
    _relocate(sweep, origin, target, uniform(rng) < _JUMP_CHANCE)
    return min(origin, target), max(origin, target) + 1


@inline
def _choose(data: ProblemData, sweep: Sweep, cell: Record, option: int) -> None:
    cell.option, cell.machine = option, data.options[option].machine
    cell.work = sweep.option_work[option]


@inline
def _along_machine(sweep: Sweep, status: Record, origin: int, direction: int) -> int:
    """A near position of the same machine in the window, or `origin` if there is none."""
    machine, target, position = sweep.trial[origin].machine, origin, origin + direction
    while status.first <= position < status.end:
        if sweep.trial[position].machine == machine:
            target = position
            if uniform(sweep.rng) >= _GO_ON_CHANCE:
                break
        position += direction
    return target


@inline
def _relocate(sweep: Sweep, origin: int, target: int, jump: bool) -> None:
    """Take a cell past another, with the cells of its job on the way.

    Without `jump` those keep their places on their machines, and so take more along. Lanes share
    the bits of a mask, which at worst carries a cell that could have stayed.
    """
    cells, carried = sweep.trial, sweep.carried
    direction = 1 if target > origin else -1
    carried[0] = cells[origin]
    jobs, machines, count, free = 1 << (carried[0].job & 63), 0, 1, origin
    for position in range(origin + direction, target + direction, direction):
        cell = cells[position]
        if (jobs >> (cell.job & 63) | machines >> (cell.machine & 63)) & 1:
            jobs |= 1 << (cell.job & 63)
            machines |= (not jump) << (cell.machine & 63)
            carried[count] = cell
            count += 1
        else:
            cells[free] = cell
            free += direction
    for index in range(count):
        cells[free + index * direction] = carried[index]
