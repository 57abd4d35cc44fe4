"""The metrics of a complete timing, and the score that searches minimise."""

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Reals, Record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.timing import Timing, completion
from shoploom.solver.timing.working_time import worked_by

MAKESPAN = 0
MEAN_TARDINESS = 1
MAX_TARDINESS = 2
TARDY_JOBS = 3
WEIGHTED_TARDINESS = 4
MEAN_FLOW_TIME = 5
TOTAL_SETUP = 6
TOTAL_COST = 7
TOTAL_IDLE = 8
WEIGHTED_EARLINESS = 9
METRIC_COUNT = 10

INVALID = 1e60
"""Every plan with work that cannot be done has metrics, and a score, of at least this."""
UNITS_PER_TICK = 1.0 / TICKS_PER_UNIT


@inline
def capacity_until(data: ProblemData, moment: int) -> float:
    """The working time of all machines up to `moment`."""
    total = 0.0
    for site in range(data.site_count):
        total += worked_by(data, data.machines[site], moment)
    return total


@inline
def change_price(data: ProblemData, op: int, slot: Record) -> float:
    """What it costs that an operation is not where an earlier plan promised."""
    operation = data.ops[op]
    if operation.previous_site == NONE:
        return 0.0
    price = data.goal.shift_price * abs(slot.start - operation.previous_start)
    return float(price + (slot.site != operation.previous_site) * data.goal.reassign_price)


@kernel
def evaluate(data: ProblemData, timing: Timing, metrics: Reals) -> float:
    """Fill `metrics`, in the user's units, and return the objective plus the price of changes."""
    for metric in range(METRIC_COUNT):
        metrics[metric] = data.goal.settled[metric]
    undone = _add_jobs(data, timing, metrics)
    score = _add_operations(data, timing, metrics)
    metrics[TOTAL_IDLE] += capacity_until(data, int(metrics[MAKESPAN])) - metrics[TOTAL_SETUP]
    metrics[MEAN_TARDINESS] /= data.goal.job_count
    metrics[MEAN_FLOW_TIME] /= data.goal.job_count
    for metric in range(METRIC_COUNT):
        if undone:
            metrics[metric] = undone * INVALID
        elif metric not in (TARDY_JOBS, TOTAL_COST):
            metrics[metric] /= TICKS_PER_UNIT
        score += data.goal.weights[metric] * metrics[metric]
    return undone * INVALID if undone else score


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
        metrics[MEAN_FLOW_TIME] += end - job.release
    return undone


@inline
def _add_operations(data: ProblemData, timing: Timing, metrics: Reals) -> float:
    setup, work, cost, changes = 0.0, 0.0, 0.0, 0.0
    for op in range(len(data.ops)):
        slot = timing.slots[op]
        option = data.options[slot.option]
        setup += slot.setup
        work += option.work * timing.noise[op].work if len(timing.noise) else option.work
        cost += option.cost
        changes += change_price(data, op, slot)
    metrics[TOTAL_SETUP] += setup
    metrics[TOTAL_COST] += cost
    metrics[TOTAL_IDLE] -= work
    return changes


@inline
def is_better(score: float, makespan: float, best_score: float, best_makespan: float) -> bool:
    """Scores that differ only by rounding are equal, and then the shorter makespan wins."""
    if abs(score - best_score) <= 1e-12 * abs(score):
        return makespan < best_makespan
    return score < best_score
