"""The moves that a step weighs: within a critical block, or to a place in any mode."""

from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.graph import (
    Graph,
    arc_gap,
    claim_on,
    connect,
    handover,
    holds_setup,
    is_task,
    join,
    rank_in,
    release_of,
    ring_of,
    set_gaps,
    setup_between,
    travel,
)
from shoploom.solver.search.tabu.paths import (
    cannot_reach,
    end_of,
    may_follow,
    may_precede,
    ready_of,
    rest_of,
    start_in_own_hours,
    tail_of,
    update_ends,
    update_tails,
    worked_tail,
    worked_until,
)
from shoploom.solver.search.tabu.state import Tabu, pair, weigh
from shoploom.solver.search.tabu.tuning import TUNING

# Moves within a critical block of one machine, each scored by the longest path that it changes.
# They are N7 of Zhang, Li, Guan and Rao, with the estimate of Balas and Vazacopoulos.


@inline
def scan_block(tabu: Tabu, status: Record, first: int, last: int) -> None:
    """Consider reordering the critical block between two ranks of a queue."""
    graph = tabu.graph
    head, foot = graph.nodes[graph.queues[first]], graph.nodes[graph.queues[last]]
    # Nothing is gained at the front of a block that starts at 0, or at the back of the last.
    try_front = graph.has_setups or head.end > head.work
    try_back = graph.has_setups or foot.tail > foot.work
    for low in range(first, last):
        at_front = low == first and try_front
        highest = min(last, low + TUNING.reach)
        lowest = low + 1 if at_front or graph.has_setups else last + (not try_back)
        for high in range(lowest, highest + 1):
            for backward in range(1 + (high > low + 1)):
                _consider(tabu, status, low, high, backward == 0)


@inline
def _consider(tabu: Tabu, status: Record, low: int, high: int, forward: bool) -> None:
    """Moving the task at rank `low` after that at `high`, or the latter before the former."""
    graph = tabu.graph
    nodes, seats, queues = graph.nodes, graph.seats, graph.queues
    task = queues[low] if forward else queues[high]
    if forward:
        if not may_follow(graph, task, queues[high], nodes[task].end_tie):
            return
    elif not may_precede(graph, task, queues[low], nodes[task].end_tie):
        return
    previous = queues[low - 1]
    end, estimate = end_of(graph, previous), 0
    for rank in range(low, high + 1):
        if forward:
            current = queues[rank + 1] if rank < high else task
        else:
            current = queues[rank - 1] if rank > low else task
        node, ready = nodes[current], ready_of(graph, current)
        if graph.has_setups:
            setup = setup_between(graph, seats[previous].kind, seats[current].kind)
            end += setup
            if not graph.lanes[seats[task].machine].anticipatory:
                ready += setup - node.setup
        end = start_in_own_hours(graph, current, seats[current].mode, max(end, ready)) + node.work
        estimate = max(estimate, end + rest_of(graph, current))
        previous = current
    following = queues[high + 1]
    if graph.has_setups and is_task(graph, following):
        end += setup_between(graph, seats[previous].kind, seats[following].kind)
    estimate = max(estimate, end + tail_of(graph, following))
    if estimate > status.estimate:
        return
    is_banned = False
    for rank in range(low, high):
        reversed_pair = pair(queues[rank + 1], task) if forward else pair(task, queues[rank])
        is_banned |= tabu.pair_banned_until[reversed_pair] > status.step
    before = queues[high] if forward else queues[low - 1]
    weigh(
        tabu,
        status,
        estimate,
        is_banned & (estimate >= status.best),
        task,
        seats[task].mode,
        before,
    )


# Moves that give a critical task a place in any mode, scored by the longest path through it. On one
# machine they follow Mastrolilli and Gambardella. A task with claims leaves all its lanes and
# enters them again at once, as with Dauzère-Pérès, Roux and Lasserre.


@inline
def scan_modes(tabu: Tabu, status: Record, task: int) -> None:
    graph = tabu.graph
    index, end = graph.tasks[task].first_mode, graph.tasks[task].end_mode
    is_lifted = graph.has_claims and graph.tasks[task].may_claim
    if end - index == 1 and not (is_lifted and _has_tight_claim(graph, task)):
        return
    retimed = lift(tabu, status, task) if is_lifted else 0
    ready, rest = _by_arcs(graph, task)
    while index < end:
        mode = graph.modes[index]
        if index == graph.seats[task].mode and not is_lifted:
            index += 1
            continue
        if graph.has_travel:
            ready, rest = _by_arcs_in_mode(graph, task, mode)
        has_room = _scan_machine(tabu, status, task, index, ready, rest, is_lifted)
        # If there is no room for this mode, there is none for the slower ones on its machine.
        index = index + 1 if has_room else mode.next_machine
    if is_lifted:
        put_back(tabu, task, retimed)


@inline
def _has_tight_claim(graph: Graph, task: int) -> bool:
    """Whether a longest path through the task may come or go by a lane that it has claimed."""
    nodes, node, is_tight = graph.nodes, graph.nodes[task], graph.has_calendars
    for index in range(graph.seats[task].first_claim, node.end_tie):
        tie = graph.ties[index]
        is_tight |= nodes[tie.source].end + tie.gap_in == node.end - node.work
        is_tight |= nodes[tie.target].tail + tie.gap_out == node.tail - node.work
    return is_tight


@inline
def _by_arcs(graph: Graph, task: int) -> tuple[int, int]:
    """When its arcs let a task's setup start, and the longest path from its end through them."""
    nodes, tie = graph.nodes, graph.ties[task]
    ready = nodes[tie.source].end + tie.gap_in
    rest = nodes[tie.target].tail + tie.gap_out
    if graph.has_setups:
        ready -= graph.terms[task].setup_in
    if graph.has_ties:
        for index in range(nodes[task].first_tie, graph.seats[task].first_claim):
            tie = graph.ties[index]
            ready = max(ready, nodes[tie.source].end + tie.gap_in - graph.terms[index].setup_in)
            rest = max(rest, nodes[tie.target].tail + tie.gap_out)
    return ready, rest


@step
def _by_arcs_in_mode(graph: Graph, task: int, mode: Record) -> tuple[int, int]:
    nodes, seats, row = graph.nodes, graph.seats, graph.tasks[task]
    ready = rest = 0
    for index in range(row.first_arc, row.end_arc):
        arc = graph.arcs[index]
        source = nodes[arc.source]
        gap = arc_gap(graph, arc, seats[arc.source].site, source.work, mode.site, mode.work, 0)
        ready = max(ready, source.end + gap)
    for index in range(row.first_out, row.end_out):
        arc = graph.arcs[graph.out_arcs[index]]
        target, gap = nodes[arc.target], graph.ties[arc.tie_out].gap_out
        if arc.holds_setup:
            site, setup = seats[arc.target].site, graph.terms[arc.tie_out].setup_out
            gap = arc_gap(graph, arc, mode.site, mode.work, site, target.work, setup)
        rest = max(rest, target.tail + gap)
    return ready, rest


@inline
def _scan_machine(
    tabu: Tabu, status: Record, task: int, index: int, arrival: int, rest: int, is_lifted: bool
) -> bool:
    """Whether the machine has a place that is as good as the best move so far."""
    graph = tabu.graph
    mode, seats = graph.modes[index], graph.seats
    machine, lane = mode.machine, graph.lanes[mode.machine]
    ready, rest = worked_until(graph, machine, arrival), worked_tail(graph, machine, rest)
    extra = ((mode.work - graph.nodes[task].work) * status.work_bias) >> 3
    work, has_room = mode.work + extra, False
    if ready + work + rest > status.estimate:
        return False
    for rank in range(first_ending_after(graph, machine, arrival), lane.last + 1):
        before, after = before_rank(graph, task, rank), graph.queues[rank]
        if after == task:
            continue
        start, tail, setup = max(ready, end_of(graph, before)), tail_of(graph, after), 0
        if start + work + rest > status.estimate:
            break
        if graph.has_setups:
            setup = setup_between(graph, seats[before].kind, mode.kind)
            start = max(start, setup + (end_of(graph, before) if lane.anticipatory else start))
            if rank < lane.last:
                tail += setup_between(graph, mode.kind, seats[after].kind)
        estimate = start_in_own_hours(graph, task, index, start) + work + max(tail, rest)
        if estimate <= status.estimate and fits_between(graph, status, task, before, after):
            has_room = True
            if is_lifted:
                place = tabu.trial[0]
                place.lane, place.before, place.after = machine, before, after
                scan_needs(tabu, status, task, index, start, max(tail, rest), setup, extra)
            else:
                is_banned = tabu.mode_banned_until[index] > status.step
                is_banned &= estimate - extra >= status.best
                weigh(tabu, status, estimate, is_banned, task, index, before)
        if tail <= rest:
            break
    return has_room


@inline
def first_ending_after(graph: Graph, lane: int, moment: int) -> int:
    """A rank. No place before it lets a task that is ready at `moment` start any earlier."""
    low = graph.lanes[lane].first + 1
    count = graph.lanes[lane].last - low
    while count > 1:
        half = count >> 1
        low += half * (graph.nodes[graph.queues[low + half - 1]].end <= moment)
        count -= half
    return int(low + (count > 0 and graph.nodes[graph.queues[low]].end <= moment))


@inline
def before_rank(graph: Graph, task: int, rank: int) -> int:
    """What precedes a rank, leaving out the task that moves."""
    before = graph.queues[rank - 1]
    return int(graph.queues[rank - 2] if before == task else before)


@inline
def fits_between(graph: Graph, status: Record, task: int, before: int, after: int) -> bool:
    """Whether the place is in the window, and makes no cycle with the task's arcs."""
    seats = graph.seats
    end_tie = seats[task].first_claim
    if is_task(graph, before) and (
        seats[before].position >= status.end or not may_follow(graph, task, before, end_tie)
    ):
        return False
    return not is_task(graph, after) or (
        seats[after].position >= status.first and may_precede(graph, task, after, end_tie)
    )


@step
def scan_needs(
    tabu: Tabu, status: Record, task: int, index: int, start: int, tail: int, setup: int, extra: int
) -> None:
    """The places in its other lanes for a lifted task that has one on a machine.

    Each need takes its best place but one, all of whose places are weighed. They take turns.
    """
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


# Taking a task out of its lanes for a moment, to see its neighbours' paths without it. Only the
# nearest are retimed. The others' paths are then too long if anything, and still prove that a place
# makes no cycle, unless the next task's setup grows. So the descent checks each such move.


@step
def lift(tabu: Tabu, status: Record, task: int) -> int:
    """The task keeps its own links and its ranks. Gives how many tasks were retimed."""
    graph = tabu.graph
    node, seat = graph.nodes[task], graph.seats[task]
    join(graph, node.machine_prev, node.machine_next)
    count = _list_nearby(tabu, status, seat.rank, 0)
    for index in range(seat.first_claim, node.end_tie):
        lane = graph.terms[index].lane
        connect(graph, lane, graph.ties[index].source, graph.ties[index].target)
        count = _list_nearby(tabu, status, rank_in(graph, lane, task), count)
    _retime(tabu, task, count)
    return count


@step
def put_back(tabu: Tabu, task: int, retimed: int) -> None:
    graph = tabu.graph
    node = graph.nodes[task]
    join(graph, node.machine_prev, task)
    join(graph, task, node.machine_next)
    for index in range(graph.seats[task].first_claim, node.end_tie):
        lane = graph.terms[index].lane
        connect(graph, lane, graph.ties[index].source, task)
        connect(graph, lane, task, graph.ties[index].target)
    _retime(tabu, task, retimed)


@inline
def _list_nearby(tabu: Tabu, status: Record, rank: int, count: int) -> int:
    """Add those around a rank to `scratch`, which stays in topological order."""
    graph, listed = tabu.graph, tabu.scratch
    for direction in (-1, 1):
        for distance in range(1, TUNING.nearby + 1):
            other = graph.queues[rank + direction * distance]
            position, hole = graph.seats[other].position, count
            if not status.first <= position < status.end:
                break
            while hole > 0 and graph.seats[listed[hole - 1]].position > position:
                listed[hole] = listed[hole - 1]
                hole -= 1
            listed[hole] = other
            count += 1
    return count


@step
def _retime(tabu: Tabu, task: int, count: int) -> None:
    graph, listed, earlier = tabu.graph, tabu.scratch, 0
    if graph.has_setups:
        set_gaps(graph, graph.nodes[task].machine_next)
    while earlier < count and graph.seats[listed[earlier]].position < graph.seats[task].position:
        earlier += 1
    update_ends(graph, listed[earlier:count])
    update_tails(graph, listed[:earlier])
