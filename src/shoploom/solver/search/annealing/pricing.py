"""Timing the order from some position on, and adding up what it costs."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import setup_cost, setup_time
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.annealing.state import Walk
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import undo_to
from shoploom.solver.timing.objective import EXCESS_FACTOR, exceeded_wait
from shoploom.solver.timing.prices import Prices, job_hint, job_price, operation_price, peak_price
from shoploom.solver.timing.state import completion
from shoploom.solver.timing.working_time import worked_by

HOPELESS = 1e300


@inline
def rewind(data: ProblemData, walk: Walk, position: int) -> None:
    status = walk.status[0]
    if position < status.timed:
        undo_to(data, walk.timing, walk.totals[position].placed)
        status.timed = position


@step
def time_until(
    data: ProblemData, walk: Walk, prices: Prices, end: int, compare_from: int, give_up_at: float
) -> bool:
    """False once, from `compare_from` on, the total is so much above the kept one."""
    timing, status, order = walk.timing, walk.status[0], walk.order[:end]
    total = walk.totals[status.timed]
    price, hint, makespan, max_tardiness = (
        total.price,
        total.hint,
        total.makespan,
        total.max_tardiness,
    )
    placed = int(total.placed)
    for position in range(status.timed, end):
        place_entry(data, timing, order, position, walk.choice)
        status.entries += 1
        for op in timing.placed[placed : timing.status[0].placed]:
            slot, operation = timing.slots[op], data.ops[op]
            placed += 1
            price += operation_price(data, prices, op, slot)
            price += prices.overdue * EXCESS_FACTOR * exceeded_wait(data, timing, op)
            price += HOPELESS * (slot.end >= NEVER)
            hint += exit_price(data, walk.op_exits[op], slot.end, 0)
            if operation.is_last and _completes_job(data, walk, operation.job):
                job, done_at = data.jobs[operation.job], completion(data, timing, operation.job)
                price += job_price(prices, job, done_at)
                hint += job_hint(prices, job, done_at)
                makespan, max_tardiness = (
                    max(makespan, done_at),
                    max(max_tardiness, done_at - job.due),
                )
        total = walk.totals[position + 1]
        total.price, total.hint, total.placed = price, hint, placed
        total.makespan, total.max_tardiness = makespan, max_tardiness
        kept = walk.kept_totals[position + 1]
        if position >= compare_from and placed == kept.placed:
            overrun = prices.makespan * max(0, makespan - status.makespan)
            if price + hint + overrun - kept.price - kept.hint > give_up_at:
                status.timed = position + 1
                return False
    status.timed = max(status.timed, end)
    return True


@inline
def _completes_job(data: ProblemData, walk: Walk, index: int) -> bool:
    """True once for a job, when its last operation is placed."""
    job = data.jobs[index]
    if job.first_last + 1 == job.end_op:
        return True
    for op in range(job.first_last, job.end_op):
        if not walk.timing.slots[op].is_placed:
            return False
    entry = walk.status[0].entries & 0x7FFFFFFF
    is_new, walk.priced_at[index] = walk.priced_at[index] != entry, entry
    return bool(is_new)


@inline
def exit_price(data: ProblemData, exit_: Record, end: int, setup: int) -> float:
    if exit_.slope == 0 and exit_.hinge == 0:
        return 0.0
    delay = worked_by(data, data.machines[exit_.machine], end) + setup - exit_.reference
    return float(exit_.slope * delay + exit_.hinge * max(0, delay - exit_.slack))


@inline
def score_so_far(data: ProblemData, prices: Prices, total: Record) -> float:
    """It differs from the score that `evaluate` gives by a constant."""
    return float(total.price + peak_price(data, prices, total.makespan, total.max_tardiness))


@step
def window_price(data: ProblemData, walk: Walk, prices: Prices) -> float:
    """Of all up to the window's end, which is timed, with what it does to the rest of the plan."""
    status, timing = walk.status[0], walk.timing
    total = walk.totals[status.end]
    if status.end == len(walk.order):
        return float(score_so_far(data, prices, total) + total.hint)
    makespan = max(total.makespan, status.makespan)
    price = peak_price(data, prices, makespan, max(total.max_tardiness, status.max_tardiness))
    for exit_ in walk.lane_exits[: status.exit_count]:
        last = timing.slots[timing.last[exit_.machine]]
        setup = setup_time(data, last.kind, exit_.kind)
        price += exit_price(data, exit_, last.end, setup) + prices.setup * setup
        price += prices.cost * setup_cost(data, last.kind, exit_.kind)
    return float(price + total.price + total.hint)
