"""Timing a move: only the operations whose predecessors changed are placed again."""

from numba.cpython.unsafe.numbers import trailing_zeros

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.annealing.draft import Draft, touch
from shoploom.solver.timing.prices import (
    Prices,
    job_hint,
    job_price,
    operation_price,
    peak_price,
)
from shoploom.solver.timing.rule import place
from shoploom.solver.timing.state import completion, job_lane

HOPELESS = 1e300


@inline
def retime(
    data: ProblemData, draft: Draft, prices: Prices, status: Record, give_up_at: float
) -> tuple[float, float, int, int]:
    """The change of the score and of the hints, and the new makespan and greatest tardiness.

    The change is HOPELESS once it has passed `give_up_at` on the way.
    """
    now, kept = draft.now, draft.kept
    pending = 0
    for index in range(draft.extent[0].touched):
        pending += _mark(draft, draft.touched[index])
    change = hinted = 0.0
    makespan, max_tardiness, peak_fell = status.makespan, status.max_tardiness, False
    word = 0
    while pending:
        while draft.stale[word] == 0:
            word += 1
        op = draft.order[64 * word + trailing_zeros(draft.stale[word])]
        draft.stale[word] &= draft.stale[word] - 1
        touch(draft, op)
        place(data, now, op)
        pending += _mark_followers(data, draft, op) - 1

        slot, index = now.slots[op], data.ops[op].job
        if status.prices_operations:
            change += operation_price(data, prices, op, slot)
            change -= operation_price(data, prices, op, kept.slots[op])
        if slot.job_next == NONE:
            job = data.jobs[index]
            end, was = max(slot.end, job.settled_until), completion(data, kept, index)
            change += job_price(prices, job, end) - job_price(prices, job, was)
            hinted += job_hint(prices, job, end) - job_hint(prices, job, was)
            makespan, max_tardiness = max(makespan, end), max(max_tardiness, end - job.due)
            was_peak = was == status.makespan or 0 < was - job.due == status.max_tardiness
            peak_fell |= was_peak and end < was
            overrun = prices.makespan * (makespan - status.makespan)
            if end >= NEVER or change + hinted + overrun > give_up_at:
                _forget(draft, word, pending)
                return HOPELESS, 0.0, 0, 0
    if peak_fell:
        makespan, max_tardiness = peaks(data, draft)
    if makespan != status.makespan or max_tardiness != status.max_tardiness:
        change += peak_price(data, prices, makespan, max_tardiness)
        change -= peak_price(data, prices, status.makespan, status.max_tardiness)
    return change, hinted, makespan, max_tardiness


@inline
def peaks(data: ProblemData, draft: Draft) -> tuple[int, int]:
    """The makespan and the greatest tardiness."""
    makespan, max_tardiness = (
        int(data.goal.settled[MAKESPAN]),
        int(data.goal.settled[MAX_TARDINESS]),
    )
    for index in range(len(data.jobs)):
        end = completion(data, draft.now, index)
        makespan, max_tardiness = max(makespan, end), max(max_tardiness, end - data.jobs[index].due)
    return makespan, max_tardiness


@inline
def _mark_followers(data: ProblemData, draft: Draft, op: int) -> int:
    slot, before, operation = draft.now.slots[op], draft.kept.slots[op], data.ops[op]
    marked = 0
    if slot.end != before.end or slot.option != before.option:
        marked += _mark(draft, slot.machine_next) + _mark(draft, slot.job_next)
    if slot.job_next == NONE:
        job = data.jobs[operation.job]
        for link in range(job.first_after, job.end_after):
            head = len(data.ops) + job_lane(data, data.links[link])
            marked += _mark(draft, draft.now.slots[head].job_next)
    for need in range(operation.first_need, operation.end_need):
        following = draft.now.holds[need].next
        if following != NONE and _units_changed(data, draft, need):
            marked += _mark(draft, data.needs[following].op)
    return marked


@inline
def _units_changed(data: ProblemData, draft: Draft, need: int) -> bool:
    first, changed = data.needs[need].first_unit, False
    for unit in range(first, first + data.resources[data.needs[need].resource].capacity):
        changed |= draft.now.unit_free_at[unit] != draft.kept.unit_free_at[unit]
    return changed


@inline
def _mark(draft: Draft, slot: int) -> int:
    """Make an operation stale; 1 if it was not."""
    position = NONE if slot == NONE else draft.position[slot]
    if position == NONE:
        return 0
    word, bit = position >> 6, position & 63
    was_stale = (draft.stale[word] >> bit) & 1
    draft.stale[word] |= 1 << bit
    return int(1 - was_stale)


@inline
def _forget(draft: Draft, word: int, pending: int) -> None:
    while pending:
        while draft.stale[word]:
            draft.stale[word] &= draft.stale[word] - 1
            pending -= 1
        word += 1
