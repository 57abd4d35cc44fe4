"""Annealing of several plans. A pass follows each move, and justification a promising one."""

import math

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import NEVER, ProblemData, has_choice, other_option
from shoploom.solver.runtime.arrays import NONE, Record, Records
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import below, exponential, uniform
from shoploom.solver.search.justification.serial_scheme import serial_pass
from shoploom.solver.search.justification.shop import FAR, FORWARD, Shop, single
from shoploom.solver.search.justification.state import Scheme
from shoploom.solver.search.justification.tuning import TUNING, Manner
from shoploom.solver.timing.prices import Prices, job_price


@kernel
def anneal(
    data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, manner: Manner, moves: int
) -> None:
    """Vary each member in turn, at the status's temperature. A child replaces only its parent."""
    status, rng, size = scheme.status[0], scheme.rng, len(scheme.trial)
    for _ in range(moves):
        number, status.turn = status.turn, (status.turn + 1) % status.member_count
        member, items = scheme.members[number], scheme.kept[number * size : (number + 1) * size]
        side = below(rng, 2) if status.is_reversible else FORWARD
        is_new = member.score == math.inf
        blur = 0.0 if is_new else manner.blur
        _copy(items, scheme.trial)
        is_far = _vary(data, shop, scheme, manner, number, side, blur * uniform(rng))
        limit = member.score + status.temperature * exponential(rng)
        score = _build(data, shop, scheme, prices, side, blur == 0)
        if is_far or (not is_new and score <= limit + manner.promising * status.temperature):
            score = _justify(data, shop, scheme, prices, blur)
        if score <= limit:
            member.score, member.side = score, status.side
            _copy(scheme.trial, items)
            if score < status.best_score:
                status.best_score, status.best_side, status.has_improved = score, status.side, True
                _copy(scheme.trial, scheme.best)


@inline
def _vary(
    data: ProblemData,
    shop: Shop,
    scheme: Scheme,
    manner: Manner,
    number: int,
    side: int,
    share: float,
) -> bool:
    """Give the trial moments like a member's, and say whether they differ in many places."""
    status, rng, member = scheme.status[0], scheme.rng, scheme.members[number]
    set_moments(shop, scheme.trial, member.side, side, share)
    if member.score == math.inf:
        # All begin as the same plan, and only the first stays so.
        for _ in range(TUNING.scramble * len(shop.tasks) if number else 0):
            move(data, shop, scheme, manner)
        status.first_free, status.end_free = 0, len(shop.tasks) if number else 0
        return number > 0
    mate = below(rng, status.member_count)
    if mate != number and uniform(rng) < manner.cross_chance:
        items = scheme.kept[mate * len(scheme.trial) : (mate + 1) * len(scheme.trial)]
        set_moments(shop, items, scheme.members[mate].side, side, share)
        cross(shop, scheme, items)
        return True
    for _ in range(1 + below(rng, manner.most_moves)):
        move(data, shop, scheme, manner)
    return False


@inline
def _justify(data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, blur: float) -> float:
    """Push all work as late as costs nothing, so that the next pass lets urgent work go first.

    This is the double justification of Valls, Ballestín and Quintanilla (2005).
    """
    score = 0.0
    for _ in range(2):
        side = 1 - scheme.status[0].side
        set_moments(shop, scheme.trial, 1 - side, side, blur * uniform(scheme.rng))
        score = _build(data, shop, scheme, prices, side, blur == 0)
    return score


@step
def _build(
    data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, side: int, exactly: bool
) -> float:
    """One pass, and its score if it has one."""
    status = scheme.status[0]
    status.side, status.origin = side, 0.0
    is_true = side == FORWARD or status.is_reversible
    if not is_true:
        set_due_dates(data, shop, scheme, prices)
    sort_by_moment(scheme, side, exactly)
    serial_pass(data, shop, scheme)
    status.first_free = status.end_free = 0
    return score_of(data, shop, scheme, prices) if is_true else math.inf


@inline
def _copy(source: Records, target: Records) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@step
def move(data: ProblemData, shop: Shop, scheme: Scheme, manner: Manner) -> None:
    """Changes to the moments: of linked jobs, a job, the rest of a job, or one operation."""
    status, rng = scheme.status[0], scheme.rng
    index = below(rng, len(shop.tasks))
    first, end = _block_of(shop, scheme, index)
    if uniform(rng) >= manner.job_chance or end - first == len(shop.tasks):
        first, end = index, index + 1
        _shift(
            shop,
            scheme,
            first,
            end,
            TUNING.nearest * (manner.reach / TUNING.nearest) ** uniform(rng),
        )
        op, item = shop.tasks[index].op, scheme.trial[index]
        if has_choice(data, op) and uniform(rng) < TUNING.reassign_chance:
            item.mode, end = other_option(data, rng, op, item.mode), first
    elif uniform(rng) < TUNING.exchange_chance:
        _exchange(shop, scheme, first, end)
    else:
        rest = index if uniform(rng) < TUNING.part_chance else first
        _shift(shop, scheme, rest, end, TUNING.furthest ** uniform(rng))
    if len(data.options) > len(data.ops):
        status.first_free, status.end_free = first, end


@step
def cross(shop: Shop, scheme: Scheme, mate: Records) -> None:
    """Keep a period of the trial, and order what is before and after it as another plan does.

    This is a two-point crossover, by time.
    """
    items, count = scheme.trial, len(shop.tasks)
    one, other = items[below(scheme.rng, count)].moment, items[below(scheme.rng, count)].moment
    opens, closes = min(one, other), max(one, other)
    earliest, latest = _span(mate, 0, count)
    for index in range(count):
        item = items[index]
        if item.moment < opens:
            item.moment, item.mode = opens - 1 - (latest - mate[index].moment), mate[index].mode
        elif item.moment > closes:
            item.moment, item.mode = closes + 1 + (mate[index].moment - earliest), mate[index].mode


@inline
def _block_of(shop: Shop, scheme: Scheme, index: int) -> tuple[int, int]:
    """The items of a job, or more often of all that is linked with it, unless that is all."""
    task = shop.tasks[index]
    if (
        task.end_of_order - task.first_of_order < len(shop.tasks)
        and uniform(scheme.rng) < TUNING.order_chance
    ):
        return task.first_of_order, task.end_of_order
    return task.first_of_job, task.end_of_job


@step
def _shift(shop: Shop, scheme: Scheme, first: int, end: int, lengths: float) -> None:
    status = scheme.status[0]
    is_later = uniform(scheme.rng) < (0.5 if status.is_for_makespan else TUNING.later_chance)
    distance = status.mean_work * (lengths if is_later else -lengths)
    for index in range(first, end):
        scheme.trial[index].moment += distance
    if is_later:
        push_later(shop, scheme.trial, first, end)
    else:
        pull_earlier(shop, scheme.trial, first, end)


@inline
def _exchange(shop: Shop, scheme: Scheme, first: int, end: int) -> None:
    """A block and a rival take each other's span, with their steps spread as they were."""
    items = scheme.trial
    rival, rival_end = _block_of(shop, scheme, _rival(shop, scheme, first, end))
    own_span, rival_span = _span(items, first, end), _span(items, rival, rival_end)
    _stretch(shop, scheme, first, end, rival_span)
    _stretch(shop, scheme, rival, rival_end, own_span)


@inline
def _rival(shop: Shop, scheme: Scheme, first: int, end: int) -> int:
    """An item of the one among a few other jobs that ends nearest to a block."""
    rival, nearest = first, math.inf
    for _ in range(1 + len(shop.tasks) // (12 * (end - first))):
        other = below(scheme.rng, len(shop.tasks))
        last = shop.tasks[other].end_of_job - 1
        gap = abs(scheme.trial[last].moment - scheme.trial[end - 1].moment)
        if gap < nearest and not first <= other < end:
            rival, nearest = other, gap
    return rival


@inline
def _span(items: Records, first: int, end: int) -> tuple[float, float]:
    earliest = latest = items[first].moment
    for index in range(first, end):
        earliest, latest = min(earliest, items[index].moment), max(latest, items[index].moment)
    return earliest, latest


@step
def _stretch(shop: Shop, scheme: Scheme, first: int, end: int, span: tuple[float, float]) -> None:
    items = scheme.trial
    earliest, latest = _span(items, first, end)
    scale = (span[1] - span[0] + 1) / (latest - earliest + 1)
    for index in range(first, end):
        items[index].moment = span[0] + (items[index].moment - earliest) * scale
    push_later(shop, items, first, end)
    pull_earlier(shop, items, first, end)


# Moments, which say in what order a pass takes the items. They always keep precedence.


@step
def set_moments(shop: Shop, items: Records, timed: int, side: int, share: float) -> None:
    """From the times of a pass, for one in the same direction or the other.

    `share` says where in an item its moment lies: 0 is the end that the new pass meets first.
    """
    along = share if timed == side else 1 - share
    sign, along = single(1 if timed == FORWARD else -1), single(along)
    for index in range(len(shop.tasks)):
        item = items[index]
        item.moment = sign * min(item.end, item.start + along * (item.end - item.start))
    if shop.has_overlap:
        push_later(shop, items, 0, len(shop.tasks))


@step
def push_later(shop: Shop, items: Records, index: int, end: int) -> None:
    """Make all that follows a range of items come no earlier than they do."""
    count = len(shop.tasks)
    while index < end:
        node = shop.nodes[count + index]
        for position in range(node.first_link, node.end_link):
            other = shop.links[position].item
            if items[other].moment < items[index].moment:
                items[other].moment, end = items[index].moment, max(end, other + 1)
        index += 1


@step
def pull_earlier(shop: Shop, items: Records, first: int, index: int) -> None:
    """Make all that precedes a range of items come no later than they do."""
    while index > first:
        index -= 1
        node = shop.nodes[index]
        for position in range(node.first_link, node.end_link):
            other = shop.links[position].item
            if other < index and items[other].moment > items[index].moment:
                items[other].moment, first = items[index].moment, min(first, other)


@step
def sort_by_moment(scheme: Scheme, side: int, exactly: bool) -> None:
    """Fill `order`; unless `exactly`, to the nearest bucket. Ties keep the order of the items."""
    order, items, ends = scheme.order, scheme.trial, scheme.bucket_ends
    count = len(order)
    earliest = latest = items[0].moment
    for index in range(count):
        earliest, latest = min(earliest, items[index].moment), max(latest, items[index].moment)
    scale = (len(ends) - 2) / (latest - earliest + 1)
    for bucket in range(len(ends)):
        ends[bucket] = 0
    for index in range(count):
        item = items[index]
        item.bucket = int((item.moment - earliest) * scale)
        ends[item.bucket] += 1
    total = 0
    for bucket in range(len(ends)):
        ends[bucket], total = total, total + ends[bucket]
    for index in range(count):
        order[ends[items[index].bucket]] = index
        ends[items[index].bucket] += 1
    if exactly:
        _sort_buckets(scheme)
    for position in range(0 if side == FORWARD else count // 2):
        opposite = count - 1 - position
        order[position], order[opposite] = order[opposite], order[position]


@inline
def _sort_buckets(scheme: Scheme) -> None:
    order, items = scheme.order, scheme.trial
    for position in range(1, len(order)):
        index, place = order[position], position
        while place > 0 and items[order[place - 1]].moment > items[index].moment:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index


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
