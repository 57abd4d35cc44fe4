"""Which moves are tried. Each starts from one position, and stays within the window."""

from shoploom.solver.compiled.model import (
    NEVER,
    NO_DUE,
    NO_KIND,
    ProblemData,
    has_choice,
    option_on,
    other_option,
)
from shoploom.solver.constraints.calendars import setup_start_for
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.annealing.state import MOST_EDITS, Walk
from shoploom.solver.search.annealing.tuning import TUNING
from shoploom.solver.timing.prices import Prices


@step
def try_move(data: ProblemData, walk: Walk, prices: Prices, origin: int) -> None:
    """Change the plan without timing it. It may leave it as it was."""
    rng, op = walk.rng, walk.order[origin]
    operation, option = data.ops[op], data.options[walk.choice[op]]
    machine = data.machines[option.machine]
    if prices.earliness and uniform(rng) < TUNING.delay_chance:
        _change_delay(data, walk, op)
    elif (
        data.machines[data.options[operation.first_option].machine].batch_capacity
        + machine.batch_capacity
        > 0
        and uniform(rng) < TUNING.load_chance
    ):
        change_load(data, walk, origin)
    elif has_choice(data, op) and uniform(rng) < TUNING.reassign_chance:
        _reassign(data, walk, origin)
    elif head_of_chain(data, op) != op:
        return
    elif option.kind != NO_KIND and uniform(rng) < TUNING.family_chance:
        _join_family(data, walk, origin)
    elif uniform(rng) < TUNING.job_chance or operation.waits_briefly:
        _move_job(data, walk, origin)
    elif machine.is_unlimited or (
        (operation.shares or operation.is_open) and uniform(rng) < TUNING.across_chance
    ):
        relocate(data, walk, origin, near(data, walk, origin, 2 * data.site_count + 8), True)
    else:
        target = along_machine(data, walk, origin, 2 * below(rng, 2) - 1)
        if target != origin and uniform(rng) < 0.2:
            exchange(data, walk, origin, target)
        elif target != origin:
            relocate(data, walk, origin, target, uniform(rng) < TUNING.overtake_chance)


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
        relocate(data, walk, origin, target, uniform(rng) < TUNING.overtake_chance)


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
    own = option_at(data, walk, origin)
    wanted = any_option(data, walk, op)
    direction = 2 * below(rng, 2) - 1
    machine = data.options[wanted].machine
    target = like_it(data, walk, origin, data.options[wanted], direction)
    if target == origin:
        return
    anchor, takes_run = walk.order[target], uniform(rng) < 0.5
    for _ in range(TUNING.longest_run):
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


@inline
def change_load(data: ProblemData, walk: Walk, origin: int) -> None:
    """Put an operation in another load, exchange it with one there, or move its whole load."""
    rng, op, draw = walk.rng, walk.order[origin], uniform(walk.rng)
    slot, direction = edit(data, walk, op), 2 * below(rng, 2) - 1
    if draw < 0.05:
        slot.joins = not slot.joins
        return
    if draw < 0.2:
        _move_load(data, walk, origin, direction)
        return
    left, wanted = option_at(data, walk, origin).machine, any_option(data, walk, op)
    target = like_it(data, walk, origin, data.options[wanted], direction)
    if target == origin:
        return
    other = walk.order[target]
    walk.choice[op], in_return = wanted, option_like(data, other, left)
    if draw < 0.6 and in_return != NONE:
        other_slot = edit(data, walk, other)
        walk.choice[other], slot.joins, other_slot.joins = in_return, other_slot.joins, slot.joins
        exchange(data, walk, origin, target)
        return
    origin, target = leave_load(data, walk, origin), walk.position[other]
    slot.joins = True
    if target + 1 != origin:
        relocate(data, walk, origin, target + (target < origin), True)


@step
def leave_load(data: ProblemData, walk: Walk, origin: int) -> int:
    """Take an operation behind its load, which stays together, and give its new position."""
    slots, op, last = walk.timing.slots, walk.order[origin], origin
    while last + 1 < walk.status[0].end and slots[walk.order[last + 1]].joins:
        last += 1
    if last > origin:
        edit(data, walk, walk.order[origin + 1]).joins = slots[op].joins
        relocate(data, walk, origin, last, True)
    edit(data, walk, op).joins = False
    return int(walk.position[op])


@inline
def _move_load(data: ProblemData, walk: Walk, origin: int, direction: int) -> None:
    status, slots = walk.status[0], walk.timing.slots
    first, end = origin, origin + 1
    while first > status.first and slots[walk.order[first]].joins:
        first -= 1
    while end < status.end and slots[walk.order[end]].joins:
        end += 1
    target = along_machine(data, walk, end - 1 if direction > 0 else first, direction)
    while direction > 0 and target + 1 < status.end and slots[walk.order[target + 1]].joins:
        target += 1
    while direction < 0 and target > status.first and slots[walk.order[target]].joins:
        target -= 1
    for _ in range(0 if first <= target < end else end - first):
        relocate(data, walk, first if direction > 0 else end - 1, target, True)


# Where in the window a move may take an operation, and with which option.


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
    go_on = 0.9 if uniform(walk.rng) < TUNING.far_chance else 0.45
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


# The changes that a move is made of, and how they are kept or undone.


@inline
def edit(data: ProblemData, walk: Walk, op: int) -> Record:
    """Note what an operation has, before its choice or its slot's inputs are changed."""
    status, slot = walk.status[0], walk.timing.slots[op]
    was = walk.edits[status.edits]
    was.op = op
    was.option = walk.choice[op]
    was.joins = slot.joins
    was.delay_until = slot.delay_until
    status.edits += 1
    status.highest = max(status.highest, walk.position[op])
    status.lowest = min(status.lowest, walk.position[head_of_chain(data, op)])
    return slot


@inline
def head_of_chain(data: ProblemData, op: int) -> int:
    while op > 0 and data.ops[op - 1].waits_briefly:
        op -= 1
    return op


@step
def relocate(data: ProblemData, walk: Walk, origin: int, target: int, overtakes: bool) -> None:
    """Take an entry just past another position, with all that its arcs tie to it on the way.

    Unless they `overtake`, those operations keep their places on their machines, and so take more
    along. Machines share the bits of a mask, which at worst carries one that could have stayed.
    """
    order, status = walk.order, walk.status[0]
    status.lowest = min(status.lowest, origin, target)
    status.highest = max(status.highest, origin, target)
    direction = 1 if target > origin else -1
    walk.is_carried[order[origin]] = True
    machines = count = 0
    free = origin
    for position in range(origin, target + direction, direction):
        op = order[position]
        machine = 1 << (data.options[walk.choice[op]].machine & 63)
        if walk.is_carried[op] or machines & machine:
            walk.carried[count], walk.is_carried[op] = op, False
            machines |= machine * (count > 0 and not overtakes)
            count += 1
            _carry_neighbours(data, walk, op, target, direction)
        else:
            order[free], walk.position[op] = op, free
            free += direction
    for op in walk.carried[:count]:
        order[free], walk.position[op] = op, free
        free += direction


@inline
def _carry_neighbours(data: ProblemData, walk: Walk, op: int, target: int, direction: int) -> None:
    operation = data.ops[op]
    if direction > 0:
        for index in data.out_arcs[operation.first_out : operation.end_out]:
            other = data.arcs[index].target
            walk.is_carried[other] = walk.position[other] <= target
    else:
        for index in range(operation.first_arc, operation.end_arc):
            other = data.arcs[index].source
            walk.is_carried[other] = other < len(data.ops) and walk.position[other] >= target


@step
def settle(walk: Walk, keep: bool) -> None:
    status = walk.status[0]
    for position in range(status.lowest, status.highest + 1):
        op = walk.order[position] if keep else walk.kept_order[position]
        walk.order[position] = walk.kept_order[position] = op
        walk.position[op] = position
    for index in range(0 if keep else status.edits):
        was = walk.edits[status.edits - 1 - index]
        slot = walk.timing.slots[was.op]
        walk.choice[was.op], slot.joins, slot.delay_until = was.option, was.joins, was.delay_until


@step
def exchange(data: ProblemData, walk: Walk, origin: int, target: int) -> None:
    """Swap two entries, as far as their arcs allow."""
    other = walk.order[target]
    relocate(data, walk, origin, target, True)
    if walk.position[other] != origin:
        relocate(data, walk, walk.position[other], origin, True)
