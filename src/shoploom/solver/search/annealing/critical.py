"""Which operations hold up the jobs that cost something."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.options import has_choice
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import Rng, below
from shoploom.solver.search.annealing.draft import Draft
from shoploom.solver.timing.prices import Prices, job_hint, job_price
from shoploom.solver.timing.state import completion, job_lane


@step
def trace_critical(
    data: ProblemData, draft: Draft, prices: Prices, status: Record, rng: Rng, path: Indexes
) -> int:
    """List the operations that wait for other work on the way to a costly job's end."""
    job = below(rng, len(data.jobs))
    for _ in range(min(len(data.jobs), 64)):
        if _is_costly(data, draft, prices, status, job):
            break
        job = below(rng, len(data.jobs))
    op, count = draft.now.last[job_lane(data, job)], 0
    while 0 <= op < len(data.ops) and count < len(path):
        held_by = blocker(data, draft, op)
        can_move = has_choice(data, op) or data.jobs[data.ops[op].job].is_open
        if can_move or held_by != draft.now.slots[op].job_prev:
            path[count] = op
            count += 1
        op = held_by
    return count


@inline
def _is_costly(data: ProblemData, draft: Draft, prices: Prices, status: Record, index: int) -> bool:
    job, end = data.jobs[index], completion(data, draft.now, index)
    return bool(
        job_price(prices, job, end) > 0
        or job_hint(prices, job, end) > 0
        or (prices.makespan + prices.idle > 0 and end == status.makespan)
    )


@inline
def blocker(data: ProblemData, draft: Draft, op: int) -> int:
    """The slot whose end decides when an operation starts."""
    slots, operation = draft.now.slots, data.ops[op]
    slot = slots[op]
    held_by, earlier = slot.job_prev, slots[slot.job_prev]
    latest = earlier.end + earlier.wait_after + transport_time(data, earlier.site, slot.site)
    if slot.job_prev >= len(data.ops):
        job = data.jobs[operation.job]
        latest = max(latest, job.ready_at)
        for link in range(job.first_before, job.end_before):
            last = draft.now.last[job_lane(data, data.links[link])]
            if slots[last].end >= latest:
                held_by, latest = last, slots[last].end
    if data.machines[slot.machine].anticipatory:
        latest -= slot.setup
    if slots[slot.machine_prev].end >= latest and slot.machine_prev < len(data.ops):
        held_by, latest = slot.machine_prev, slots[slot.machine_prev].end
    for need in range(operation.first_need, operation.end_need):
        previous = draft.now.holds[need].prev
        free_at = draft.now.unit_free_at[data.needs[previous].first_unit]
        if free_at > latest:
            while data.needs[previous].op != NONE and slots[data.needs[previous].op].end != free_at:
                previous = draft.now.holds[previous].prev
            held_by, latest = data.needs[previous].op, free_at
    return int(held_by)
