"""The part of the order that is open to change. In a long plan it sweeps from front to back."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import setup_time
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.annealing.pricing import (
    HOPELESS,
    rewind,
    score_so_far,
    time_until,
    window_price,
)
from shoploom.solver.search.annealing.shadow_prices import find_shadow_prices
from shoploom.solver.search.annealing.state import Walk
from shoploom.solver.timing.prices import Prices
from shoploom.solver.timing.state import head_of
from shoploom.solver.timing.working_time import worked_by


@step
def next_window(data: ProblemData, walk: Walk, prices: Prices) -> None:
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
            exit_, node, last = (
                walk.lane_exits[status.exit_count],
                shadow.nodes[follower],
                timing.slots[timing.last[site]],
            )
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
