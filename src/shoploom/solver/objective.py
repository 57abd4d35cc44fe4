"""The metrics of a complete timing, and the score that searches minimise."""

from shoploom.schemas.floor.model import TICKS_PER_UNIT
from shoploom.solver.arrays import NONE, Reals, Record
from shoploom.solver.jit import inline, kernel
from shoploom.solver.placement.timing import Timing, completion
from shoploom.solver.placement.working_time import worked_by
from shoploom.solver.shop.model import NEVER, Shop

MAKESPAN = 0
MEAN_TARDINESS = 1
MAX_TARDINESS = 2
TARDY_JOBS = 3
WEIGHTED_TARDINESS = 4
MEAN_FLOW_TIME = 5
TOTAL_SETUP = 6
TOTAL_COST = 7
TOTAL_IDLE = 8
METRIC_COUNT = 9

INVALID = 1e60
"""Every plan with work that cannot be done has metrics, and a score, of at least this."""
UNITS_PER_TICK = 1.0 / TICKS_PER_UNIT


@inline
def capacity_until(shop: Shop, moment: int) -> float:
    """The working time of all machines up to `moment`."""
    total = 0.0
    for site in range(shop.site_count):
        total += worked_by(shop, shop.machines[site], moment)
    return total


@inline
def change_price(shop: Shop, op: int, slot: Record) -> float:
    """What it costs that an operation is not where an earlier plan promised."""
    operation = shop.ops[op]
    if operation.promised_site == NONE:
        return 0.0
    price = shop.goal.shift_price * abs(slot.start - operation.promised_start)
    return float(price + (slot.site != operation.promised_site) * shop.goal.reassign_price)


@kernel
def evaluate(shop: Shop, timing: Timing, metrics: Reals) -> float:
    """Fill `metrics`, in the user's units, and return the objective plus the price of changes."""
    for metric in range(METRIC_COUNT):
        metrics[metric] = shop.goal.settled[metric]
    undone = _add_jobs(shop, timing, metrics)
    score = _add_operations(shop, timing, metrics)
    metrics[TOTAL_IDLE] += capacity_until(shop, int(metrics[MAKESPAN])) - metrics[TOTAL_SETUP]
    metrics[MEAN_TARDINESS] /= shop.goal.job_count
    metrics[MEAN_FLOW_TIME] /= shop.goal.job_count
    for metric in range(METRIC_COUNT):
        if undone:
            metrics[metric] = undone * INVALID
        elif metric not in (TARDY_JOBS, TOTAL_COST):
            metrics[metric] /= TICKS_PER_UNIT
        score += shop.goal.weights[metric] * metrics[metric]
    return undone * INVALID if undone else score


@inline
def _add_jobs(shop: Shop, timing: Timing, metrics: Reals) -> int:
    undone = 0
    for index in range(len(shop.jobs)):
        job, end = shop.jobs[index], completion(shop, timing, index)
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
def _add_operations(shop: Shop, timing: Timing, metrics: Reals) -> float:
    setup, work, cost, changes = 0.0, 0.0, 0.0, 0.0
    for op in range(len(shop.ops)):
        slot = timing.slots[op]
        option = shop.options[slot.option]
        setup += slot.setup
        work += option.work * timing.noise[op].work if len(timing.noise) else option.work
        cost += option.cost
        changes += change_price(shop, op, slot)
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
