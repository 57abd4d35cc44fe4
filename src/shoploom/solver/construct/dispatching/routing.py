"""A traveller's way: to the machine for its next operation, and on once that is placed."""

import math

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import earliest_run, worked_by
from shoploom.solver.constraints.links import ready_at
from shoploom.solver.construct.dispatching.queues import expect_job
from shoploom.solver.construct.dispatching.rules import (
    MachineRule,
    Rules,
    due_date_key,
    load_key,
    with_gene,
)
from shoploom.solver.construct.dispatching.state import Dispatcher, Keys
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.intrinsics import pick
from shoploom.solver.runtime.jit import inline, step

_OPEN_CHOICES = 128
"""An open job chooses among so many of its operations at most, to keep a pass linear."""


@inline
def route(
    data: ProblemData, rules: Rules, state: Dispatcher, machine_genes: Keys, job: int, now: int
) -> None:
    """Settle a traveller's next operation and its option, and add that to its machine's load.

    For an open job the machine rule picks the operation too.
    """
    traveller = state.travellers[job]
    op = traveller.place
    if traveller.is_open:
        op = _bring_forward(data, rules, state, machine_genes, job, now)
    _, work, option = _best_option(data, rules, state, machine_genes, op, now)
    outlook = state.outlook[op]
    traveller.op, traveller.option, traveller.work = op, option, work
    traveller.due, traveller.urgent_from = outlook.due, outlook.urgent_from
    traveller.work_left, traveller.ops_left = work + outlook.work_after, outlook.ops_left
    if traveller.is_open:
        traveller.work_left = work + max(traveller.open_work - outlook.mean_work, 0.0)
        traveller.ops_left = traveller.end_op - traveller.place
    traveller.machine = state.queue_of[option]
    queue = state.queues[traveller.machine]
    queue.work += work
    queue.bound_for += 1


@step
def _bring_forward(
    data: ProblemData, rules: Rules, state: Dispatcher, genes: Keys, job: int, now: int
) -> int:
    """Of the operations that an open job can go to soonest, put the best first in its route."""
    route, first, looked_at = state.route, int(state.travellers[job].place), 0
    best_place, best = first, (2 * NEVER, math.inf, NEVER)
    for place in range(first, state.travellers[job].end_op):
        op = route[place]
        if state.waiting_for[op]:
            continue
        moment = max(now, sets_out_at(data, state, op))
        if data.ops[op].reservation != NONE:
            moment = max(moment, data.ops[op].not_before)
        key, work, _ = _best_option(data, rules, state, genes, op, now)
        if looked_at == 0 or (moment, key, work) < best:
            best_place, best = place, (moment, key, work)
        looked_at += 1
        if looked_at == _OPEN_CHOICES:
            break
    route[first], route[best_place] = route[best_place], route[first]
    return int(route[first])


@inline
def _best_option(
    data: ProblemData, rules: Rules, state: Dispatcher, genes: Keys, op: int, now: int
) -> tuple[float, int, int]:
    """Its key, its work and itself. Of equal keys the least work wins."""
    best_key, best_work, best = math.inf, NEVER, NONE
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        key = _option_key(data, rules, state, genes, op, option, now)
        work = _work_of(data.options[option])
        wins = (key < best_key) | ((key == best_key) & (work < best_work))
        best, best_work = pick(wins, option, best), pick(wins, work, best_work)
        best_key = min(best_key, key)
    return best_key, best_work, best


@inline
def _work_of(option: Record) -> int:
    """At least a tick, as the rules divide by it."""
    return int(max(option.work, 1))


@inline
def _option_key(
    data: ProblemData, rules: Rules, state: Dispatcher, genes: Keys, op: int, option: int, now: int
) -> float:
    """Infinite for an option that does not fit in its machine's working time."""
    machine = data.options[option].machine
    queue = state.queues[machine]
    free_at = max(queue.busy_until, now)
    if state.barred[option]:
        return math.inf
    if queue.has_calendar:
        free_at = _opening_for(data, queue, op, option, free_at)
        if free_at >= NEVER:
            return math.inf
    if rules.machine >= MachineRule.MIN_MAX_SL_RPN_SPT:
        key = due_date_key(rules, queue, state.waiting, state.travellers, now)
    else:
        key = load_key(rules.machine, queue, float(_work_of(data.options[option])), free_at - now)
    if len(genes) == 0:
        return key
    if rules.numbers_machines:
        first, end = data.ops[op].first_option, data.ops[op].end_option
        return key if option == first + int(float(genes[op]) * (end - first)) else 1e300
    return with_gene(key, float(genes[option]), rules.machine >= MachineRule.MAX_MIN_SLACK)


@step
def _opening_for(data: ProblemData, queue: Record, op: int, option: int, free_at: int) -> int:
    """When a machine's hours next let an option start; NEVER if they end before its queue does."""
    machine, work = data.machines[data.options[option].machine], data.options[option].work
    if free_at >= NEVER:
        return free_at
    unbroken = 0 if data.ops[op].pausable else work
    start = earliest_run(data, machine, free_at, free_at, 0, work, unbroken)[1]
    hours_left = worked_by(data, machine, NEVER) - worked_by(data, machine, start)
    return start if queue.work + work <= hours_left else NEVER


@step
def sets_out_at(data: ProblemData, state: Dispatcher, op: int) -> int:
    """When a machine is chosen for an operation whose predecessors are placed.

    That is before its transport. Where batches go ahead, it is when the first can be there.
    """
    operation = data.ops[op]
    if state.outlook[op].skips_queue:
        return 0
    if operation.overlaps:
        moment = NEVER
        for option in range(operation.first_option, operation.end_option):
            moment = min(moment, ready_at(data, state.timing, op, data.options[option].site))
        return moment
    return predecessors_done_at(data, state.timing, op)


@inline
def predecessors_done_at(data: ProblemData, timing: Timing, op: int) -> int:
    """With their lags, but before any transport, which depends on the machine."""
    operation = data.ops[op]
    moment = int(operation.ready_at)
    for index in range(operation.first_arc, operation.end_arc):
        arc = data.arcs[index]
        moment = max(moment, timing.slots[arc.source].end + arc.lag)
    return min(moment, NEVER)


@step
def send_on(data: ProblemData, state: Dispatcher, job: int, handed_on_at: int) -> bool:
    """Put a traveller on the agenda, or block it.

    True if it is ready at `handed_on_at`: then it is left to the machine's event at that time.
    """
    traveller = state.travellers[job]
    moment = NONE
    for place in range(
        traveller.place, traveller.end_op if traveller.is_open else traveller.place + 1
    ):
        if state.waiting_for[state.route[place]] == 0:
            ready = max(traveller.free_at, sets_out_at(data, state, state.route[place]))
            moment = ready if moment == NONE else min(moment, ready)
            if moment == traveller.free_at:
                break
    traveller.is_blocked = moment == NONE
    if moment == NONE:
        return False
    if moment != handed_on_at:
        expect_job(state.agenda, job, moment)
    return moment == handed_on_at


@step
def move_on(data: ProblemData, state: Dispatcher, op: int, handed_on_at: int) -> bool:
    """After an operation is placed. As `send_on`, for its traveller."""
    operation, job = data.ops[op], state.outlook[op].traveller
    traveller = state.travellers[job]
    for index in data.out_arcs[operation.first_out : operation.end_out]:
        _count_off(data, state, data.arcs[index].target)
    traveller.place += 1
    if traveller.place == traveller.end_op:
        return False
    if traveller.is_open:
        traveller.open_work -= state.outlook[op].mean_work
        traveller.free_at = state.timing.slots[op].end + operation.wait_after
    elif state.timing.slots[op + 1].is_placed:
        return False
    return send_on(data, state, job, handed_on_at)


@inline
def _count_off(data: ProblemData, state: Dispatcher, op: int) -> None:
    state.waiting_for[op] -= 1
    job = state.outlook[op].traveller
    if state.waiting_for[op] == 0 and state.travellers[job].is_blocked:
        send_on(data, state, job, NONE)
