"""Where in the window a move may take an operation, and with which option."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.options import has_choice, option_on, other_option
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.annealing.state import Walk

_FAR_CHANCE = 0.25
"""Of a move that passes ten operations on average, rather than two."""


@inline
def option_at(data: ProblemData, walk: Walk, position: int) -> Record:
    return data.options[walk.choice[walk.order[position]]]


@inline
def near(data: ProblemData, walk: Walk, origin: int, reach: int) -> int:
    status, distance = walk.status[0], int((reach + 1.0) ** uniform(walk.rng))
    target = origin + distance * (2 * below(walk.rng, 2) - 1)
    return int(max(status.first, min(target, status.end - 1)))


@step
def along_machine(data: ProblemData, walk: Walk, origin: int, direction: int) -> int:
    """A near position of the same machine, or `origin` if there is none."""
    status, machine = walk.status[0], option_at(data, walk, origin).machine
    go_on = 0.9 if uniform(walk.rng) < _FAR_CHANCE else 0.45
    target, position = origin, origin + direction
    while status.first <= position < status.end:
        if option_at(data, walk, position).machine == machine:
            target = position
            if uniform(walk.rng) >= go_on:
                break
        position += direction
    return target


@step
def like_it(data: ProblemData, walk: Walk, origin: int, option: Record, direction: int) -> int:
    """A near position with the option's machine and family, beyond the operation's own run."""
    status, position, target = walk.status[0], origin + direction, origin
    has_left = (
        option_at(data, walk, origin).machine != option.machine
        or data.machines[option.machine].batch_capacity > 0
    )
    while status.first <= position < status.end:
        other = option_at(data, walk, position)
        if other.machine == option.machine:
            has_left |= other.family != option.family
            if has_left and other.family == option.family:
                target = position
                if uniform(walk.rng) < 0.5:
                    break
        position += direction
    return target


@inline
def any_option(data: ProblemData, walk: Walk, op: int) -> int:
    if has_choice(data, op) and uniform(walk.rng) < 0.5:
        return other_option(data, walk.rng, op, walk.choice[op])
    return int(walk.choice[op])


@inline
def option_like(data: ProblemData, op: int, machine: int) -> int:
    """Its option on a machine. One private lane is as good as another."""
    last = data.ops[op].end_option - 1
    if machine >= data.site_count and data.options[last].machine >= data.site_count:
        return int(last)
    return option_on(data, op, machine)
