"""Choosing from a machine's queue."""

import math

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import setup_cost, setup_time
from shoploom.solver.runtime.arrays import NONE, Record, Records
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.rule_tuning.state import MOST_WEIGHED, Dispatcher
from shoploom.solver.timing.lanes import probe
from shoploom.solver.timing.state import job_lane

_MOST_PROBED = 4


@step
def take_best(data: ProblemData, state: Dispatcher, machine: int, cells: Records, now: int) -> int:
    """An option loses merit if it would start late, for want of people or of a long stretch."""
    timing, queue, rule, weighed = state.timing, state.queues[machine], state.rule[0], state.weighed
    count = weigh(data, state, machine, cells, now)
    best, best_value = NONE, -math.inf
    for _ in range(min(count, _MOST_PROBED)):
        cell = 0
        for other in range(1, count):
            cell = other if weighed[other] > weighed[cell] else cell
        value, option = weighed[cell], cells[cell].item
        if value <= best_value:
            break
        op, weighed[cell] = state.offers[option].op, -math.inf
        if not (data.ops[op].is_plain and data.ops[op].pausable):
            timing.slots[op].next_member, timing.slots[op].pushed_to = NONE, 0
            probe(data, timing, op, option)
            slot = timing.slots[op]
            value -= rule.per_idle * max(
                0, slot.setup_start - max(now, state.offers[option].ready_at)
            )
            if slot.end >= NEVER and _is_offered_elsewhere(data, state, op, option):
                state.offers[option].ready_at = NEVER
                queue.size = _remove(cells, queue.size, cell)
                return NONE
        if value > best_value or best == NONE:
            best, best_value = cell, value
    if best == NONE:
        return NONE
    option = int(cells[best].item)
    queue.size = _remove(cells, queue.size, best)
    return option


@inline
def _is_offered_elsewhere(data: ProblemData, state: Dispatcher, op: int, option: int) -> bool:
    for other in range(data.ops[op].first_option, data.ops[op].end_option):
        if other != option and state.offers[other].ready_at < NEVER:
            return True
    return False


@inline
def weigh(data: ProblemData, state: Dispatcher, machine: int, cells: Records, now: int) -> int:
    """Drop what is placed from the top of a queue, and give the rest their values."""
    timing, queue, rule = state.timing, state.queues[machine], state.rule[0]
    cell, kind = 0, timing.slots[timing.last[machine]].kind
    while cell < min(queue.size, MOST_WEIGHED):
        offer = state.offers[cells[cell].item]
        if timing.slots[offer.op].is_placed:
            queue.size = _remove(cells, queue.size, cell)
            continue
        cell += 1
    count = min(queue.size, MOST_WEIGHED)
    for cell in range(count):
        option = data.options[cells[cell].item]
        state.weighed[cell] = _value(
            data, state, rule, state.offers[cells[cell].item], option, kind, now
        )
    return count


@inline
def _value(
    data: ProblemData,
    state: Dispatcher,
    rule: Record,
    offer: Record,
    option: Record,
    kind: int,
    now: int,
) -> float:
    task, operation, timing = state.tasks[offer.op], data.ops[offer.op], state.timing
    ready, slack = offer.ready_at, task.latest_start - now
    if operation.is_open:
        ready = max(ready, timing.slots[timing.last[job_lane(data, operation.job)]].end)
    value = (
        task.merit
        - offer.handicap
        - rule.per_slack * max(0, slack)
        - rule.per_lateness * (slack < 0)
    )
    value -= rule.per_setup * setup_time(data, kind, option.kind)
    value -= rule.per_setup_cost * setup_cost(data, kind, option.kind)
    return float(value - rule.per_wait * max(0, ready - now))


@inline
def _remove(cells: Records, size: int, cell: int) -> int:
    """The last entry only sinks from the hole, so the heap may lose a little of its order."""
    size -= 1
    child = 2 * cell + 1
    while child < size:
        child += child + 1 < size and cells[child + 1].key < cells[child].key
        if cells[size].key <= cells[child].key:
            break
        cells[cell] = cells[child]
        cell, child = child, 2 * child + 1
    cells[cell] = cells[size]
    return size
