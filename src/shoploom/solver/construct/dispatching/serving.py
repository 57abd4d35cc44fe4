"""An idle machine takes work from its queue."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.construct.dispatching.agenda import expect_job, expect_machine
from shoploom.solver.construct.dispatching.progress import move_on
from shoploom.solver.construct.dispatching.queues import take
from shoploom.solver.construct.dispatching.rules import Rules
from shoploom.solver.construct.dispatching.state import Dispatcher
from shoploom.solver.construct.dispatching.trial import fill_load, place_with
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.lanes import append, append_plain, undo_to
from shoploom.solver.timing.working_time import stretch_at


@inline
def serve(data: ProblemData, rules: Rules, state: Dispatcher, machine: int, now: int) -> None:
    queue = state.queues[machine]
    while queue.size > 0 and not queue.is_busy:
        if queue.has_calendar:
            opens_at = data.stretches[stretch_at(data, data.machines[machine], now)].start
            if now < opens_at < NEVER:
                occupy(state, machine, opens_at, NONE)
                break
        job = take(rules, queue, state.waiting, state.travellers, now)
        if state.outlook[state.travellers[job].op].is_routine:
            _begin_routine(data, state, job, machine, now)
        else:
            _begin(data, rules, state, job, now)


@inline
def occupy(state: Dispatcher, machine: int, until: int, hands_on: int) -> None:
    queue = state.queues[machine]
    queue.is_busy, queue.hands_on = True, hands_on
    queue.busy_until = max(queue.busy_until, until)
    expect_machine(state.agenda, machine, until)


@inline
def _begin_routine(data: ProblemData, state: Dispatcher, job: int, machine: int, now: int) -> None:
    timing, traveller = state.timing, state.travellers[job]
    op, option, position = traveller.op, traveller.option, timing.status[0].placed
    if data.ops[op].is_plain and not state.plan.fills_gaps:
        append_plain(data, timing, op, option)
    else:
        append(data, timing, op, option)
    end = timing.slots[op].end
    if end >= NEVER and not state.barred[option]:
        _look_elsewhere(data, state, job, position, now)
        return
    state.plan.order[position], state.plan.choice[op] = op, option
    if state.outlook[op].goes_straight_on:
        traveller.place += 1
    elif not move_on(data, state, op, end):
        job = NONE
    occupy(state, machine, end, job)


@step
def _begin(data: ProblemData, rules: Rules, state: Dispatcher, job: int, now: int) -> None:
    timing, plan, traveller = state.timing, state.plan, state.travellers[job]
    op, machine, position = traveller.op, traveller.machine, timing.status[0].placed
    slot, outlook, queue = timing.slots[op], state.outlook[op], state.queues[machine]
    plan.order[position], plan.choice[op] = op, NONE if outlook.skips_queue else traveller.option
    is_sound = place_with(data, state, position, 0)
    if not (is_sound or outlook.skips_queue or state.barred[traveller.option]):
        _look_elsewhere(data, state, job, position, now)
        return
    if outlook.may_stand_back and now < slot.setup_start < NEVER and _may_try_again(state, job):
        _look_again(data, state, job, position, slot.setup_start)
        return
    if is_sound and queue.size and not queue.is_unlimited and data.machines[machine].batch_capacity:
        fill_load(data, rules, state, job, now)
    hands_on = NONE
    for index in range(position, timing.status[0].placed):
        placed = plan.order[index] = timing.placed[index]
        own = timing.slots[placed]
        plan.choice[placed] = own.option
        state.travellers[state.outlook[placed].traveller].trials_left = state.trials
        if own.leader != NONE and not state.queues[own.machine].is_unlimited:
            lane = state.queues[own.machine]
            lane.busy_until = max(lane.busy_until, own.end)
        with_machine = placed == op and not queue.is_unlimited
        if move_on(data, state, placed, slot.end if with_machine else NONE):
            hands_on = job
    if not queue.is_unlimited:
        occupy(state, machine, slot.end, hands_on)


@inline
def _may_try_again(state: Dispatcher, job: int) -> bool:
    """Work for a deadline or a pin keeps its turn, once it is urgent."""
    traveller = state.travellers[job]
    is_urgent = state.timing.slots[traveller.op].start >= traveller.urgent_from
    traveller.trials_left -= 1
    return bool(traveller.trials_left >= 0 and not is_urgent)


@inline
def _look_elsewhere(
    data: ProblemData, state: Dispatcher, job: int, position: int, now: int
) -> None:
    state.barred[state.travellers[job].option] = True
    _look_again(data, state, job, position, now)


@inline
def _look_again(data: ProblemData, state: Dispatcher, job: int, position: int, at: int) -> None:
    """Take back what was just placed. The traveller is given a machine afresh, at a moment."""
    undo_to(data, state.timing, position)
    expect_job(state.agenda, job, at)
