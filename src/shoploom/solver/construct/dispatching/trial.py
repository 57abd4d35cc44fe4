"""Placing work that is more than one operation at the end of one lane, and taking it back."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.construct.dispatching.job_rules import job_key
from shoploom.solver.construct.dispatching.queues import LONG_QUEUE, withdraw
from shoploom.solver.construct.dispatching.rules import Rules
from shoploom.solver.construct.dispatching.state import Dispatcher
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import undo_to
from shoploom.solver.timing.materials import return_material, take_material
from shoploom.solver.timing.objective import exceeded_wait


@step
def place_with(data: ProblemData, state: Dispatcher, position: int, companions: int) -> bool:
    """Place the plan's entry and so many behind it as one load, with all that must follow soon.

    False if some of it can never be done, or exceeds a wait.
    """
    timing, plan = state.timing, state.plan
    place_entry(data, timing, plan.order[: position + 1 + companions], position, plan.choice)
    is_sound = True
    for op in timing.placed[position : timing.status[0].placed]:
        is_sound &= timing.slots[op].end < NEVER and exceeded_wait(data, timing, op) == 0
    return is_sound


@step
def fill_load(data: ProblemData, rules: Rules, state: Dispatcher, job: int, now: int) -> None:
    """Add to a traveller's operation, which is placed last, those in its queue that fit with it."""
    timing, plan, leader = state.timing, state.plan, state.travellers[job]
    queue, position = state.queues[leader.machine], timing.status[0].placed - 1
    while timing.placed[position] != leader.op:
        position -= 1
    chosen = count = _list_companions(data, rules, state, leader, position, now)
    for op in plan.order[position + 1 : position + 1 + chosen]:
        timing.slots[op].joins = True
    while count:
        undo_to(data, timing, position)
        if place_with(data, state, position, count):
            break
        # Together they need more people, or more unbroken time, than there is.
        count //= 2
        if count == 0:
            undo_to(data, timing, position)
            place_with(data, state, position, 0)
    for op in plan.order[position + 1 : position + 1 + chosen]:
        slot = timing.slots[op]
        slot.joins = plan.joins[op] = slot.is_placed
        if slot.is_placed:
            withdraw(queue, state.waiting, state.travellers, state.outlook[op].traveller)


@inline
def _list_companions(
    data: ProblemData, rules: Rules, state: Dispatcher, leader: Record, position: int, now: int
) -> int:
    """Write them into the plan behind `position`, the most urgent first, and count them."""
    queue, led, heap = state.queues[leader.machine], data.options[leader.option], state.companions
    size = count = 0
    for cell in range(queue.first, queue.first + min(queue.size, LONG_QUEUE)):
        other = state.travellers[state.waiting[cell].item]
        if data.options[other.option].family == led.family:
            key = job_key(rules, other, now, queue.work / queue.bound_for)
            size = push(heap, size, key, state.waiting[cell].item)
    room = data.machines[led.machine].batch_capacity - data.ops[leader.op].size
    work, longest, start = led.work, led.max_duration, state.timing.slots[leader.op].start
    while size:
        other = state.travellers[heap[0].item]
        size = pop(heap, size)
        own, takes = data.options[other.option], data.ops[other.op].size
        fits = takes <= room and max(work, own.work) <= min(longest, own.max_duration)
        if fits and _has_material(data, state, other.op, start):
            room, work, longest = room - takes, max(work, own.work), min(longest, own.max_duration)
            count += 1
            state.plan.order[position + count], state.plan.choice[other.op] = other.op, other.option
    for op in state.plan.order[position + 1 : position + 1 + count]:
        return_material(data, state.timing, op)
    return count


@inline
def _has_material(data: ProblemData, state: Dispatcher, op: int, start: int) -> bool:
    """If so, it stays taken."""
    is_there = take_material(data, state.timing, op) <= start
    if not is_there:
        return_material(data, state.timing, op)
    return is_there
