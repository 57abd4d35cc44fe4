"""The steps of a tabu search: trace a longest path, choose a move on it, and make that."""

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import below
from shoploom.solver.search.tabu.graph import (
    Graph,
    claim,
    drop_claims,
    is_task,
    join,
    rank_in,
    set_gaps,
    set_mode,
    tie_at,
)
from shoploom.solver.search.tabu.neighbourhood import scan_block, scan_modes
from shoploom.solver.search.tabu.paths import (
    FAR,
    end_of,
    length_without_deadlines,
    ready_of,
    set_horizon,
    tail_of,
    update_ends,
    update_tails,
)
from shoploom.solver.search.tabu.state import Tabu, ban_return

UNSEEN = 2**40
_LOST = 2 * FAR
"""A path so long waits for what never comes, and one more move could overflow it."""


@kernel
def descend(tabu: Tabu, steps: int, patience: int) -> int:
    """Take steps until `patience` in a row bring nothing better, and return how many."""
    graph = tabu.graph
    if tabu.status[0].has_cycle:
        return 0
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
        if graph.has_claims and status.moves_claims and not _is_in_order(tabu, status):
            status.has_cycle, status.improved_at = True, status.step - patience
            return taken
        update_ends(graph, graph.order[first : status.end])
        update_tails(graph, graph.order[status.first : min(end, status.end)])


@step
def _is_in_order(tabu: Tabu, status: Record) -> bool:
    """Whether the task just moved follows all that it waits for. If not, it closed a cycle."""
    graph, task = tabu.graph, status.task
    node, position = graph.nodes[task], graph.seats[task].position
    latest = graph.seats[node.machine_prev].position
    earliest = _position_or(graph, node.machine_next, position + 1)
    for index in range(node.first_tie - 1, node.end_tie):
        tie = graph.ties[tie_at(node, task, index)]
        latest = max(latest, graph.seats[tie.source].position)
        earliest = min(earliest, _position_or(graph, tie.target, earliest))
    return bool(latest < position < earliest)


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


@kernel
def list_exits(tabu: Tabu) -> None:
    """Every longest path leaves the window by a tie, or into the next task of a machine."""
    graph, status = tabu.graph, tabu.status[0]
    count = 0
    for task in graph.order[status.first : status.end]:
        node, may_leave = graph.nodes[task], graph.tasks[task].may_claim
        for index in range(node.first_tie - 1, node.end_tie):
            target = graph.ties[tie_at(node, task, index)].target
            may_leave |= not 0 <= graph.seats[target].position < status.end
        tabu.exits[count] = task
        count += may_leave
    status.exit_count = count
    for machine in range(graph.data.site_count):
        rank = graph.lanes[machine].first + 1
        while 0 <= graph.seats[graph.queues[rank]].position < status.end:
            rank += 1
        tabu.exits[count + machine] = graph.queues[rank]


@inline
def is_whole(graph: Graph, status: Record) -> bool:
    return bool(status.first == 0 and status.end == len(graph.order))


@inline
def trace_critical_path(tabu: Tabu, status: Record) -> int:
    """Set the length, list a random one of the longest paths backwards, and say how many tasks."""
    graph = tabu.graph
    task, count, coins = _last_critical(tabu, status), 0, below(tabu.rng, 2**30)
    while graph.seats[task].position >= status.first:
        tabu.path[count] = task
        count += 1
        node, coin = graph.nodes[task], (coins >> (count & 15)) & 1
        by_machine = end_of(graph, node.machine_prev) + node.setup
        by_tie = _latest_source(graph, task, (coins >> (14 + (count & 15))) & 1)
        task = node.machine_prev if by_machine + coin > ready_of(graph, task) else by_tie
    return count


@inline
def _last_critical(tabu: Tabu, status: Record) -> int:
    graph, nodes = tabu.graph, tabu.graph.nodes
    task, longest, draws = len(graph.order), NONE, 0
    has_all = is_whole(graph, status)
    for index in range(
        len(graph.finishes) if has_all else status.exit_count + graph.data.site_count
    ):
        if has_all:
            last = graph.finishes[index].task
            length = nodes[last].end + graph.finishes[index].gap
        else:
            last = tabu.exits[index]
            if index >= status.exit_count:
                last = nodes[last].machine_prev
            length = end_of(graph, last) + tail_of(graph, last) - nodes[last].work
        if length >= longest and graph.seats[last].position >= status.first:
            draws = 1 if length > longest else draws + 1
            longest = length
            if draws == 1 or below(tabu.rng, draws) == 0:
                task = last
    status.length = longest
    return task


@inline
def _latest_source(graph: Graph, task: int, coin: int) -> int:
    nodes, tie = graph.nodes, graph.ties[task]
    source = tie.source
    if graph.has_ties:
        latest = nodes[source].end + tie.gap_in
        for index in range(nodes[task].first_tie, nodes[task].end_tie):
            tie = graph.ties[index]
            if nodes[tie.source].end + tie.gap_in + coin > latest:
                source, latest = tie.source, nodes[tie.source].end + tie.gap_in
    return int(source)


@inline
def reinsert(tabu: Tabu, status: Record) -> tuple[int, int]:
    """Making the chosen move, while the topological order stays true.

    Gives the first position whose end may change, and one past the last whose tail may.
    """
    graph, task, before = tabu.graph, status.task, status.before
    node, seats = graph.nodes[task], graph.seats
    left_prev, left_next = node.machine_prev, node.machine_next
    join(graph, left_prev, left_next)
    after = graph.nodes[before].machine_next
    join(graph, before, task)
    join(graph, task, after)
    _requeue(graph, task, status.mode, before)
    origin = seats[task].position
    latest, earliest = seats[before].position, _position_or(graph, after, origin)
    if graph.has_claims and status.moves_claims:
        latest, earliest = _move_claims(tabu, task, latest, earliest)
    if graph.has_setups or graph.has_travel:
        _renew_gaps(graph, task, left_next)

    first, last = min(earliest, origin), max(latest, origin)
    if latest > origin:
        _reorder(tabu, task, first, last, 1)
    elif earliest < origin:
        _reorder(tabu, task, origin, earliest, -1)
    if not (graph.has_claims and status.moves_claims):
        # Of those that changed positions, only the task and its old neighbours have new arcs.
        position = seats[task].position
        first = min(position, _position_or(graph, left_next, position))
        last = max(position, seats[left_prev].position)
    if graph.has_setups:
        last = max(last, seats[left_next].position, seats[after].position)
    return first, last + 1


@inline
def _position_or(graph: Graph, node: int, otherwise: int) -> int:
    return int(graph.seats[node].position) if is_task(graph, node) else otherwise


@step
def _move_claims(tabu: Tabu, task: int, latest: int, earliest: int) -> tuple[int, int]:
    """Gives the last position that the task now waits for, and the first that waits for it."""
    graph = tabu.graph
    mode = graph.modes[graph.seats[task].mode]
    drop_claims(graph, task)
    for number in range(mode.end_need - mode.first_need):
        place, need = tabu.places[1 + number], graph.needs[mode.first_need + number]
        claim(graph, task, need, place.lane, rank_in(graph, place.lane, place.before) + 1)
        latest = max(latest, graph.seats[place.before].position)
        earliest = min(earliest, _position_or(graph, place.after, earliest))
    return latest, earliest


@step
def _renew_gaps(graph: Graph, task: int, left_next: int) -> None:
    set_gaps(graph, task)
    if graph.has_setups:
        set_gaps(graph, left_next)
        set_gaps(graph, graph.nodes[task].machine_next)
    if graph.has_travel:
        for index in range(graph.tasks[task].first_out, graph.tasks[task].end_out):
            set_gaps(graph, graph.arcs[graph.out_arcs[index]].target)


@inline
def _requeue(graph: Graph, task: int, mode: int, before: int) -> None:
    seats, lanes = graph.seats, graph.lanes
    left, machine, hole = seats[task].machine, graph.modes[mode].machine, seats[task].rank
    target = 1 + (seats[before].rank if is_task(graph, before) else lanes[machine].first)
    if machine != left:
        _slide(graph, hole, lanes[left].last)
        lanes[left].last -= 1
        lanes[machine].last += 1
        hole = lanes[machine].last
    elif target > hole:
        target -= 1
    _slide(graph, hole, target)
    graph.queues[target], seats[task].rank = task, target
    set_mode(graph, task, mode)


@inline
def _slide(graph: Graph, hole: int, target: int) -> None:
    """Move a hole in a machine's queue to `target`."""
    direction = 1 if target > hole else -1
    while hole != target:
        graph.queues[hole] = graph.queues[hole + direction]
        graph.seats[graph.queues[hole]].rank = hole
        hole += direction


@inline
def _reorder(tabu: Tabu, task: int, origin: int, target: int, direction: int) -> None:
    """Take a task past a range, with its descendants (or ancestors) in it: Pearce and Kelly."""
    graph, marks, carried = tabu.graph, tabu.marks, tabu.scratch
    seats, order = graph.seats, graph.order
    marks[task], carried[0] = True, task
    free, count = origin, 1
    for position in range(origin, target + direction, direction):
        other = order[position]
        if other == task:
            continue
        if _has_marked_neighbour(tabu, other, direction > 0):
            marks[other], carried[count] = True, other
            count += 1
        else:
            order[free], seats[other].position = other, free
            free += direction
    for other in carried[:count]:
        order[free], seats[other].position, marks[other] = other, free, False
        free += direction


@inline
def _has_marked_neighbour(tabu: Tabu, task: int, looks_back: bool) -> bool:
    graph, marks = tabu.graph, tabu.marks
    node, tie = graph.nodes[task], graph.ties[task]
    found = marks[node.machine_prev if looks_back else node.machine_next]
    found |= marks[tie.source if looks_back else tie.target]
    if graph.has_ties:
        for index in range(node.first_tie, node.end_tie):
            found |= marks[graph.ties[index].source if looks_back else graph.ties[index].target]
    return bool(found)
