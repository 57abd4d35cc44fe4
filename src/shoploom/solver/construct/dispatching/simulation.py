"""One non-delay pass, from event to event. The rules only choose: the placement rule times.

At each moment, every traveller that is ready joins a queue before any machine takes from one.
"""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.construct.dispatching.agenda import NOTHING, expect_job, next_moment, take_next
from shoploom.solver.construct.dispatching.progress import send_on
from shoploom.solver.construct.dispatching.queues import join
from shoploom.solver.construct.dispatching.routing import route
from shoploom.solver.construct.dispatching.rules import JobRule, Rules
from shoploom.solver.construct.dispatching.serving import occupy, serve
from shoploom.solver.construct.dispatching.state import NEUTRAL_GENE, Dispatcher, Keys
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.intrinsics import prefetch
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import adopt, time_plan
from shoploom.solver.timing.readiness import ready_at
from shoploom.solver.timing.state import job_lane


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
