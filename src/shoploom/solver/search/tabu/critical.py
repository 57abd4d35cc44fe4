"""A longest path through the window."""

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import below
from shoploom.solver.search.tabu.graph import Graph, tie_at
from shoploom.solver.search.tabu.paths import end_of, ready_of, tail_of
from shoploom.solver.search.tabu.state import Tabu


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
