"""When an item is ready in a pass's direction, and which option it takes if it may choose."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.justification.hours import FAR, single
from shoploom.solver.search.justification.placing import find_place
from shoploom.solver.search.justification.shop import FORWARD, Shop
from shoploom.solver.search.justification.state import Scheme
from shoploom.solver.timing.materials import take_material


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
