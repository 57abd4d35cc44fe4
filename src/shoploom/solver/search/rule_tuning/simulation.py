"""One pass of the rule: a machine that comes free takes the best of all that it could do."""

import math

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.construct.serial import reset_frontier
from shoploom.solver.runtime.arrays import NONE, Records
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.search.rule_tuning.queues import take_best, weigh
from shoploom.solver.search.rule_tuning.state import Dispatcher
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear, give_back
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.ovens import join_load
from shoploom.solver.timing.plan import adopt
from shoploom.solver.timing.readiness import ready_at
from shoploom.solver.timing.rule import choose
from shoploom.solver.timing.state import job_lane
from shoploom.solver.timing.working_time import working_from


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
        cell = 0
        for other in range(1, count):
            cell = other if weighed[other] > weighed[cell] else cell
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
