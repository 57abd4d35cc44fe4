"""One non-delay pass, from event to event. The rules only choose: the placement rule times.

At each moment, every job that is ready joins a queue before any machine takes from one.
"""

from shoploom.solver.arrays import Records
from shoploom.solver.dispatching.queues import join, take
from shoploom.solver.dispatching.routing import NEUTRAL_GENE, route
from shoploom.solver.dispatching.state import Dispatcher, Rules
from shoploom.solver.genetic.operators import Keys
from shoploom.solver.heap import pop, push
from shoploom.solver.jit import inline, kernel, step
from shoploom.solver.objective import evaluate
from shoploom.solver.placement.decoding import clear, commit, probe
from shoploom.solver.placement.rule import job_released_at
from shoploom.solver.placement.timing import job_lane
from shoploom.solver.placement.working_time import stretch_at
from shoploom.solver.shop.model import NEVER, Shop
from shoploom.solver.shop.pairs import transport_time

# An event's item is `subject << 3 | kind`.
_FINISHED = 0
"""A job's operation ends: its machine is free and the job is ready."""
_READY = 1
_RELEASED = 2
"""Its subject is a place in `releases`. Only the next is an event, which keeps the heap small."""
_ARRIVED = 3
_FREED = 4
"""Its subject is a machine."""


@kernel
def simulate(
    shop: Shop, rules: Rules, state: Dispatcher, job_genes: Keys, machine_genes: Keys
) -> float:
    """Fill the state's plan and metrics, and return the score. Empty genes leave a rule alone."""
    pending, placed, now = _reset(shop, state), 0, 0.0
    events = state.events
    while pending > 0:
        now, stirred = max(now, events[0].key), 0
        while pending > 0 and events[0].key <= now:
            kind, subject = events[0].item & 7, events[0].item >> 3
            pending = pop(events, pending)
            if kind == _RELEASED:
                pending = _expect_release(shop, state, pending, subject + 1)
                subject = state.releases[subject]
            elif kind in (_FINISHED, _FREED):
                state.stirred[stirred] = subject if kind == _FREED else _at(shop, state, subject)
                stirred += 1
                if kind == _FREED:
                    continue
            if kind != _ARRIVED:
                route(shop, rules, state, machine_genes, subject, now)
                arrives_at = _set_out(shop, state, job_genes, subject, now)
                if arrives_at > now:
                    pending = _expect(events, pending, arrives_at, _ARRIVED, subject)
                    continue
            machine = state.stirred[stirred] = _at(shop, state, subject)
            stirred += 1
            join(rules, state.queues[machine], state.waiting, state.travellers, subject, now)
        for machine in state.stirred[:stirred]:
            pending, placed = _serve(shop, rules, state, machine, now, pending, placed)
    return evaluate(shop, state.timing, state.metrics)


@inline
def _expect(events: Records, pending: int, moment: float, kind: int, subject: int) -> int:
    return push(events, pending, float(moment), subject << 3 | kind)


@inline
def _at(shop: Shop, state: Dispatcher, job: int) -> int:
    return int(shop.options[state.travellers[job].option].machine)


@inline
def _reset(shop: Shop, state: Dispatcher) -> int:
    clear(shop, state.timing)
    for option in range(len(state.barred)):
        state.barred[option] = False
    for index in range(len(shop.jobs)):
        job, traveller = shop.jobs[index], state.travellers[index]
        traveller.ops_left = job.end_op - job.first_op
        traveller.waiting_for = job.end_before - job.first_before
        work = 0.0
        for op in range(job.first_op, job.end_op):
            state.route[op] = op
            work += state.mean_work[op]
        traveller.work_left = work
    pending = _expect_release(shop, state, 0, 0)
    for machine in range(len(shop.machines)):
        queue = state.queues[machine]
        queue.work, queue.tickets, queue.busy_until = 0.0, 0, shop.machines[machine].free_at
        if queue.busy_until > 0:
            pending = _expect(state.events, pending, queue.busy_until, _FREED, machine)
    return pending


@inline
def _expect_release(shop: Shop, state: Dispatcher, pending: int, place: int) -> int:
    if place == len(state.releases):
        return pending
    job = shop.jobs[state.releases[place]]
    return _expect(state.events, pending, max(job.ready_at, job.leaves_at), _RELEASED, place)


@inline
def _set_out(shop: Shop, state: Dispatcher, job_genes: Keys, job: int, now: float) -> float:
    """When a job that has just been routed can be taken by its machine."""
    traveller, timing = state.travellers[job], state.timing
    traveller.gene = job_genes[traveller.op] if len(job_genes) else NEUTRAL_GENE
    traveller.lot = state.lots[traveller.op]
    before = timing.slots[timing.last[job_lane(shop, job)]]
    transport = transport_time(shop, before.site, shop.options[traveller.option].site)
    arrives_at = max(before.end + before.wait_after + transport, shop.ops[traveller.op].not_before)
    return max(now, float(arrives_at))


@inline
def _serve(
    shop: Shop, rules: Rules, state: Dispatcher, machine: int, now: float, pending: int, placed: int
) -> tuple[int, int]:
    """Give a machine work if it is idle. Returns the new counts of events and of operations."""
    queue, timing = state.queues[machine], state.timing
    while (queue.size > 0) & (queue.busy_until <= now):
        if not shop.machines[machine].always_works:
            opens_at = float(
                shop.stretches[stretch_at(shop, shop.machines[machine], int(now))].start
            )
            if now < opens_at < NEVER:
                queue.busy_until = opens_at
                return _expect(state.events, pending, opens_at, _FREED, machine), placed
        job = take(rules, queue, state.waiting, state.travellers, now)
        traveller = state.travellers[job]
        op, option = traveller.op, traveller.option
        traveller.work_left -= traveller.work
        probe(shop, timing, op, option)
        if timing.slots[op].end >= NEVER and not state.barred[option]:
            state.barred[option] = True
            traveller.work_left += state.mean_work[op]
            pending = _expect(state.events, pending, now, _READY, job)
            continue
        commit(shop, timing, op)
        state.plan.order[placed], state.plan.choice[op] = op, option
        placed += 1
        traveller.ops_left -= 1
        queue.busy_until = timing.slots[op].end
        pending = _expect_end(shop, state, pending, job, machine, now)
    return pending, placed


@inline
def _expect_end(
    shop: Shop, state: Dispatcher, pending: int, job: int, machine: int, now: float
) -> int:
    traveller = state.travellers[job]
    slot = state.timing.slots[traveller.op]
    if traveller.ops_left > 0 and slot.wait_after == 0:
        return _expect(state.events, pending, slot.end, _FINISHED, job)
    if slot.end > now:
        pending = _expect(state.events, pending, slot.end, _FREED, machine)
    if traveller.ops_left > 0:
        return _expect(state.events, pending, slot.end + slot.wait_after, _READY, job)
    if shop.jobs[job].first_after < shop.jobs[job].end_after:
        return _expect_followers(shop, state, pending, job)
    return pending


@step
def _expect_followers(shop: Shop, state: Dispatcher, pending: int, job: int) -> int:
    for follower in shop.links[shop.jobs[job].first_after : shop.jobs[job].end_after]:
        state.travellers[follower].waiting_for -= 1
        if state.travellers[follower].waiting_for == 0:
            released_at = job_released_at(shop, state.timing, follower)
            ready_at = max(released_at, shop.jobs[follower].leaves_at)
            pending = _expect(state.events, pending, ready_at, _READY, follower)
    return pending
