"""One non-delay pass, from event to event. The rules only choose: the placement rule times.

At each moment, every job that is ready joins a queue before any machine takes from one.
"""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.construct.dispatching.agenda import (
    NOTHING,
    expect_job,
    expect_machine,
    next_moment,
    take_next,
)
from shoploom.solver.construct.dispatching.queues import join, take
from shoploom.solver.construct.dispatching.routing import NEUTRAL_GENE, route
from shoploom.solver.construct.dispatching.state import Dispatcher, JobRule, Rules
from shoploom.solver.papers.genetic.operators import Keys
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.intrinsics import prefetch
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.lanes import clear, commit, probe
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.rule import job_released_at
from shoploom.solver.timing.state import job_lane
from shoploom.solver.timing.working_time import stretch_at


@kernel
def simulate(
    data: ProblemData, rules: Rules, state: Dispatcher, job_genes: Keys, machine_genes: Keys
) -> float:
    """Fill the state's plan and metrics, and return the score. Empty genes leave a rule alone."""
    _reset(data, state)
    placed = now = 0
    while next_moment(state.agenda) < NOTHING:
        now, stirred = max(now, next_moment(state.agenda)), 0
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
        for index in range(stirred):
            placed = _serve(data, rules, state, state.stirred[index], now, placed)
    return evaluate(data, state.timing, state.metrics)


@inline
def _reset(data: ProblemData, state: Dispatcher) -> None:
    clear(data, state.timing)
    for option in range(len(state.barred)):
        state.barred[option] = False
    for op in range(len(state.route)):
        state.route[op] = op
    for index in range(len(data.jobs)):
        job, traveller = data.jobs[index], state.travellers[index]
        traveller.ops_left, traveller.work_left = job.end_op - job.first_op, traveller.all_work
        traveller.waiting_for = job.end_before - job.first_before
        if traveller.waiting_for == 0:
            expect_job(state.agenda, index, max(job.ready_at, job.leaves_at))
    for machine in range(len(data.machines)):
        state.queues[machine].work, state.queues[machine].tickets = 0.0, 0
        _occupy(state, machine, data.machines[machine].free_at, NONE)


@inline
def _occupy(state: Dispatcher, machine: int, until: int, hands_on: int) -> None:
    queue = state.queues[machine]
    queue.is_busy, queue.busy_until, queue.hands_on = True, until, hands_on
    expect_machine(state.agenda, machine, until)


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
    """Send a job on, unless it is under way already, and tell whether it is at its machine."""
    traveller, timing = state.travellers[job], state.timing
    if traveller.is_in_transit:
        traveller.is_in_transit = False
        return True
    route(data, rules, state, machine_genes, job, now)
    traveller.gene = job_genes[traveller.op] if len(job_genes) else NEUTRAL_GENE
    if rules.job == JobRule.RANDOM:
        traveller.lot = state.lots[traveller.op]
    arrives_at = data.ops[traveller.op].not_before
    if data.default_transport != NONE:
        before = timing.slots[timing.last[job_lane(data, job)]]
        transport = transport_time(data, before.site, data.options[traveller.option].site)
        arrives_at = max(arrives_at, before.end + before.wait_after + transport)
    _prefetch_next(data, state, machine_genes, traveller.op)
    if arrives_at <= now:
        return True
    traveller.is_in_transit = True
    expect_job(state.agenda, job, arrives_at)
    return False


@inline
def _prefetch_next(data: ProblemData, state: Dispatcher, machine_genes: Keys, op: int) -> None:
    """Jobs take turns, so the processor cannot tell by itself what each will need next."""
    prefetch(state.timing.slots, op)
    prefetch(state.timing.slots, op + 1)
    prefetch(data.ops, op + 2)
    prefetch(data.options, data.ops[op].end_option + 1)
    prefetch(machine_genes, data.ops[op].end_option + 1)


@inline
def _serve(
    data: ProblemData, rules: Rules, state: Dispatcher, machine: int, now: int, placed: int
) -> int:
    """Give a machine work if it is idle, and return how many operations are placed by now."""
    queue = state.queues[machine]
    while queue.size > 0 and not queue.is_busy:
        if not data.machines[machine].always_works:
            opens_at = data.stretches[stretch_at(data, data.machines[machine], now)].start
            if now < opens_at < NEVER:
                _occupy(state, machine, opens_at, NONE)
                break
        job = take(rules, queue, state.waiting, state.travellers, now)
        traveller = state.travellers[job]
        op, option = traveller.op, traveller.option
        traveller.work_left -= traveller.work
        probe(data, state.timing, op, option)
        if state.timing.slots[op].end >= NEVER and not state.barred[option]:
            # The machine's hours have run out, so the job looks for another.
            state.barred[option] = True
            traveller.work_left += state.mean_work[op]
            expect_job(state.agenda, job, now)
            continue
        commit(data, state.timing, op)
        state.plan.order[placed], state.plan.choice[op] = op, option
        _begin(data, state, job, machine)
        return placed + 1
    return placed


@inline
def _begin(data: ProblemData, state: Dispatcher, job: int, machine: int) -> None:
    """Put on the agenda all that follows from a job's newly placed operation."""
    traveller = state.travellers[job]
    slot = state.timing.slots[traveller.op]
    traveller.ops_left -= 1
    goes_straight_on = (traveller.ops_left > 0) & (slot.wait_after == 0)
    _occupy(state, machine, slot.end, job if goes_straight_on else NONE)
    if slot.wait_after > 0 and traveller.ops_left > 0:
        expect_job(state.agenda, job, slot.end + slot.wait_after)
    if traveller.has_followers and traveller.ops_left == 0:
        _release_followers(data, state, job)


@inline
def _release_followers(data: ProblemData, state: Dispatcher, job: int) -> None:
    for follower in data.links[data.jobs[job].first_after : data.jobs[job].end_after]:
        state.travellers[follower].waiting_for -= 1
        if state.travellers[follower].waiting_for == 0:
            released_at = job_released_at(data, state.timing, follower)
            expect_job(state.agenda, follower, max(released_at, data.jobs[follower].leaves_at))
