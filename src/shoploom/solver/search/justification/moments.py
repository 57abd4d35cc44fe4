"""Moments, which say in what order a pass takes the items. They always keep precedence."""

from shoploom.solver.runtime.arrays import Records
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.justification.hours import single
from shoploom.solver.search.justification.shop import FORWARD, Shop
from shoploom.solver.search.justification.state import Scheme


@step
def set_moments(shop: Shop, items: Records, timed: int, side: int, share: float) -> None:
    """From the times of a pass, for one in the same direction or the other.

    `share` says where in an item its moment lies: 0 is the end that the new pass meets first.
    """
    along = share if timed == side else 1 - share
    sign, along = single(1 if timed == FORWARD else -1), single(along)
    for index in range(len(shop.tasks)):
        item = items[index]
        item.moment = sign * min(item.end, item.start + along * (item.end - item.start))
    if shop.has_overlap:
        push_later(shop, items, 0, len(shop.tasks))


@step
def push_later(shop: Shop, items: Records, index: int, end: int) -> None:
    """Make all that follows a range of items come no earlier than they do."""
    count = len(shop.tasks)
    while index < end:
        node = shop.nodes[count + index]
        for position in range(node.first_link, node.end_link):
            other = shop.links[position].item
            if items[other].moment < items[index].moment:
                items[other].moment, end = items[index].moment, max(end, other + 1)
        index += 1


@step
def pull_earlier(shop: Shop, items: Records, first: int, index: int) -> None:
    """Make all that precedes a range of items come no later than they do."""
    while index > first:
        index -= 1
        node = shop.nodes[index]
        for position in range(node.first_link, node.end_link):
            other = shop.links[position].item
            if other < index and items[other].moment > items[index].moment:
                items[other].moment, first = items[index].moment, min(first, other)


@step
def sort_by_moment(scheme: Scheme, side: int, exactly: bool) -> None:
    """Fill `order`; unless `exactly`, to the nearest bucket. Ties keep the order of the items."""
    order, items, ends = scheme.order, scheme.trial, scheme.bucket_ends
    count = len(order)
    earliest = latest = items[0].moment
    for index in range(count):
        earliest, latest = min(earliest, items[index].moment), max(latest, items[index].moment)
    scale = (len(ends) - 2) / (latest - earliest + 1)
    for bucket in range(len(ends)):
        ends[bucket] = 0
    for index in range(count):
        item = items[index]
        item.bucket = int((item.moment - earliest) * scale)
        ends[item.bucket] += 1
    total = 0
    for bucket in range(len(ends)):
        ends[bucket], total = total, total + ends[bucket]
    for index in range(count):
        order[ends[items[index].bucket]] = index
        ends[items[index].bucket] += 1
    if exactly:
        _sort_buckets(scheme)
    for position in range(0 if side == FORWARD else count // 2):
        opposite = count - 1 - position
        order[position], order[opposite] = order[opposite], order[position]


@inline
def _sort_buckets(scheme: Scheme) -> None:
    order, items = scheme.order, scheme.trial
    for position in range(1, len(order)):
        index, place = order[position], position
        while place > 0 and items[order[place - 1]].moment > items[index].moment:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
