"""The serial scheme: each item in turn gets its earliest place, in either direction."""

from numba.cpython.unsafe.numbers import trailing_zeros

from shoploom.solver.compiled.model import RUN, SETUP, ProblemData
from shoploom.solver.constraints.links import transport_time
from shoploom.solver.constraints.setups import setup_cost, setup_time
from shoploom.solver.constraints.stock import take_material
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.vectors import (
    WIDTH,
    Vector,
    at_most,
    larger,
    load,
    minus,
    plus,
    spread,
    store,
)
from shoploom.solver.search.justification.shop import FAR, FORWARD, Shop, single
from shoploom.solver.search.justification.state import Scheme
from shoploom.solver.search.justification.tuning import TUNING


@step
def serial_pass(data: ProblemData, shop: Shop, scheme: Scheme) -> None:
    status = scheme.status[0]
    side, first_free, end_free = status.side, status.first_free, status.end_free
    status.setup = status.setup_cost = 0.0
    clear_lanes(scheme, side != FORWARD)
    clear_timelines(shop, scheme, status)
    for material in range(len(scheme.taken)):
        scheme.taken[material] = 0
    for index in scheme.order:
        if first_free <= index < end_free:
            choose_mode(data, shop, scheme, index)
        item, ready = scheme.trial[index], ready_at(data, shop, scheme, side, index)
        mode = shop.modes[item.mode]
        if mode.is_plain:
            start, hole = find_hole(scheme, mode.lane, ready, mode.work)
            end = start + mode.work
            fill_hole(scheme, status, mode.lane, hole, start, end)
            item.start, item.end, item.leaves_at = start, end, end
        else:
            scheme.fits[index].ready = ready
            find_place(data, shop, scheme, index, earliest_start(data, shop, scheme, side, index))
            take_place(data, shop, scheme, index)


@inline
def ready_at(data: ProblemData, shop: Shop, scheme: Scheme, side: int, index: int) -> float:
    number = side * len(shop.tasks) + index
    node = shop.nodes[number]
    ready: float = scheme.releases[number]
    if node.is_simple:
        return single(max(ready, scheme.trial[node.previous].leaves_at + node.lag))
    for position in range(node.first_link, node.end_link):
        link = shop.links[position]
        arrives_at = scheme.trial[link.item].leaves_at + link.lag
        if link.is_transported or link.overlap > 0:
            arrives_at += _passage(data, shop, scheme, link, index)
        ready = max(ready, arrives_at)
    return ready


@step
def _passage(data: ProblemData, shop: Shop, scheme: Scheme, link: Record, index: int) -> float:
    """The transport along a link, less the time by which the two operations may overlap."""
    mode, count = shop.modes[scheme.trial[index].mode], len(shop.tasks)
    if link.item < count:
        other = shop.modes[scheme.trial[link.item].mode]
        origin, overlap = other.site, link.overlap * min(other.work, mode.work)
    else:
        origin, overlap = data.anchors[link.item - count].site, single(0)
    site = mode.site
    if scheme.status[0].side != FORWARD:
        origin, site = site, origin
    transport = transport_time(data, origin, site) if link.is_transported else 0
    return single(transport) / single(data.grain) - single(overlap)


@inline
def earliest_start(data: ProblemData, shop: Shop, scheme: Scheme, side: int, index: int) -> float:
    """What binds the start alone, and not the setup. It allots the item's material."""
    if side != FORWARD:
        return -FAR
    op = shop.tasks[index].op
    earliest = max(data.ops[op].not_before, take_material(data, scheme, op))  # type: ignore[arg-type]
    return single(earliest / data.grain) if earliest else single(0)


@step
def choose_mode(data: ProblemData, shop: Shop, scheme: Scheme, index: int) -> None:
    """The one that ends soonest. Its time counts twice, since it is also taken from the others."""
    item, fit, operation = scheme.trial[index], scheme.fits[index], data.ops[shop.tasks[index].op]
    if operation.end_option - operation.first_option == 1:
        return
    chosen, least = item.mode, FAR
    for mode in range(operation.first_option, operation.end_option):
        item.mode = mode
        fit.ready = ready_at(data, shop, scheme, scheme.status[0].side, index)
        find_place(data, shop, scheme, index, -FAR)
        value = item.end + shop.modes[mode].work + fit.setup
        if value < least:
            chosen, least = mode, value
    item.mode = chosen


_ZERO = single(0)


@step
def find_place(data: ProblemData, shop: Shop, scheme: Scheme, index: int, earliest: float) -> None:
    """The earliest place of an item: in a hole of its lane, in working hours, with room in pools.

    Set the times of an item that is ready, with a start from `earliest` on.
    """
    item, fit, side = scheme.trial[index], scheme.fits[index], scheme.status[0].side
    mode, start_from = shop.modes[item.mode], max(fit.ready, earliest)
    setup_from = fit.setup_from = -FAR if mode.anticipatory or side != FORWARD else fit.ready
    hole, setup, cleared = NONE, _ZERO, NONE
    for _ in range(TUNING.patience):
        begin = start_from = max(start_from, setup_from)
        if begin >= FAR:
            break
        if mode.lane != NONE:
            begin, hole = find_hole(scheme, mode.lane, start_from, mode.work)
        setup_start = start = begin
        if mode.has_setups:
            lane = scheme.lanes[mode.lane]
            fit.before = lane.kind if hole == NONE else scheme.holes[hole].kind
            setup = _changeover(data, side, fit.before, mode.kind)
            begin = max(setup_from, lane.free_at if hole == NONE else scheme.hole_times[hole])
            setup_start = max(begin, start_from - setup)
            start = max(setup_start + setup, start_from)
        end = start + mode.work
        if mode.calendar != NONE:
            setup_start, start, end = _in_hours(shop, scheme, mode, begin, start_from, setup)
        if hole != NONE and not _fits_in(data, shop, scheme, mode, hole, end):
            start_from, cleared = scheme.hole_times[hole + WIDTH], NONE
            continue
        # The need that moved the start need not be asked again, unless something else moved it on.
        if start != start_from or end != start + mode.work or setup > 0:
            cleared = NONE
        is_short = False
        for number in range(mode.first_need, mode.end_need):
            need = shop.needs[number]
            since, until = _phase(need, setup_start, start, end)
            if since == until or number == cleared:
                continue
            work = (setup if need.during & SETUP else _ZERO) + (
                mode.work if need.during & RUN else _ZERO
            )
            amounts = load(shop.amounts, number * WIDTH)
            free_at = first_free(shop, scheme, need.bank, amounts, since, until, work)
            if free_at > since:
                is_short, cleared = True, number if setup == 0 else NONE
                if need.during & SETUP:
                    setup_from = free_at
                else:
                    start_from = free_at
                break
        if not is_short and end < FAR:
            fit.hole, fit.setup, fit.setup_start = hole, setup, setup_start
            item.start, item.end = start, end
            return
        if not is_short:
            break
    item.start = item.end = FAR


@step
def take_place(data: ProblemData, shop: Shop, scheme: Scheme, index: int) -> None:
    """Occupy what `find_place` found."""
    item, fit, status = scheme.trial[index], scheme.fits[index], scheme.status[0]
    mode, item.leaves_at = shop.modes[item.mode], item.end
    if item.start >= FAR:
        return
    if mode.has_setups:
        _take_with_setup(data, shop, scheme, index)
    elif mode.lane != NONE:
        fill_hole(scheme, status, mode.lane, fit.hole, item.start, item.end)
    for number in range(mode.first_need, mode.end_need):
        need = shop.needs[number]
        since, until = _phase(need, fit.setup_start, item.start, item.end)
        if since < until:
            book(scheme, need.bank, load(shop.amounts, number * WIDTH), since, until)


@inline
def _phase(need: Record, setup_start: float, start: float, end: float) -> tuple[float, float]:
    return setup_start if need.during & SETUP else start, end if need.during & RUN else start


@inline
def _changeover(data: ProblemData, side: int, before: int, after: int) -> float:
    if side != FORWARD:
        before, after = after, before
    return single(setup_time(data, before, after)) / single(data.grain)


@inline
def _setup_after(data: ProblemData, shop: Shop, scheme: Scheme, mode: Record, hole: int) -> float:
    """That of the item at a hole's end, once another is put in front of it."""
    follower = shop.modes[scheme.trial[scheme.holes[hole].follower].mode]
    return _changeover(data, scheme.status[0].side, mode.kind, follower.kind)


@inline
def _fits_in(
    data: ProblemData, shop: Shop, scheme: Scheme, mode: Record, hole: int, end: float
) -> bool:
    closes = scheme.hole_times[hole + WIDTH]
    if not mode.has_setups:
        return bool(end <= closes)
    follower = scheme.fits[scheme.holes[hole].follower]
    longer = max(_ZERO, _setup_after(data, shop, scheme, mode, hole) - follower.setup)
    return bool(max(end, follower.setup_from) + longer <= closes)


@inline
def _take_with_setup(data: ProblemData, shop: Shop, scheme: Scheme, index: int) -> None:
    item, fit, status = scheme.trial[index], scheme.fits[index], scheme.status[0]
    mode, follower = shop.modes[item.mode], index
    lane, kind = scheme.lanes[mode.lane], fit.before
    status.setup += fit.setup
    status.setup_cost += setup_cost(data, fit.before, mode.kind)
    if fit.hole == NONE:
        lane.kind = mode.kind
    else:
        follower, kind = scheme.holes[fit.hole].follower, mode.kind
        pushed, next_kind = scheme.fits[follower], shop.modes[scheme.trial[follower].mode].kind
        longer = _setup_after(data, shop, scheme, mode, fit.hole) - pushed.setup
        pushed.setup += longer
        status.setup += longer
        status.setup_cost += setup_cost(data, kind, next_kind)
        status.setup_cost -= setup_cost(data, fit.before, next_kind)
        scheme.hole_times[fit.hole + WIDTH] -= longer
        scheme.holes[fit.hole].follower = index
    made = scheme.holes[fill_hole(scheme, status, mode.lane, fit.hole, fit.setup_start, item.end)]
    made.kind, made.follower = kind, follower
    if status.side == FORWARD:
        fit.lead = _ZERO if mode.anticipatory else fit.setup
    else:
        item.leaves_at += fit.lead


@step
def _in_hours(
    shop: Shop, scheme: Scheme, mode: Record, begin: float, start_from: float, setup: float
) -> tuple[float, float, float]:
    """The setup's start, the start and the end, where the lane is free from `begin`."""
    calendar = mode.calendar + scheme.status[0].side
    if setup == 0:
        start, end, _ = _work(
            shop, scheme, calendar, max(begin, start_from), mode.work, mode.pausable
        )
        return start, start, end
    setup_start, set_up, _ = _work(shop, scheme, calendar, begin, setup, True)
    start, end, opened = _work(
        shop, scheme, calendar, max(set_up, start_from), mode.work, mode.pausable
    )
    return start - setup if start - setup >= opened else setup_start, start, end


@inline
def _work(
    shop: Shop, scheme: Scheme, calendar: int, now: float, work: float, pausable: bool
) -> tuple[float, float, float]:
    """The start, the end, and when the shift of the start began."""
    shifts, at = shop.shifts, scheme.cursors[calendar]
    while shifts[at].start > now:
        at -= 1
    while shifts[at].end <= now:
        at += 1
    scheme.cursors[calendar], opened = at, shifts[at].start
    start = now = max(now, opened)
    left = work
    while now + left > shifts[at].end:
        left -= shifts[at].end - now
        now = shifts[at + 1].start
        if shifts[at].is_final or not pausable:
            start, opened, left = now, now, work
        at += 1
    return start, now + left, opened


# A lane is the time from which its machine is free, and its latest holes before that.


@inline
def clear_lanes(scheme: Scheme, is_backward: bool) -> None:
    for index in range(len(scheme.lanes)):
        lane = scheme.lanes[index]
        store(scheme.hole_times, (2 * index + 1) * WIDTH, spread(-FAR))
        lane.free_at = scheme.status[0].origin if is_backward else lane.first_free_at
        lane.kind, lane.hole_count = 0 if is_backward else lane.first_kind, 0


@inline
def find_hole(scheme: Scheme, lane: int, ready: float, work: float) -> tuple[float, int]:
    """The earliest start, and the hole that it is in, if any."""
    times, first = scheme.hole_times, 2 * WIDTH * lane
    starts = larger(load(times, first), spread(ready))
    fitting = at_most(plus(starts, spread(work)), load(times, first + WIDTH))
    start, chosen = max(ready, scheme.lanes[lane].free_at), NONE
    while fitting:
        hole = first + trailing_zeros(fitting)
        fitting &= fitting - 1
        if max(ready, times[hole]) < start:
            start, chosen = max(ready, times[hole]), hole
    return start, chosen


@inline
def fill_hole(
    scheme: Scheme, status: Record, index: int, hole: int, start: float, end: float
) -> int:
    """Take a time out of a hole, or from the lane's end. Gives the hole that is made."""
    times, lane = scheme.hole_times, scheme.lanes[index]
    if hole == NONE:
        opens, closes, lane.free_at = lane.free_at, start, end
    else:
        opens, closes, times[hole + WIDTH] = end, times[hole + WIDTH], start
    # The new hole replaces the oldest. It is written either way, which spares a branch.
    spare = 2 * WIDTH * index + (lane.hole_count & (WIDTH - 1))
    times[spare], times[spare + WIDTH] = opens, closes
    lane.hole_count += closes - opens >= status.least_work
    return int(spare)


# A bank's free capacity over time: levels in order, each a vector with a place for each pool. The
# levels of the empty shop are copied in only when work gets that far, so a pass always inserts near
# the end. The time after the last level is that of the next one to copy.

_ALL = (1 << WIDTH) - 1


@inline
def clear_timelines(shop: Shop, scheme: Scheme, status: Record) -> None:
    for index in range(len(scheme.timelines)):
        timeline = scheme.timelines[index]
        timeline.base = shop.banks[2 * index + status.side].first_base
        while shop.base_times[timeline.base + 1] <= status.origin:
            timeline.base += 1
        timeline.end_level = timeline.first_level
        scheme.level_times[timeline.first_level] = -FAR
        _extend(shop, scheme, timeline)


@inline
def _extend(shop: Shop, scheme: Scheme, timeline: Record) -> None:
    store(
        scheme.level_free, timeline.end_level * WIDTH, load(shop.base_free, timeline.base * WIDTH)
    )
    timeline.base += 1
    timeline.end_level += 1
    scheme.level_times[timeline.end_level] = shop.base_times[timeline.base]


@inline
def first_free(
    shop: Shop, scheme: Scheme, bank: int, amounts: Vector, start: float, end: float, work: float
) -> float:
    """`start` if the amounts are free until `end`; else the next time with room for `work`."""
    timeline, times = scheme.timelines[bank >> 1], scheme.level_times
    level = timeline.end_level - 1
    while times[level] > start:
        level -= 1
    while True:
        following = times[level + 1]
        is_short = (at_most(amounts, load(scheme.level_free, level * WIDTH)) != _ALL) & (
            following > start
        )
        start = following if is_short else start
        end = following + work if is_short else end
        if (following >= end) & (following > start) | (following >= FAR):
            return start
        level += 1
        if level == timeline.end_level:
            _extend(shop, scheme, timeline)


@inline
def book(scheme: Scheme, bank: int, amounts: Vector, start: float, end: float) -> None:
    """`first_free` has looked as far as `end`."""
    timeline, times, free = scheme.timelines[bank >> 1], scheme.level_times, scheme.level_free
    level = timeline.end_level - 1
    while times[level] >= end:
        level -= 1
    if times[level + 1] > end:
        _split(scheme, timeline, level, end)
    while times[level] > start:
        store(free, level * WIDTH, minus(load(free, level * WIDTH), amounts))
        level -= 1
    if times[level] < start:
        _split(scheme, timeline, level, start)
        level += 1
    store(free, level * WIDTH, minus(load(free, level * WIDTH), amounts))


@inline
def _split(scheme: Scheme, timeline: Record, level: int, moment: float) -> None:
    times, free = scheme.level_times, scheme.level_free
    for index in range(timeline.end_level, level, -1):
        times[index + 1] = times[index]
        store(free, index * WIDTH, load(free, (index - 1) * WIDTH))
    times[level + 1] = moment
    timeline.end_level += 1
