"""The serial scheme: each item in turn gets its earliest place, in either direction."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.jit import step
from shoploom.solver.search.justification.holes import clear_lanes, fill_hole, find_hole
from shoploom.solver.search.justification.placing import find_place, take_place
from shoploom.solver.search.justification.readiness import choose_mode, earliest_start, ready_at
from shoploom.solver.search.justification.shop import FORWARD, Shop
from shoploom.solver.search.justification.state import Scheme
from shoploom.solver.search.justification.timelines import clear_timelines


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
