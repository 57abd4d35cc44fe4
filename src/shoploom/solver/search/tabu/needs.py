"""The places in its other lanes for a lifted task that has one on a machine."""

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.calendars import start_in_own_hours, worked_tail, worked_until
from shoploom.solver.search.tabu.gaps import claim_on, handover, holds_setup, release_of, travel
from shoploom.solver.search.tabu.graph import Graph, is_task, ring_of
from shoploom.solver.search.tabu.paths import cannot_reach, end_of, tail_of
from shoploom.solver.search.tabu.places import before_rank, first_ending_after, fits_between
from shoploom.solver.search.tabu.state import Tabu, pair, weigh


@step
def scan_needs(
    tabu: Tabu, status: Record, task: int, index: int, start: int, tail: int, setup: int, extra: int
) -> None:
    """Each need takes its best place but one, all of whose places are weighed. They take turns."""
    graph = tabu.graph
    mode = graph.modes[index]
    count, work = mode.end_need - mode.first_need, mode.work + extra
    for number in range(count):
        tabu.trial[1 + number].lane = NONE
    if count == 0:
        _weigh_trial(tabu, status, task, index, start, tail, extra)
    for turn in range(count):
        number = (turn + status.step) % count if count > 1 else 0
        need, place = graph.needs[mode.first_need + number], tabu.trial[1 + number]
        least, best = status.estimate + 1, (NONE, NONE, NONE, 0, 0)
        for lane in graph.alternatives[need.first_lane : need.end_lane]:
            first = first_ending_after(graph, lane, start - setup)
            for rank in range(first, graph.lanes[lane].last + 1):
                before, after = before_rank(graph, task, rank), graph.queues[rank]
                if after == task:
                    continue
                free_at, rest = _paths_in_lane(graph, task, mode, need, lane, before, after, setup)
                begin, until = max(start, free_at), max(tail, rest)
                if begin + work + tail >= least:
                    break
                if begin + work + until < least:
                    place.lane, place.before, place.after = lane, before, after
                    if not _is_sound(tabu, status, task, 1 + number, count):
                        continue
                    if turn + 1 < count:
                        least, best = begin + work + until, (lane, before, after, begin, until)
                    else:
                        _weigh_trial(tabu, status, task, index, begin, until, extra)
                        least = status.estimate + 1
                if rest <= tail:
                    break
        place.lane, place.before, place.after, start, tail = best
        if place.lane == NONE:
            return


@inline
def _paths_in_lane(
    graph: Graph,
    task: int,
    mode: Record,
    need: Record,
    lane: int,
    before: int,
    after: int,
    setup: int,
) -> tuple[int, int]:
    """When a place lets the task start, and the longest path from its end through that lane."""
    free_at, rest, lead = graph.nodes[before].end, graph.nodes[after].tail, 0
    if graph.has_setups or graph.lanes[lane].is_job:
        free_at += handover(graph, lane, before, mode.site)
        lead = setup * holds_setup(graph, lane, need.during, mode.machine)
        if is_task(graph, after):
            rest += graph.terms[claim_on(graph, after, lane)].setup_in
            rest += release_of(graph, task, lane, need.during, mode.work)
            if graph.lanes[lane].is_job:
                rest += travel(graph, mode.site, graph.seats[after].site)
    return worked_until(graph, mode.machine, free_at) + lead, worked_tail(graph, mode.machine, rest)


@inline
def _is_sound(tabu: Tabu, status: Record, task: int, number: int, count: int) -> bool:
    """Whether a place of the trial is in a lane of its own, and makes no cycle with the others."""
    graph, place = tabu.graph, tabu.trial[number]
    for index in range(1 + count):
        other = tabu.trial[index]
        if (
            index != number
            and other.lane != NONE
            and not (
                other.lane != place.lane
                and cannot_reach(graph, other.after, place.before)
                and cannot_reach(graph, place.after, other.before)
            )
        ):
            return False
    return fits_between(graph, status, task, place.before, place.after)


@step
def _weigh_trial(
    tabu: Tabu, status: Record, task: int, index: int, start: int, tail: int, extra: int
) -> None:
    graph, banned_until = tabu.graph, tabu.pair_banned_until
    node, seat, mode = graph.nodes[task], graph.seats[task], graph.modes[index]
    start = start_in_own_hours(graph, task, index, start)
    length = start + mode.work + tail
    if length + extra > status.estimate:
        return
    # A move that gains nothing on either side, such as to an idle twin, only wastes the step.
    if mode.machine == seat.machine and (
        start >= end_of(graph, task) - node.work
        and tail >= tail_of(graph, task) - node.work
        and mode.work >= node.work
    ):
        return
    count, is_new = 1 + mode.end_need - mode.first_need, index != seat.mode
    until = tabu.mode_banned_until[index] if is_new else 0
    for place in tabu.trial[:count]:
        before = _before_in(graph, task, place.lane)
        if before == NONE:
            is_new, until = True, max(until, banned_until[pair(task, ring_of(graph, place.lane))])
        elif before != place.before:
            is_new = True
            until = max(
                until, banned_until[pair(place.before, task)], banned_until[pair(task, place.after)]
            )
    is_banned = until > status.step and length >= status.best
    if is_new and weigh(tabu, status, length + extra, is_banned, task, index, tabu.trial[0].before):
        status.moves_claims = True
        for number in range(count):
            tabu.places[number] = tabu.trial[number]


@inline
def _before_in(graph: Graph, task: int, lane: int) -> int:
    """What precedes the task in a lane now; NONE if it is not in that lane."""
    node, seat = graph.nodes[task], graph.seats[task]
    for index in range(seat.first_claim, node.end_tie):
        if graph.terms[index].lane == lane:
            return int(graph.ties[index].source)
    return int(node.machine_prev) if lane == seat.machine else NONE
