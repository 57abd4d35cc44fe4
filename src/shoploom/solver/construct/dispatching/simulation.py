"""One non-delay pass, from event to event. The rules only choose: the placement rule times.

At each moment, every traveller that is ready joins a queue before any machine takes from one.
"""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import job_lane
from shoploom.solver.constraints.calendars import stretch_at
from shoploom.solver.constraints.links import ready_at, transport_time
from shoploom.solver.constraints.stock import return_material, take_material
from shoploom.solver.constraints.waits import exceeded_wait
from shoploom.solver.construct.dispatching.queues import (
    LONG_QUEUE,
    NOTHING,
    expect_job,
    expect_machine,
    join,
    next_moment,
    take,
    take_next,
    withdraw,
)
from shoploom.solver.construct.dispatching.routing import move_on, route, send_on
from shoploom.solver.construct.dispatching.rules import JobRule, Rules, job_key
from shoploom.solver.construct.dispatching.state import NEUTRAL_GENE, Dispatcher, Keys
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.intrinsics import prefetch
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import append, append_plain, clear, undo_to
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import adopt, time_plan


@kernel
def simulate(
    data: ProblemData, rules: Rules, state: Dispatcher, job_genes: Keys, machine_genes: Keys
) -> float:
    """Fill the state's plan and metrics, and return the score. Empty genes leave a rule alone."""
    _reset(data, state)
    now = 0
    while next_moment(state.agenda) < NOTHING:
        now, stirred = max(now, next_moment(state.agenda)), 1
        while next_moment(state.agenda) <= now:
            is_machine, subject = take_next(state.agenda)
            job = subject
            if is_machine:
                queue = state.queues[subject]
                job, queue.is_busy, state.stirred[stirred] = queue.hands_on, False, subject
                stirred += queue.size > 0
            if job != NONE and _arrives(data, rules, state, job_genes, machine_genes, job, now):
                machine = state.stirred[stirred] = state.travellers[job].machine
                join(rules, state.queues[machine], state.waiting, state.travellers, job, now)
                stirred += not state.queues[machine].is_busy
        # The last queue, of the work that waits for no turn, is served first.
        state.stirred[0] = len(state.queues) - 1
        for index in range(0 if state.needs_retiming else 1, stirred):
            serve(data, rules, state, state.stirred[index], now)
    if state.needs_retiming:
        time_plan(data, state.timing, state.plan)
    return evaluate(data, state.timing, state.metrics)


@inline
def _reset(data: ProblemData, state: Dispatcher) -> None:
    plan = state.plan
    for op in range(len(plan.joins)):
        plan.joins[op] = False
    if len(plan.joins) or state.needs_retiming:
        adopt(data, state.timing, plan)
    clear(data, state.timing)
    for option in range(len(state.barred)):
        state.barred[option] = False
    for op in range(len(data.ops)):
        state.route[op], plan.choice[op] = op, NONE
        state.waiting_for[op] = state.outlook[op].arc_count
    for job in range(len(state.travellers)):
        traveller = state.travellers[job]
        traveller.place, traveller.open_work = traveller.first_op, traveller.all_work
        traveller.free_at, traveller.trials_left = 0, state.trials
        if traveller.is_open:
            traveller.free_at = data.jobs[data.ops[traveller.first_op].job].leaves_at
        send_on(data, state, job, NONE)
    for machine in range(len(state.queues)):
        queue = state.queues[machine]
        queue.work, queue.tickets, queue.busy_until = 0.0, 0, 0
        if machine < len(data.machines):
            occupy(state, machine, data.machines[machine].free_at, NONE)


@inline
def _arrives(
    data: ProblemData,
    rules: Rules,
    state: Dispatcher,
    job_genes: Keys,
    machine_genes: Keys,
    job: int,
    now: int,
) -> bool:
    """Send a traveller on, unless it is under way already, and tell whether it is there."""
    traveller = state.travellers[job]
    if traveller.is_in_transit:
        traveller.is_in_transit = False
        return True
    route(data, rules, state, machine_genes, job, now)
    op = traveller.op
    traveller.gene = job_genes[op] if len(job_genes) else NEUTRAL_GENE
    if rules.job == JobRule.RANDOM:
        traveller.lot = state.lots[op]
    arrives_at = data.ops[op].not_before
    if data.default_transport != NONE or not data.ops[op].is_plain:
        arrives_at = _arrival(data, state, op, data.options[traveller.option].site)
    _prefetch_next(data, state, machine_genes, op)
    if arrives_at <= now or state.outlook[op].skips_queue:
        return True
    traveller.is_in_transit = True
    expect_job(state.agenda, job, arrives_at)
    return False


@step
def _arrival(data: ProblemData, state: Dispatcher, op: int, site: int) -> int:
    timing, operation = state.timing, data.ops[op]
    moment = max(ready_at(data, timing, op, site), operation.not_before)
    if operation.is_open:
        before = timing.slots[timing.last[job_lane(data, operation.job)]]
        leaves_at = max(before.end, state.travellers[state.outlook[op].traveller].free_at)
        moment = max(moment, leaves_at + transport_time(data, before.site, site))
    return int(moment)


@inline
def _prefetch_next(data: ProblemData, state: Dispatcher, machine_genes: Keys, op: int) -> None:
    """Jobs take turns, so the processor cannot tell by itself what each will need next."""
    prefetch(state.timing.slots, op)
    prefetch(state.timing.slots, op + 1)
    prefetch(state.outlook, op + 1)
    prefetch(data.ops, op + 2)
    prefetch(data.options, data.ops[op].end_option + 1)
    prefetch(machine_genes, data.ops[op].end_option + 1)


@inline
def serve(data: ProblemData, rules: Rules, state: Dispatcher, machine: int, now: int) -> None:
    """An idle machine takes work from its queue."""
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
