"""One thread's tabu search: its graph, its memory, the move that it is about to make, its best."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Record, Records, record
from shoploom.solver.runtime.jit import bundle, inline, step
from shoploom.solver.runtime.rng import Rng, below
from shoploom.solver.search.tabu.graph import Graph, is_task, new_graph, rank_in, ring_of
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.search.tabu.tuning import TUNING

STATUS = record(
    ticks="step length best improved_at estimate draws fallbacks task mode before "
    "first end exit_count arc_tenure mode_tenure work_bias",
    flags="moves_claims has_cycle",
)
"""`task`, `mode` and `before` are the best move seen in this step, and `estimate` its length.
The search moves only tasks in the window `first`, `end` of the topological order. A graph that
`has_cycle` must be loaded again."""

PLACE = record(indexes="lane before after")

KEPT = record(indexes="task mode start")


_PAIR_BITS = 14


@bundle
class Tabu(NamedTuple):
    graph: Graph
    status: Records
    pair_banned_until: Indexes
    """By a hash of two tasks: until when the first may not come before the second again."""
    mode_banned_until: Indexes
    path: Indexes
    exits: Indexes
    marks: Flags
    scratch: Indexes
    trial: Records
    """The places of the move that is being weighed: on the machine, then one for each need."""
    places: Records
    """Those of the best move, if it `moves_claims`."""
    best: Records
    """By position."""
    rng: Rng


def new_tabu(network: Network, rng: Rng) -> Tabu:
    graph, count = new_graph(network), network.count
    lanes = 1 + (network.modes["end_need"] - network.modes["first_need"]).max()
    # Small arrays are padded, so that threads never write to the same cache line.
    return Tabu(
        graph=graph,
        status=np.zeros(2, STATUS),
        pair_banned_until=np.zeros(1 << _PAIR_BITS, np.int32),
        mode_banned_until=np.zeros(len(network.modes), np.int32),
        path=np.zeros(count, np.int32),
        exits=np.zeros(len(graph.nodes), np.int32),
        marks=np.zeros(len(graph.nodes), np.bool_),
        scratch=np.zeros(count + 2 * TUNING.nearby * lanes, np.int32),
        trial=np.zeros(lanes + 8, PLACE),
        places=np.zeros(lanes + 8, PLACE),
        best=np.zeros(count, KEPT),
        rng=rng,
    )


@inline
def pair(earlier: int, later: int) -> int:
    return ((earlier * 0x9E3779B1 + later * 0x85EBCA6B) >> 15) & ((1 << _PAIR_BITS) - 1)


@inline
def weigh(
    tabu: Tabu, status: Record, estimate: int, is_banned: bool, task: int, mode: int, before: int
) -> bool:
    """Keep the best move, and a random banned one in case all are; say whether this one is kept.

    Equal moves are drawn evenly.
    """
    if is_banned:
        status.fallbacks += 1
        is_kept = status.draws == 0 and below(tabu.rng, status.fallbacks) == 0
    else:
        status.draws = 1 if estimate < status.estimate else status.draws + 1
        status.estimate = estimate
        is_kept = status.draws == 1 or below(tabu.rng, status.draws) == 0
    if is_kept:
        status.task, status.mode, status.before, status.moves_claims = task, mode, before, False
    return bool(is_kept)


@inline
def ban_return(tabu: Tabu, status: Record) -> None:
    """The search's memory: for some steps after a move, none may undo it.

    Call this before the chosen move is made.
    """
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
    passing = _ban_end(tabu, status, status.arc_tenure)
    leaving = _ban_end(tabu, status, status.mode_tenure)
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
