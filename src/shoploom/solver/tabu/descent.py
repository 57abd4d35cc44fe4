"""The steps of a tabu search."""

from shoploom.solver.arrays import NONE, Record
from shoploom.solver.jit import inline, kernel
from shoploom.solver.plan import Plan
from shoploom.solver.rng import below
from shoploom.solver.shop.model import Shop
from shoploom.solver.tabu.neighbourhood import scan_block, scan_other_machines
from shoploom.solver.tabu.paths import end_of, load, ready_of, tail_of, update_ends, update_tails
from shoploom.solver.tabu.reinsertion import reinsert
from shoploom.solver.tabu.shifts import set_horizon
from shoploom.solver.tabu.state import Tabu, arc

_UNSEEN = 2**40


def begin(shop: Shop, tabu: Tabu, plan: Plan, first: int, end: int) -> None:
    """Start afresh from a plan, to move what is between two positions of its order."""
    load(shop, tabu.graph, plan)
    tabu.best.order[:], tabu.best.choice[:] = plan
    tabu.arc_banned_until[:] = tabu.option_banned_until[:] = 0
    gauge = tabu.gauge[0]
    gauge["step"] = gauge["improved_at"] = 0
    gauge["best"], gauge["first"], gauge["end"] = _UNSEEN, first, end
    _list_exits(shop, tabu)


@kernel
def _list_exits(shop: Shop, tabu: Tabu) -> None:
    """Every longest path leaves the window by a job's last step in it, or into a machine's next."""
    graph, gauge = tabu.graph, tabu.gauge[0]
    count = 0
    for op in graph.order[gauge.first : gauge.end]:
        if not 0 <= graph.seats[graph.nodes[op].job_next].position < gauge.end:
            tabu.exits[count] = op
            count += 1
    gauge.exit_count = count
    for machine in range(len(shop.machines)):
        rank = graph.queue_first[machine] + 1
        while 0 <= graph.seats[graph.queues[rank]].position < gauge.end:
            rank += 1
        tabu.exits[count + machine] = graph.queues[rank]


@kernel
def descend(shop: Shop, tabu: Tabu, steps: int, patience: int) -> int:
    """Take steps until `patience` in a row bring nothing better, and return how many."""
    # The same call twice: in the second copy, the compiler drops all that a plain shop lacks.
    if tabu.graph.has_gaps or tabu.graph.has_calendars:
        return _take_steps(shop, tabu, steps, patience)
    return _take_steps(shop, tabu, steps, patience)


@inline
def _take_steps(shop: Shop, tabu: Tabu, steps: int, patience: int) -> int:
    graph, gauge = tabu.graph, tabu.gauge[0]
    taken = 0
    while True:
        length = _trace_critical_path(shop, tabu, gauge)
        if gauge.makespan < gauge.best:
            gauge.best, gauge.improved_at = gauge.makespan, gauge.step
            _save_best(tabu)
            if graph.has_calendars and _is_whole(shop, gauge):
                set_horizon(shop, graph, gauge.best - 1)
        if taken == steps or gauge.step - gauge.improved_at >= patience:
            return taken
        taken += 1
        gauge.step += 1
        _choose_move(shop, tabu, gauge, length)
        if gauge.op == NONE:
            gauge.improved_at -= patience // 8
            continue
        _ban_return(shop, tabu, gauge, length)
        first, end = reinsert(
            shop, graph, gauge.op, gauge.option, gauge.before, tabu.marks, tabu.scratch
        )
        update_ends(shop, graph, max(first, gauge.first), gauge.end)
        update_tails(shop, graph, gauge.first, min(end, gauge.end))


@inline
def _is_whole(shop: Shop, gauge: Record) -> bool:
    """Whether the window reaches the end of the plan."""
    return bool(gauge.end == len(shop.ops))


@inline
def _trace_critical_path(shop: Shop, tabu: Tabu, gauge: Record) -> int:
    """Set the makespan, and list a random longest path through the window, backwards."""
    graph, nodes, seats = tabu.graph, tabu.graph.nodes, tabu.graph.seats
    op, makespan, ties = 0, NONE, 0
    is_whole = _is_whole(shop, gauge)
    for index in range(gauge.exit_count + (0 if is_whole else len(shop.machines))):
        last = tabu.exits[index] + 0
        if index >= gauge.exit_count:
            last = nodes[last].machine_prev
        length = nodes[last].end + 0
        if not is_whole:
            length = end_of(graph, last) + tail_of(graph, last) - nodes[last].work
        if length >= makespan and seats[last].position >= gauge.first:
            ties = 1 if length > makespan else ties + 1
            makespan = length
            if ties == 1 or below(tabu.rng, ties) == 0:
                op = last
    gauge.makespan = makespan
    count, coins = 0, below(tabu.rng, 2**30)
    while seats[op].position >= gauge.first:
        tabu.path[count] = op
        count += 1
        node = nodes[op]
        by_machine = end_of(graph, node.machine_prev) + node.machine_gap
        coin = (coins >> (count & 15)) & 1
        op = node.machine_prev if by_machine + coin > ready_of(graph, op) else node.job_prev
    return count


@inline
def _choose_move(shop: Shop, tabu: Tabu, gauge: Record, length: int) -> None:
    nodes, seats, path = tabu.graph.nodes, tabu.graph.seats, tabu.path
    gauge.estimate, gauge.op, gauge.ties, gauge.fallbacks = _UNSEEN, NONE, 0, 0
    block_end = 0
    for index in range(length):
        if index + 1 == length or nodes[path[index]].machine_prev != path[index + 1]:
            first, last = seats[path[index]].rank + 0, seats[path[block_end]].rank + 0
            if tabu.graph.has_gaps and seats[tabu.graph.queues[first - 1]].position >= gauge.first:
                # The operation before the block decides its first setup.
                first -= 1
            scan_block(shop, tabu, gauge, first, last)
            block_end = index + 1
    if len(shop.options) > len(shop.ops):
        for op in path[:length]:
            scan_other_machines(shop, tabu, gauge, op)


@inline
def _ban_return(shop: Shop, tabu: Tabu, gauge: Record, length: int) -> None:
    graph, op = tabu.graph, gauge.op
    seat = graph.seats[op]
    if gauge.option != seat.option:
        tabu.option_banned_until[seat.option] = gauge.step + _tenure(tabu, gauge.option_tenure)
        return
    until = gauge.step + _tenure(tabu, gauge.arc_tenure)
    is_op = gauge.before < len(shop.ops)
    target = graph.seats[gauge.before].rank if is_op else graph.queue_first[seat.machine]
    for rank in range(seat.rank + 1, target + 1):
        tabu.arc_banned_until[arc(op, graph.queues[rank])] = until
    for rank in range(target + 1, seat.rank):
        tabu.arc_banned_until[arc(graph.queues[rank], op)] = until


@inline
def _tenure(tabu: Tabu, least: int) -> int:
    return least + below(tabu.rng, 2 + 3 * least // 2)


@inline
def _save_best(tabu: Tabu) -> None:
    gauge = tabu.gauge[0]
    for position in range(gauge.first, gauge.end):
        op = tabu.best.order[position] = tabu.graph.order[position]
        tabu.best.choice[op] = tabu.graph.seats[op].option
