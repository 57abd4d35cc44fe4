"""The steps of a tabu search."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import below
from shoploom.solver.search.tabu.neighbourhood import scan_block, scan_other_machines
from shoploom.solver.search.tabu.paths import (
    end_of,
    load,
    ready_of,
    tail_of,
    update_ends,
    update_tails,
)
from shoploom.solver.search.tabu.reinsertion import reinsert
from shoploom.solver.search.tabu.shifts import set_horizon
from shoploom.solver.search.tabu.state import Tabu, arc
from shoploom.solver.timing.plan import Plan

_UNSEEN = 2**40


def begin(data: ProblemData, tabu: Tabu, plan: Plan, first: int, end: int) -> None:
    """Start afresh from a plan, to move what is between two positions of its order."""
    load(data, tabu.graph, plan)
    tabu.best.order[:], tabu.best.choice[:] = plan.order, plan.choice
    tabu.arc_banned_until[:] = tabu.option_banned_until[:] = 0
    status = tabu.status[0]
    status["step"] = status["improved_at"] = 0
    status["best"], status["first"], status["end"] = _UNSEEN, first, end
    _list_exits(data, tabu)


@kernel
def _list_exits(data: ProblemData, tabu: Tabu) -> None:
    """Every longest path leaves the window by a job's last step in it, or into a machine's next."""
    graph, status = tabu.graph, tabu.status[0]
    count = 0
    for op in graph.order[status.first : status.end]:
        if not 0 <= graph.seats[graph.nodes[op].job_next].position < status.end:
            tabu.exits[count] = op
            count += 1
    status.exit_count = count
    for machine in range(len(data.machines)):
        rank = graph.queue_first[machine] + 1
        while 0 <= graph.seats[graph.queues[rank]].position < status.end:
            rank += 1
        tabu.exits[count + machine] = graph.queues[rank]


@kernel
def descend(data: ProblemData, tabu: Tabu, steps: int, patience: int) -> int:
    """Take steps until `patience` in a row bring nothing better, and return how many."""
    # The same call twice: in the second copy, the compiler drops all that a plain shop lacks.
    if tabu.graph.has_gaps or tabu.graph.has_calendars:
        return _take_steps(data, tabu, steps, patience)
    return _take_steps(data, tabu, steps, patience)


@inline
def _take_steps(data: ProblemData, tabu: Tabu, steps: int, patience: int) -> int:
    graph, status = tabu.graph, tabu.status[0]
    taken = 0
    while True:
        length = _trace_critical_path(data, tabu, status)
        if status.makespan < status.best:
            status.best, status.improved_at = status.makespan, status.step
            _save_best(tabu)
            if graph.has_calendars and _is_whole(data, status):
                set_horizon(data, graph, status.best - 1)
        if taken == steps or status.step - status.improved_at >= patience:
            return taken
        taken += 1
        status.step += 1
        _choose_move(data, tabu, status, length)
        if status.op == NONE:
            status.improved_at -= patience // 8
            continue
        _ban_return(data, tabu, status, length)
        first, end = reinsert(
            data, graph, status.op, status.option, status.before, tabu.marks, tabu.scratch
        )
        update_ends(data, graph, max(first, status.first), status.end)
        update_tails(data, graph, status.first, min(end, status.end))


@inline
def _is_whole(data: ProblemData, status: Record) -> bool:
    """Whether the window reaches the end of the plan."""
    return bool(status.end == len(data.ops))


@inline
def _trace_critical_path(data: ProblemData, tabu: Tabu, status: Record) -> int:
    """Set the makespan, and list a random longest path through the window, backwards."""
    graph, nodes, seats = tabu.graph, tabu.graph.nodes, tabu.graph.seats
    op, makespan, ties = 0, NONE, 0
    is_whole = _is_whole(data, status)
    for index in range(status.exit_count + (0 if is_whole else len(data.machines))):
        last = tabu.exits[index] + 0
        if index >= status.exit_count:
            last = nodes[last].machine_prev
        length = nodes[last].end + 0
        if not is_whole:
            length = end_of(graph, last) + tail_of(graph, last) - nodes[last].work
        if length >= makespan and seats[last].position >= status.first:
            ties = 1 if length > makespan else ties + 1
            makespan = length
            if ties == 1 or below(tabu.rng, ties) == 0:
                op = last
    status.makespan = makespan
    count, coins = 0, below(tabu.rng, 2**30)
    while seats[op].position >= status.first:
        tabu.path[count] = op
        count += 1
        node = nodes[op]
        by_machine = end_of(graph, node.machine_prev) + node.machine_gap
        coin = (coins >> (count & 15)) & 1
        op = node.machine_prev if by_machine + coin > ready_of(graph, op) else node.job_prev
    return count


@inline
def _choose_move(data: ProblemData, tabu: Tabu, status: Record, length: int) -> None:
    nodes, seats, path = tabu.graph.nodes, tabu.graph.seats, tabu.path
    status.estimate, status.op, status.ties, status.fallbacks = _UNSEEN, NONE, 0, 0
    block_end = 0
    for index in range(length):
        if index + 1 == length or nodes[path[index]].machine_prev != path[index + 1]:
            first, last = seats[path[index]].rank + 0, seats[path[block_end]].rank + 0
            if tabu.graph.has_gaps and seats[tabu.graph.queues[first - 1]].position >= status.first:
                # The operation before the block decides its first setup.
                first -= 1
            scan_block(data, tabu, status, first, last)
            block_end = index + 1
    if len(data.options) > len(data.ops):
        for op in path[:length]:
            scan_other_machines(data, tabu, status, op)


@inline
def _ban_return(data: ProblemData, tabu: Tabu, status: Record, length: int) -> None:
    graph, op = tabu.graph, status.op
    seat = graph.seats[op]
    if status.option != seat.option:
        tabu.option_banned_until[seat.option] = status.step + _tenure(tabu, status.option_tenure)
        return
    until = status.step + _tenure(tabu, status.arc_tenure)
    is_op = status.before < len(data.ops)
    target = graph.seats[status.before].rank if is_op else graph.queue_first[seat.machine]
    for rank in range(seat.rank + 1, target + 1):
        tabu.arc_banned_until[arc(op, graph.queues[rank])] = until
    for rank in range(target + 1, seat.rank):
        tabu.arc_banned_until[arc(graph.queues[rank], op)] = until


@inline
def _tenure(tabu: Tabu, least: int) -> int:
    return least + below(tabu.rng, 2 + 3 * least // 2)


@inline
def _save_best(tabu: Tabu) -> None:
    status = tabu.status[0]
    for position in range(status.first, status.end):
        op = tabu.best.order[position] = tabu.graph.order[position]
        tabu.best.choice[op] = tabu.graph.seats[op].option
