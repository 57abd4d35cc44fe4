"""Which moves are tried. Each starts from one position, and stays within the window."""

from shoploom.solver.compiled.model import NEVER, NO_DUE, NO_KIND, ProblemData
from shoploom.solver.compiled.options import has_choice, option_on, other_option
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.annealing.edits import edit, exchange, head_of_chain, relocate
from shoploom.solver.search.annealing.load_moves import change_load, leave_load
from shoploom.solver.search.annealing.neighbours import (
    along_machine,
    any_option,
    like_it,
    near,
    option_at,
    option_like,
)
from shoploom.solver.search.annealing.state import MOST_EDITS, Walk
from shoploom.solver.timing.prices import Prices
from shoploom.solver.timing.working_time import setup_start_for

_DELAY_CHANCE = 0.3
_LOAD_CHANCE = 0.6
_FAMILY_CHANCE = 0.15
_REASSIGN_CHANCE = 0.35
_JOB_CHANCE = 0.1
_ACROSS_CHANCE = 0.3
"""Of a move past work on other machines, for an operation that competes with such work."""
_OVERTAKE_CHANCE = 0.7
_LONGEST_RUN = 8


@step
def try_move(data: ProblemData, walk: Walk, prices: Prices, origin: int) -> None:
    """Change the plan without timing it. It may leave it as it was."""
    rng, op = walk.rng, walk.order[origin]
    operation, option = data.ops[op], data.options[walk.choice[op]]
    machine = data.machines[option.machine]
    if prices.earliness and uniform(rng) < _DELAY_CHANCE:
        _change_delay(data, walk, op)
    elif (
        data.machines[data.options[operation.first_option].machine].batch_capacity
        + machine.batch_capacity
        > 0
        and uniform(rng) < _LOAD_CHANCE
    ):
        change_load(data, walk, origin)
    elif has_choice(data, op) and uniform(rng) < _REASSIGN_CHANCE:
        _reassign(data, walk, origin)
    elif head_of_chain(data, op) != op:
        return
    elif option.kind != NO_KIND and uniform(rng) < _FAMILY_CHANCE:
        _join_family(data, walk, origin)
    elif uniform(rng) < _JOB_CHANCE or operation.waits_briefly:
        _move_job(data, walk, origin)
    elif machine.is_unlimited or (
        (operation.shares or operation.is_open) and uniform(rng) < _ACROSS_CHANCE
    ):
        relocate(data, walk, origin, near(data, walk, origin, 2 * data.site_count + 8), True)
    else:
        target = along_machine(data, walk, origin, 2 * below(rng, 2) - 1)
        if target != origin and uniform(rng) < 0.2:
            exchange(data, walk, origin, target)
        elif target != origin:
            relocate(data, walk, origin, target, uniform(rng) < _OVERTAKE_CHANCE)


@inline
def _reassign(data: ProblemData, walk: Walk, origin: int) -> None:
    """Move to another machine at about the same time, maybe in exchange for an operation there."""
    rng, op = walk.rng, walk.order[origin]
    left = option_at(data, walk, origin).machine
    origin = leave_load(data, walk, origin)
    walk.choice[op] = other_option(data, rng, op, walk.choice[op])
    target = along_machine(data, walk, origin, 2 * below(rng, 2) - 1)
    if target == origin or uniform(rng) < 0.25:
        return
    other = walk.order[target]
    in_return = option_like(data, other, left)
    if in_return != NONE and uniform(rng) < 0.6:
        edit(data, walk, other)
        walk.choice[other] = in_return
        if uniform(rng) < 0.7:
            exchange(data, walk, origin, target)
    else:
        relocate(data, walk, origin, target, uniform(rng) < _OVERTAKE_CHANCE)


@inline
def _move_job(data: ProblemData, walk: Walk, origin: int) -> None:
    """Shift all that the window holds of a job by about the same distance."""
    status, job = walk.status[0], data.jobs[data.ops[walk.order[origin]].job]
    distance = near(data, walk, origin, status.end - status.first) - origin
    first = max(job.first_op, walk.order[origin] - MOST_EDITS)
    end = min(job.end_op, first + 2 * MOST_EDITS)
    for index in range(end - first if distance else 0):
        position = walk.position[end - 1 - index if distance > 0 else first + index]
        if status.first <= position < status.end:
            relocate(
                data,
                walk,
                position,
                max(status.first, min(position + distance, status.end - 1)),
                True,
            )


@inline
def _join_family(data: ProblemData, walk: Walk, origin: int) -> None:
    """Move an operation, or the rest of its run, next to other work of its family."""
    rng, status, op = walk.rng, walk.status[0], walk.order[origin]
    own, wanted, direction = (
        option_at(data, walk, origin),
        any_option(data, walk, op),
        2 * below(rng, 2) - 1,
    )
    machine = data.options[wanted].machine
    target = like_it(data, walk, origin, data.options[wanted], direction)
    if target == origin:
        return
    anchor, takes_run = walk.order[target], uniform(rng) < 0.5
    for _ in range(_LONGEST_RUN):
        edit(data, walk, op)
        origin, walk.choice[op] = walk.position[op], wanted
        if (walk.position[anchor] - origin) * direction > 1:
            relocate(data, walk, origin, walk.position[anchor] - direction, True)
        anchor, origin = op, origin - direction
        while (
            status.first <= origin < status.end
            and option_at(data, walk, origin).machine != own.machine
        ):
            origin -= direction
        if not (takes_run and status.first <= origin < status.end):
            return
        op = walk.order[origin]
        wanted = option_on(data, op, machine)
        if wanted == NONE or option_at(data, walk, origin).family != own.family:
            return


@inline
def _change_delay(data: ProblemData, walk: Walk, op: int) -> None:
    slot, job, draw = edit(data, walk, op), data.jobs[data.ops[op].job], uniform(walk.rng)
    if job.due == NO_DUE or (draw < 0.3 and slot.delay_until):
        slot.delay_until = 0
    elif draw < 0.6 and data.ops[op].is_last:
        machine = data.machines[data.options[walk.choice[op]].machine]
        work = data.options[walk.choice[op]].work
        slot.delay_until = max(
            0, setup_start_for(data, machine, max(0, min(job.due, NEVER // 2)), work)
        )
    else:
        steps = int((2.0 + walk.status[0].reach / data.grain) ** uniform(walk.rng))
        start = slot.start if slot.start < NEVER else 0
        slot.delay_until = max(0, start + data.grain * steps * (2 * below(walk.rng, 2) - 1))
