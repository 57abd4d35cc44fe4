"""The metrics of a complete timing, and the score that searches minimise."""

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.metrics import (
    EXCEEDED,
    FIRST_TIE,
    MAKESPAN,
    MAX_TARDINESS,
    MEAN_FLOW_TIME,
    MEAN_TARDINESS,
    OVERDUE,
    TARDY_JOBS,
    TOTAL_COST,
    TOTAL_IDLE,
    TOTAL_SETUP,
    WEIGHTED_EARLINESS,
    WEIGHTED_TARDINESS,
)
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing, completion
from shoploom.solver.constraints.calendars import worked_by
from shoploom.solver.constraints.pins import pin_lateness
from shoploom.solver.constraints.setups import kind_after, setup_cost, setup_time
from shoploom.solver.constraints.waits import exceeded_wait
from shoploom.solver.runtime.arrays import NONE, Reals, Record
from shoploom.solver.runtime.jit import inline, kernel, step

INVALID = 1e60
"""Every plan with work that cannot be done has metrics, and a score, of at least this."""

EXCESS_FACTOR = 30.0
"""How much more an exceeded wait costs than the same time past a deadline."""


@inline
def capacity_until(data: ProblemData, moment: int) -> float:
    """The working time of all machines up to `moment`."""
    total = 0.0
    for site in range(data.site_count):
        if not data.machines[site].is_unlimited:
            total += worked_by(data, data.machines[site], moment)
    return total


@inline
def change_price(data: ProblemData, op: int, slot: Record) -> float:
    """What it costs that an operation is not where an earlier plan had it."""
    operation = data.ops[op]
    if operation.previous_site == NONE:
        return 0.0
    price = data.goal.shift_price * abs(slot.start - operation.previous_start)
    return float(price + (slot.site != operation.previous_site) * data.goal.reassign_price)


@inline
def busy_time(data: ProblemData, op: int, slot: Record) -> int:
    """What an operation's processing takes off the idle time."""
    return int(slot.work) if slot.leader == op and slot.machine < data.site_count else 0


@kernel
def evaluate(data: ProblemData, timing: Timing, metrics: Reals) -> float:
    """Fill `metrics`, in the user's units. The score adds changes and overdue to the objective."""
    goal = data.goal
    for metric in range(len(metrics)):
        metrics[metric] = goal.settled[metric]
    undone = _add_jobs(data, timing, metrics)
    score = _add_operations(data, timing, metrics)
    if undone:
        for metric in range(len(metrics)):
            metrics[metric] = undone * INVALID
        return undone * INVALID
    if len(data.reservations):
        _take_off_released(data, timing, metrics)
    metrics[TOTAL_IDLE] += capacity_until(data, int(metrics[MAKESPAN])) - metrics[TOTAL_SETUP]
    metrics[MEAN_TARDINESS] /= goal.job_count
    metrics[MEAN_FLOW_TIME] /= goal.job_count
    for metric in range(FIRST_TIE):
        if metric != TARDY_JOBS and metric != TOTAL_COST:
            metrics[metric] /= TICKS_PER_UNIT
        score += goal.weights[metric] * metrics[metric]
        for level in range(len(goal.later_weights)):
            metrics[FIRST_TIE + level] += goal.later_weights[level, metric] * metrics[metric]
    return float(
        score + goal.overdue_price * (metrics[OVERDUE] + EXCESS_FACTOR * metrics[EXCEEDED])
    )


@inline
def _add_jobs(data: ProblemData, timing: Timing, metrics: Reals) -> int:
    undone = 0
    for index in range(len(data.jobs)):
        job, end = data.jobs[index], completion(data, timing, index)
        tardiness = float(max(0, end - job.due))
        undone += end >= NEVER
        metrics[MAKESPAN] = max(metrics[MAKESPAN], end)
        metrics[MEAN_TARDINESS] += tardiness
        metrics[MAX_TARDINESS] = max(metrics[MAX_TARDINESS], tardiness)
        metrics[TARDY_JOBS] += tardiness > 0
        metrics[WEIGHTED_TARDINESS] += job.weight * tardiness
        metrics[WEIGHTED_EARLINESS] += job.earliness_weight * max(0, job.due - end)
        metrics[MEAN_FLOW_TIME] += end - job.release
        metrics[OVERDUE] += max(0, end - job.deadline)
    return undone


@inline
def _add_operations(data: ProblemData, timing: Timing, metrics: Reals) -> float:
    setup, busy, cost, changes, late, exceeded = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for op in range(len(data.ops)):
        slot = timing.slots[op]
        setup += slot.setup
        busy += busy_time(data, op, slot)
        cost += slot.cost
        changes += change_price(data, op, slot)
        late += pin_lateness(data, op, slot)
        exceeded += exceeded_wait(data, timing, op)
    metrics[TOTAL_SETUP] += setup
    metrics[TOTAL_COST] += cost
    metrics[TOTAL_IDLE] -= busy
    metrics[OVERDUE] += late
    metrics[EXCEEDED] += exceeded
    return changes


@step
def _take_off_released(data: ProblemData, timing: Timing, metrics: Reals) -> None:
    """The settled sums hold every pin. One that is released counts as other work does."""
    for site in range(data.site_count):
        machine = data.machines[site]
        planned_from = held_from = machine.kind
        for number in range(machine.first_reservation, machine.end_reservation):
            kind, work = data.reservations[number].kind, data.reservations[number].work
            metrics[TOTAL_SETUP] -= setup_time(data, planned_from, kind)
            metrics[TOTAL_COST] -= setup_cost(data, planned_from, kind)
            planned_from = kind_after(data, planned_from, kind)
            if timing.released[number]:
                metrics[TOTAL_IDLE] += work
                metrics[TOTAL_COST] -= machine.load_rate * work
            else:
                metrics[TOTAL_SETUP] += setup_time(data, held_from, kind)
                metrics[TOTAL_COST] += setup_cost(data, held_from, kind)
                held_from = kind_after(data, held_from, kind)


@inline
def is_better(score: float, makespan: float, best_score: float, best_makespan: float) -> bool:
    """Scores that differ only by rounding are equal, and then the shorter makespan wins."""
    if abs(score - best_score) <= 1e-12 * abs(score):
        return makespan < best_makespan
    return score < best_score
