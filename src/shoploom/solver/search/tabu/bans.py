"""The search's memory: for some steps after a move, none may undo it."""

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below
from shoploom.solver.search.tabu.claims import rank_in
from shoploom.solver.search.tabu.graph import is_task, ring_of
from shoploom.solver.search.tabu.state import Tabu, pair


@inline
def ban_return(tabu: Tabu, status: Record) -> None:
    """Call this before the chosen move is made."""
    graph = tabu.graph
    seat = graph.seats[status.task]
    if graph.has_claims and status.moves_claims:
        _ban_lanes(tabu, status)
    elif status.mode != seat.mode:
        tabu.mode_banned_until[seat.mode] = _ban_end(tabu, status, status.mode_tenure)
    else:
        before = status.before
        target = (
            graph.seats[before].rank if is_task(graph, before) else graph.lanes[seat.machine].first
        )
        _ban_passing(tabu, seat.rank, target, _ban_end(tabu, status, status.arc_tenure))


@step
def _ban_lanes(tabu: Tabu, status: Record) -> None:
    """The task may not go back to a lane that it leaves, nor pass again what it passes."""
    graph, task = tabu.graph, status.task
    seat, mode = graph.seats[task], graph.modes[status.mode]
    passing, leaving = (
        _ban_end(tabu, status, status.arc_tenure),
        _ban_end(tabu, status, status.mode_tenure),
    )
    if status.mode != seat.mode:
        tabu.mode_banned_until[seat.mode] = leaving
    for index in range(seat.first_claim - 1, graph.nodes[task].end_tie):
        lane = seat.machine if index < seat.first_claim else graph.terms[index].lane
        before = NONE
        for place in tabu.places[: 1 + mode.end_need - mode.first_need]:
            before = place.before if place.lane == lane else before
        if before == NONE:
            tabu.pair_banned_until[pair(task, ring_of(graph, lane))] = leaving
        else:
            _ban_passing(tabu, rank_in(graph, lane, task), rank_in(graph, lane, before), passing)


@inline
def _ban_passing(tabu: Tabu, origin: int, target: int, until: int) -> None:
    """For the task at one rank, which goes right after another."""
    queues = tabu.graph.queues
    for rank in range(origin + 1, target + 1):
        tabu.pair_banned_until[pair(queues[origin], queues[rank])] = until
    for rank in range(target + 1, origin):
        tabu.pair_banned_until[pair(queues[rank], queues[origin])] = until


@inline
def _ban_end(tabu: Tabu, status: Record, least: int) -> int:
    return int(status.step + least + below(tabu.rng, 2 + 3 * least // 2))
