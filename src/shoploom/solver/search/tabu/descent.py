"""The steps of a tabu search."""

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.search.tabu.bans import ban_return
from shoploom.solver.search.tabu.blocks import scan_block
from shoploom.solver.search.tabu.critical import is_whole, trace_critical_path
from shoploom.solver.search.tabu.horizon import FAR, length_without_deadlines, set_horizon
from shoploom.solver.search.tabu.paths import update_ends, update_tails
from shoploom.solver.search.tabu.reassignment import scan_modes
from shoploom.solver.search.tabu.reinsertion import reinsert
from shoploom.solver.search.tabu.state import Tabu

UNSEEN = 2**40
_LOST = 2 * FAR
"""A path so long waits for what never comes, and one more move could overflow it."""


@kernel
def descend(tabu: Tabu, steps: int, patience: int) -> int:
    """Take steps until `patience` in a row bring nothing better, and return how many."""
    graph = tabu.graph
    # Each call is folded in as a copy of the whole search. In the second the compiler knows that
    # every flag is off, and drops their tests from the inner loops.
    if (
        graph.has_ties
        or graph.has_claims
        or graph.has_setups
        or graph.has_travel
        or graph.has_calendars
    ):
        return _take_steps(tabu, steps, patience)
    return _take_steps(tabu, steps, patience)


@inline
def _take_steps(tabu: Tabu, steps: int, patience: int) -> int:
    graph, status = tabu.graph, tabu.status[0]
    taken = 0
    while True:
        count = trace_critical_path(tabu, status)
        is_path_stale = status.length < status.best and _keep_as_best(tabu, status)
        if status.length > _LOST:
            status.improved_at = status.step - patience
        if taken == steps or status.step - status.improved_at >= patience:
            return taken
        taken += 1
        status.step += 1
        if is_path_stale:
            continue
        _choose_move(tabu, status, count)
        if status.task == NONE:
            status.improved_at -= patience // 8
            continue
        ban_return(tabu, status)
        first, end = reinsert(tabu, status)
        update_ends(graph, graph.order[first : status.end])
        update_tails(graph, graph.order[status.first : min(end, status.end)])


@inline
def _choose_move(tabu: Tabu, status: Record, count: int) -> None:
    graph, path = tabu.graph, tabu.path
    seats = graph.seats
    status.estimate, status.task, status.draws, status.fallbacks = UNSEEN, NONE, 0, 0
    block_end = 0
    for index in range(count):
        if index + 1 == count or graph.nodes[path[index]].machine_prev != path[index + 1]:
            first, last = seats[path[index]].rank, seats[path[block_end]].rank
            if graph.has_setups and seats[graph.queues[first - 1]].position >= status.first:
                # The task before the block decides its first setup.
                first -= 1
            scan_block(tabu, status, first, last)
            block_end = index + 1
    if len(graph.modes) > len(graph.order) or graph.has_claims:
        for task in path[:count]:
            scan_modes(tabu, status, task)


@step
def _keep_as_best(tabu: Tabu, status: Record) -> bool:
    """Whether that moved the horizon."""
    graph = tabu.graph
    status.best, status.improved_at = status.length, status.step
    for position in range(status.first, status.end):
        kept, task = tabu.best[position], graph.order[position]
        kept.task, kept.mode = task, graph.seats[task].mode
        kept.start = graph.nodes[task].end - graph.nodes[task].work
    # For calendars alone, a window is not worth retiming the whole plan.
    counts_back = graph.has_deadlines or (graph.has_calendars and is_whole(graph, status))
    if not counts_back or status.length > graph.horizon[0]:
        return False
    update_ends(graph, graph.order[status.end :])
    status.best = min(status.best, length_without_deadlines(graph))
    set_horizon(graph, status.best - 1)
    return True
