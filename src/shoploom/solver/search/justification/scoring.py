"""The score of a pass, and how late a backward pass may put each job at no cost."""

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.justification.hours import FAR, single
from shoploom.solver.search.justification.shop import Shop
from shoploom.solver.search.justification.state import Scheme
from shoploom.solver.timing.prices import Prices, job_price


@step
def score_of(data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices) -> float:
    """Of the trial, without the terms that no plan can change."""
    status, score = scheme.status[0], 0.0
    if status.is_reversible:
        makespan = 0.0
        for index in range(len(shop.tasks)):
            makespan = max(makespan, scheme.trial[index].end)
        status.makespan = makespan
        return float(prices.makespan * data.grain * status.makespan)
    makespan, tardiness = data.goal.settled[MAKESPAN], data.goal.settled[MAX_TARDINESS]
    for job in data.jobs:
        end = _completion(data, shop, scheme, job)
        score += job_price(prices, job, end)
        makespan, tardiness = max(makespan, end), max(tardiness, end - job.due)
    for index in shop.pinned:
        pin = data.ops[shop.tasks[index].op].not_before
        late = scheme.trial[index].start - single(pin / data.grain)
        score += prices.overdue * max(0.0, late * data.grain)
    status.makespan, status.tardiness = makespan / data.grain, tardiness / data.grain
    score += prices.makespan * makespan + prices.max_tardiness * tardiness
    score += prices.setup * status.setup * data.grain + prices.cost * status.setup_cost
    if prices.cost or data.goal.shift_price or data.goal.reassign_price:
        score += _choices_price(data, shop, scheme, prices)
    return float(score)


@inline
def _completion(data: ProblemData, shop: Shop, scheme: Scheme, job: Record) -> int:
    end = 0.0
    for op in range(job.first_last, job.end_op):
        end = max(end, scheme.trial[shop.item_of[op]].end)
    return int(max(job.settled_until, int(min(end * data.grain, NEVER))))


@inline
def _choices_price(data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices) -> float:
    """The cost of the options, and the price of changes to an earlier plan."""
    price = 0.0
    for op in range(len(data.ops)):
        item, operation = scheme.trial[shop.item_of[op]], data.ops[op]
        option = data.options[item.mode]
        price += prices.cost * option.cost
        if operation.previous_site != NONE:
            price += data.goal.shift_price * abs(item.start * data.grain - operation.previous_start)
            price += data.goal.reassign_price * (option.site != operation.previous_site)
    return price


@step
def set_due_dates(data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices) -> None:
    """Make the releases of a backward pass from the forward pass that was last scored."""
    status, count = scheme.status[0], len(shop.tasks)
    status.origin = -min(status.makespan, FAR / 2)
    for index in range(count):
        scheme.releases[count + index] = status.origin
    if status.is_for_makespan:
        return
    has_slopes = prices.tardiness + prices.weighted_tardiness + prices.tardy_job > 0
    for job in data.jobs:
        latest = 0.0 if status.minds_flow else job.deadline / data.grain
        if has_slopes or prices.max_tardiness:
            latest = min(latest, job.due / data.grain + (0 if has_slopes else status.tardiness))
        latest = max(latest, _completion(data, shop, scheme, job) / data.grain)
        for op in range(job.first_last, job.end_op):
            scheme.releases[count + shop.item_of[op]] = max(status.origin, -latest)
    for index in shop.pinned:
        scheme.releases[count + index] = max(status.origin, -scheme.trial[index].end)
