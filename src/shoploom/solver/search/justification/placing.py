"""The earliest place of an item: in a hole of its lane, in working hours, with room in pools."""

from shoploom.solver.compiled.model import RUN, SETUP, ProblemData
from shoploom.solver.compiled.pairs import setup_cost, setup_time
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.vectors import WIDTH, load
from shoploom.solver.search.justification.holes import fill_hole, find_hole
from shoploom.solver.search.justification.hours import FAR, single
from shoploom.solver.search.justification.shop import FORWARD, Shop
from shoploom.solver.search.justification.state import Scheme
from shoploom.solver.search.justification.timelines import book, first_free

_ZERO = single(0)
_PATIENCE = 5000


@step
def find_place(data: ProblemData, shop: Shop, scheme: Scheme, index: int, earliest: float) -> None:
    """Set the times of an item that is ready, with a start from `earliest` on."""
    item, fit, side = scheme.trial[index], scheme.fits[index], scheme.status[0].side
    mode, start_from = shop.modes[item.mode], max(fit.ready, earliest)
    setup_from = fit.setup_from = -FAR if mode.anticipatory or side != FORWARD else fit.ready
    hole, setup, cleared = NONE, _ZERO, NONE
    for _ in range(_PATIENCE):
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
