"""The steps of the annealing, the window that is open to change, and its price."""

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import completion, head_of
from shoploom.solver.constraints.calendars import worked_by
from shoploom.solver.constraints.setups import setup_cost, setup_time
from shoploom.solver.constraints.waits import exceeded_wait
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import below, exponential, uniform
from shoploom.solver.search.annealing.moves import settle, try_move
from shoploom.solver.search.annealing.shadow_prices import find_shadow_prices
from shoploom.solver.search.annealing.state import Walk
from shoploom.solver.search.annealing.tuning import TUNING
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear, undo_to
from shoploom.solver.timing.objective import EXCESS_FACTOR
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.prices import Prices, job_hint, job_price, operation_price, peak_price


def begin(data: ProblemData, walk: Walk, plan: Plan) -> None:
    """Pins that the plan misses stay released for the whole walk."""
    time_plan(data, walk.timing, plan._replace(fills_gaps=walk.best.fills_gaps))
    clear(data, walk.timing)
    walk.order[:] = walk.kept_order[:] = walk.best.order[:] = plan.order
    walk.choice[:] = walk.best.choice[:] = plan.choice
    walk.best.delays[:] = plan.delays if len(plan.delays) else 0
    walk.best.joins[:] = plan.joins if len(plan.joins) else False
    walk.op_exits[:] = 0
    settled, status = walk.totals[0], walk.status[0]
    settled["makespan"], settled["max_tardiness"] = data.goal.settled[[MAKESPAN, MAX_TARDINESS]]
    status["timed"] = status["moves_left"] = 0
    status["end"], status["best_score"] = len(plan.order), HOPELESS


@kernel
def anneal(data: ProblemData, walk: Walk, prices: Prices, moves: int) -> None:
    """Try moves at the status's temperature. `walk.best` is kept current, or nearly so."""
    status = walk.status[0]
    if status.moves_left > 0 and status.width >= len(walk.order):
        # The hints may have changed.
        reprice(data, walk, prices)
    status.weigh_in -= moves
    while moves > 0:
        moves = walk_on(data, walk, prices, moves)
    if status.weigh_in <= 0 and status.width < len(walk.order):
        # A sweep of a long plan may outlast the budget.
        status.weigh_in = TUNING.moves_per_weighing * len(walk.order) // status.width
        _note_score(data, walk, prices)
        rewind(data, walk, status.end)


@kernel
def walk_on(data: ProblemData, walk: Walk, prices: Prices, moves: int) -> int:
    """Try moves until one is kept, and give how many are left; -1 if none was kept."""
    status, count = walk.status[0], len(walk.order)
    for left in range(moves - 1, -1, -1):
        if status.moves_left <= 0:
            if status.end == count:
                _note_score(data, walk, prices)
                _return_if_astray(data, walk)
            next_window(data, walk, prices)
            status.moves_left = int(status.effort * (status.end - status.first)) + 1
        status.moves_left -= 1
        # From back to front, so that what a rejected move has undone need not be placed again.
        status.cursor -= below(walk.rng, 4)
        if not status.first < status.cursor <= status.end:
            status.cursor = status.end - below(walk.rng, min(2, status.end - status.first))
        status.lowest, status.highest, status.edits = count, -1, 0
        try_move(data, walk, prices, status.cursor - 1)
        if status.highest >= 0 and _judge(data, walk, prices):
            if status.width >= count:
                _note_score(data, walk, prices)
            return left
    return -1


@inline
def _return_if_astray(data: ProblemData, walk: Walk) -> None:
    """Shadow prices know nothing of a night that is just missed, so a sweep can do harm."""
    status, best = walk.status[0], walk.best
    if status.width < len(
        walk.order
    ) and status.score > status.best_score + status.temperature * len(walk.order):
        rewind(data, walk, 0)
        for op in range(len(walk.order)):
            walk.order[op] = walk.kept_order[op] = best.order[op]
            slot = walk.timing.slots[op]
            walk.choice[op] = best.choice[op]
            slot.delay_until = best.delays[op]
            slot.joins = best.joins[op]


@inline
def _judge(data: ProblemData, walk: Walk, prices: Prices) -> bool:
    status, slots = walk.status[0], walk.timing.slots
    lowest = status.lowest
    while lowest > status.first and (
        status.edits > 0 or slots[walk.order[lowest]].joins or slots[walk.kept_order[lowest]].joins
    ):
        # The entry before may lead a load that this one joins, or has left.
        if not data.machines[
            data.options[walk.choice[walk.order[lowest - 1]]].machine
        ].batch_capacity:
            break
        lowest -= 1
        if not slots[walk.order[lowest]].joins:
            break
    # What lies before the window is not timed again, so no load there can be joined.
    if lowest < status.first or (status.first > 0 and slots[walk.order[status.first]].joins):
        settle(walk, False)
        return False
    rewind(data, walk, lowest)
    # Drawing the threshold first lets a hopeless move be dropped half timed.
    threshold = status.temperature * exponential(walk.rng)
    keep = time_until(data, walk, prices, status.end, status.highest, threshold + status.slack)
    price = window_price(data, walk, prices) if keep else HOPELESS
    keep = price <= status.price + threshold and price < HOPELESS
    if keep:
        status.price = price
        for position in range(lowest, status.end + 1):
            walk.kept_totals[position] = walk.totals[position]
    else:
        rewind(data, walk, lowest)
    settle(walk, keep)
    return keep


@step
def _note_score(data: ProblemData, walk: Walk, prices: Prices) -> None:
    """Time the whole plan, and keep it if it is the best."""
    status, count = walk.status[0], len(walk.order)
    time_until(data, walk, prices, count, count, HOPELESS)
    total = walk.totals[count]
    status.score = score = score_so_far(data, prices, total)
    if status.end == count:
        status.makespan, status.max_tardiness = total.makespan, total.max_tardiness
    rounding = 1e-12 * abs(score)
    if score < status.best_score - rounding or (
        score <= status.best_score + rounding and total.makespan < status.best_makespan
    ):
        status.best_score, status.best_makespan, status.has_improved = score, total.makespan, True
        best = walk.best
        for op in range(count):
            best.order[op], best.choice[op] = walk.order[op], walk.choice[op]
            best.delays[op] = walk.timing.slots[op].delay_until
            best.joins[op] = walk.timing.slots[op].joins


@step
def next_window(data: ProblemData, walk: Walk, prices: Prices) -> None:
    """The part of the order that is open to change. In a long plan it sweeps from front to back."""
    status, count = walk.status[0], len(walk.order)
    first, end = (status.first + status.end) // 2, status.end
    if end == count:
        _begin_sweep(data, walk, prices)
        first = end = 0
    width = (
        status.width
        if status.width >= count
        else status.width * 3 // 4 + below(walk.rng, status.width // 2)
    )
    first = _boundary(data, walk, first)
    status.first, status.end = first, _boundary(data, walk, max(first + width, end + 1))
    for op in walk.order[end : status.end]:
        node = walk.shadow.nodes[op]
        if node.machine != NONE and status.width < count:
            walk.next_on_machine[node.machine] = node.machine_next
    time_until(data, walk, prices, status.end, count, HOPELESS)
    if status.width < count:
        _list_exits(data, walk)
    reprice(data, walk, prices)


@step
def reprice(data: ProblemData, walk: Walk, prices: Prices) -> None:
    status = walk.status[0]
    rewind(data, walk, status.first)
    time_until(data, walk, prices, status.end, len(walk.order), HOPELESS)
    for position in range(status.first, status.end + 1):
        walk.kept_totals[position] = walk.totals[position]
    status.price, status.cursor = window_price(data, walk, prices), status.first


@inline
def _boundary(data: ProblemData, walk: Walk, position: int) -> int:
    """The next position that parts no oven load, and no operations that are placed as one."""
    while position < len(walk.order):
        op = walk.order[position]
        if position == 0 or not (
            walk.timing.slots[op].joins or (op > 0 and data.ops[op - 1].waits_briefly)
        ):
            return position
        position += 1
    return len(walk.order)


@step
def _begin_sweep(data: ProblemData, walk: Walk, prices: Prices) -> None:
    status, count = walk.status[0], len(walk.order)
    time_until(data, walk, prices, count, count, HOPELESS)
    for op in range(count):
        walk.op_exits[op].slope = walk.op_exits[op].hinge = 0.0
    total = walk.totals[count]
    score = score_so_far(data, prices, total)
    if not walk.timing.status[0].fills_gaps and _sort_by_time(data, walk):
        rewind(data, walk, 0)
        time_until(data, walk, prices, count, count, HOPELESS)
        # Who gets a resource first can hang on the order.
        if score_so_far(data, prices, total) > score + status.temperature * (status.width < count):
            for position in range(count):
                walk.order[position] = walk.kept_order[position]
            rewind(data, walk, 0)
            time_until(data, walk, prices, count, count, HOPELESS)
    for position in range(count):
        op = walk.kept_order[position] = walk.order[position]
        walk.position[op] = position
    status.makespan, status.max_tardiness = total.makespan, total.max_tardiness
    if status.width < count:
        find_shadow_prices(data, walk.timing, walk.shadow, prices, total, status.reach)
        for machine in range(len(data.machines)):
            walk.next_on_machine[machine] = walk.timing.slots[head_of(data, machine)].machine_next
        rewind(data, walk, 0)


@inline
def _sort_by_time(data: ProblemData, walk: Walk) -> bool:
    """So that neighbours in the order compete; no lane changes. False if it was sorted."""
    timing, moments, order = walk.timing, walk.moments, walk.order
    share, count = uniform(walk.rng) * (len(data.demands) == 0), 0
    for position in range(len(order)):
        first, end = walk.totals[position].placed, walk.totals[position + 1].placed
        if first == end:
            continue
        slot = timing.slots[timing.placed[first]]
        moment = slot.start + int(share * slot.work)
        for op in timing.placed[first:end]:
            moments[op], own = 0, timing.slots[op]
            # A wish to join that had no effect might get one among new neighbours.
            own.joins = own.leader != op and own.leader != NONE and not own.has_joined
        for op in timing.placed[first:end]:
            moment = max(moment, _latest_before(data, walk, op))
        for op in timing.placed[first:end]:
            moments[op], hole = moment, count
            while hole > 0 and moments[order[hole - 1]] > moment:
                order[hole] = order[hole - 1]
                hole -= 1
            order[hole] = op
            count += 1
    has_changed = False
    for position in range(len(order)):
        has_changed |= order[position] != walk.kept_order[position]
    return has_changed


@inline
def _latest_before(data: ProblemData, walk: Walk, op: int) -> int:
    slot, operation, count = walk.timing.slots[op], data.ops[op], len(data.ops)
    before = slot.machine_prev if slot.leader == op else slot.leader
    latest = walk.moments[before] if 0 <= before < count else 0
    if operation.is_open and 0 <= slot.job_prev < count and slot.leader != NONE:
        latest = max(latest, walk.moments[slot.job_prev])
    for index in range(operation.first_arc, operation.end_arc):
        if data.arcs[index].source < count:
            latest = max(latest, walk.moments[data.arcs[index].source])
    return int(latest)


@step
def _list_exits(data: ProblemData, walk: Walk) -> None:
    status, timing, shadow = walk.status[0], walk.timing, walk.shadow
    window, held = walk.order[status.first : status.end], 1.0
    for op in window:
        slot = timing.slots[op]
        held += slot.work * (slot.end_hold > slot.first_hold)
        for option in range(data.ops[op].first_option, data.ops[op].end_option):
            walk.is_exit[data.options[option].site] = True
    waiting = 0.0
    if status.end < len(walk.order):
        waiting = shadow.nodes[walk.order[status.end]].resource_flow
    for op in window:
        _list_op_exit(data, walk, op, waiting / held)
    status.exit_count = 0
    for site in range(data.site_count):
        follower = walk.next_on_machine[site]
        if walk.is_exit[site] and follower != NONE:
            exit_ = walk.lane_exits[status.exit_count]
            node = shadow.nodes[follower]
            last = timing.slots[timing.last[site]]
            exit_.machine, exit_.kind, exit_.slack = site, node.kind, node.machine_slack
            exit_.reference = worked_by(data, data.machines[site], last.end) + setup_time(
                data, last.kind, node.kind
            )
            exit_.slope = shadow.paces[site] * node.machine_flow
            exit_.hinge = shadow.paces[site] * status.hinge * (node.exposure - node.machine_flow)
            status.exit_count += 1
        walk.is_exit[site] = False


@inline
def _list_op_exit(data: ProblemData, walk: Walk, op: int, resource_price: float) -> None:
    """The mean time of the work that holds resources does not change with its order, so it stands
    for how far they have got."""
    status, slot, shadow = walk.status[0], walk.timing.slots[op], walk.shadow
    exit_, operation = walk.op_exits[op], data.ops[op]
    slope, hinge, slack = resource_price * slot.work * (slot.end_hold > slot.first_hold), 0.0, NEVER
    exit_.machine = slot.site
    job = data.jobs[operation.job]
    for other in range(job.first_last, job.end_op if job.is_open or operation.is_last else 0):
        if walk.position[other] >= status.end:
            slope += shadow.nodes[op].own
            if job.is_open:
                hinge, slack = shadow.nodes[other].exposure, 0
            break
    for index in data.out_arcs[operation.first_out : operation.end_out]:
        target, edge = data.arcs[index].target, shadow.edges[index]
        if walk.position[target] >= status.end:
            slope, slack = slope + edge.flow, min(slack, edge.slack)
            hinge = max(hinge, shadow.nodes[target].exposure - edge.flow)
            exit_.machine = data.options[walk.choice[target]].site
    pace = shadow.paces[exit_.machine]
    exit_.slope, exit_.hinge, exit_.slack = pace * slope, pace * status.hinge * hinge, slack
    exit_.reference = worked_by(data, data.machines[exit_.machine], slot.end)


# Timing the order from some position on, and adding up what it costs.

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
    price = total.price
    hint = total.hint
    makespan = total.makespan
    max_tardiness = total.max_tardiness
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
                makespan = max(makespan, done_at)
                max_tardiness = max(max_tardiness, done_at - job.due)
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
