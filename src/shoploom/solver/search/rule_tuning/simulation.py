"""One pass of the rule: a machine that comes free takes the best of all that it could do."""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing, choose, job_lane, new_timing
from shoploom.solver.constraints.calendars import working_from
from shoploom.solver.constraints.links import ready_at
from shoploom.solver.constraints.ovens import join_load
from shoploom.solver.constraints.setups import setup_cost, setup_time
from shoploom.solver.construct.serial import Frontier, new_frontier, reset_frontier
from shoploom.solver.runtime.arrays import NONE, Reals, Record, Records, ranges, record, table
from shoploom.solver.runtime.heap import new_heap, pop, push, remove
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.search.rule_tuning.tuning import TUNING
from shoploom.solver.search.tables import option_owners
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear, give_back, probe
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Plan, adopt, new_plan

TASK = record(ticks="latest_start", reals="merit")
"""What the rule knows of an operation: its worth, as a logarithm, and when it becomes urgent."""

OFFER = record(ticks="ready_at", reals="handicap", indexes="op")
"""An option in its machine's queue. The handicap is for being slower or costlier than others."""

QUEUE = record(ticks="wakes_at", indexes="first_cell end_cell size")


RULE = record(
    ticks="look_ahead", reals="per_slack per_setup per_setup_cost per_wait per_idle per_lateness"
)
"""What each tick, or unit of cost, takes off an option's merit. An operation is offered to its
machines `look_ahead` before it is ready."""


@bundle
class Dispatcher(NamedTuple):
    timing: Timing
    plan: Plan
    frontier: Frontier
    rule: Records
    tasks: Records
    offers: Records
    queues: Records
    cells: Records
    """Each machine's queue, a heap of options by their merit when they came."""
    events: Records
    """A heap of operations that arrive and, numbered after them, machines that wake."""
    weighed: Reals
    """The values of the options at the top of a queue."""
    metrics: Reals


def new_dispatcher(data: ProblemData) -> Dispatcher:
    room = np.bincount(data.options["machine"], minlength=len(data.machines)) + 1
    return Dispatcher(
        timing=new_timing(data),
        plan=new_plan(data),
        frontier=new_frontier(data),
        rule=np.zeros(2, RULE),
        tasks=np.zeros(len(data.ops), TASK),
        offers=table(OFFER, len(data.options), op=option_owners(data)),
        queues=table(QUEUE, len(room), **ranges(room, "cell")),
        cells=new_heap(int(room.sum())),
        events=new_heap(len(data.ops) + len(data.options) + len(data.machines)),
        weighed=np.zeros(TUNING.most_weighed),
        metrics=np.zeros(METRIC_COUNT),
    )


@kernel
def dispatch(data: ProblemData, state: Dispatcher) -> float:
    """Fill the state's plan and metrics, and return the score."""
    timing, events, count = state.timing, state.events, len(data.ops)
    adopt(data, timing, state.plan)
    clear(data, timing)
    reset_frontier(data, state.frontier)
    size = 0
    for machine in range(len(data.machines)):
        state.queues[machine].size, state.queues[machine].wakes_at = 0, NONE
    for op in range(count):
        state.plan.choice[op] = NONE
        if state.frontier.waiting_for[op] == 0:
            size = _announce(data, state, size, op)
    while size > 0:
        now, subject = int(events[0].key), events[0].item
        size = pop(events, size)
        if subject < count:
            size = _offer(data, state, size, subject, now)
        else:
            size = _serve(data, state, size, subject - count)
    return evaluate(data, timing, state.metrics)


@inline
def _announce(data: ProblemData, state: Dispatcher, size: int, op: int) -> int:
    operation, soonest = data.ops[op], NEVER
    for option in range(operation.first_option, operation.end_option):
        ready = max(
            ready_at(data, state.timing, op, data.options[option].site), operation.not_before
        )
        state.offers[option].ready_at, soonest = ready, min(soonest, ready)
    # Half a tick early, so that it is in the queues before a machine chooses at that moment.
    return push(state.events, size, soonest - state.rule[0].look_ahead - 0.5, op)


@inline
def _offer(data: ProblemData, state: Dispatcher, size: int, op: int, now: int) -> int:
    rule, task = state.rule[0], state.tasks[op]
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        machine, offer = data.options[option].machine, state.offers[option]
        queue = state.queues[machine]
        merit = task.merit - offer.handicap - rule.per_slack * max(0, task.latest_start - now) / 2
        queue.size = push(state.cells[queue.first_cell :], queue.size, -merit, option)
        if queue.wakes_at == NONE:
            size = _wake(data, state, size, machine, offer.ready_at)
    return size


@inline
def _wake(data: ProblemData, state: Dispatcher, size: int, machine: int, moment: int) -> int:
    timing, lane = state.timing, data.machines[machine]
    moment = min(NEVER, max(moment, timing.slots[timing.last[machine]].end))
    state.queues[machine].wakes_at = working_from(data, lane, moment)[0]
    return push(state.events, size, float(state.queues[machine].wakes_at), len(data.ops) + machine)


@inline
def _serve(data: ProblemData, state: Dispatcher, size: int, machine: int) -> int:
    timing, queue = state.timing, state.queues[machine]
    now, cells = queue.wakes_at, state.cells[queue.first_cell :]
    if timing.slots[timing.last[machine]].end > now and now < NEVER:
        # Work that had to follow soon on another machine's has taken it meanwhile.
        return _wake(data, state, size, machine, now)
    option = take_best(data, state, machine, cells, now)
    if option != NONE:
        size = _place(data, state, size, option)
        if data.machines[machine].batch_capacity:
            size = _fill_load(data, state, size, machine, cells, now)
    if queue.size == 0:
        queue.wakes_at = NONE
        return size
    return _wake(data, state, size, machine, now)


@step
def _place(data: ProblemData, state: Dispatcher, size: int, option: int) -> int:
    timing, plan, op = state.timing, state.plan, state.offers[option].op
    count = timing.status[0].placed
    plan.order[count], plan.choice[op] = op, option
    place_entry(data, timing, plan.order[: count + 1], count, plan.choice)
    for position in range(count, timing.status[0].placed):
        op = plan.order[position] = timing.placed[position]
        plan.choice[op] = timing.slots[op].option
        for index in data.out_arcs[data.ops[op].first_out : data.ops[op].end_out]:
            target = data.arcs[index].target
            state.frontier.waiting_for[target] -= 1
            if state.frontier.waiting_for[target] == 0 and not timing.slots[target].is_placed:
                size = _announce(data, state, size, target)
    return size


@step
def _fill_load(
    data: ProblemData, state: Dispatcher, size: int, machine: int, cells: Records, now: int
) -> int:
    """Add the best of those waiting that fit the load just placed."""
    timing, weighed = state.timing, state.weighed
    count = weigh(data, state, machine, cells, now)
    for _ in range(count):
        cell = _greatest(weighed, count)
        option, weighed[cell] = cells[cell].item, -math.inf
        op = state.offers[option].op
        slot = timing.slots[op]
        if not slot.is_placed:
            slot.next_member, slot.pushed_to = NONE, 0
            choose(data, slot, option)
            if data.ops[op].is_open:
                slot.job_prev = timing.last[job_lane(data, data.ops[op].job)]
            if join_load(data, timing, op):
                give_back(data, timing, op)
                size = _place(data, state, size, option)
    return size


@step
def take_best(data: ProblemData, state: Dispatcher, machine: int, cells: Records, now: int) -> int:
    """An option loses merit if it would start late, for want of people or of a long stretch."""
    timing, queue, rule, weighed = state.timing, state.queues[machine], state.rule[0], state.weighed
    count = weigh(data, state, machine, cells, now)
    best, best_value = NONE, -math.inf
    for _ in range(min(count, TUNING.most_probed)):
        cell = _greatest(weighed, count)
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
                queue.size = remove(cells, queue.size, cell)
                return NONE
        if value > best_value or best == NONE:
            best, best_value = cell, value
    if best == NONE:
        return NONE
    option = int(cells[best].item)
    queue.size = remove(cells, queue.size, best)
    return option


@inline
def _greatest(values: Reals, count: int) -> int:
    cell = 0
    for other in range(1, count):
        cell = other if values[other] > values[cell] else cell
    return cell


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
    while cell < min(queue.size, TUNING.most_weighed):
        offer = state.offers[cells[cell].item]
        if timing.slots[offer.op].is_placed:
            queue.size = remove(cells, queue.size, cell)
            continue
        cell += 1
    count = min(queue.size, TUNING.most_weighed)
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
