"""Moves on lines, and a bound that dismisses most of them in constant time.

A block that moves within a busy line shifts as a whole. Job prices are convex, so their sum grows
by at least the shift times the sum of their slopes.
"""

from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng, below
from shoploom.solver.search.job_sequence.lines.state import NEIGHBOURS, Lines
from shoploom.solver.search.job_sequence.walk import Move, draw_move, mostly_small

Front = tuple[int, int, float]
"""A line as far as it is built: the last task's row, its end, and the least rise in price."""


@inline
def draw_line_move(shop: Lines, order: Indexes, rng: Rng) -> Move:
    """No mark is in either block. If `a` is `d`, nothing came of the draw."""
    if len(shop.successors) and below(rng, 4):
        a, b, c, d = _guided_move(shop, order, rng)
    else:
        a, b, c, d = draw_move(rng, 1, len(order))
    if len(shop.lines) > 1:
        b = min(b, shop.lines[shop.places[a - 1].line].end_place)
        c = max(c, shop.lines[shop.places[d - 1].line].first_place + 1)
    return (a, b, c, d) if a < b or c < d else (a, a, a, a)


@inline
def _guided_move(shop: Lines, order: Indexes, rng: Rng) -> Move:
    """Cut the order in three places, so that one or two of the new links are short."""
    x = _cut(shop, rng, 1 + below(rng, len(order)))
    y = _successor(shop, order, rng, x)
    line = shop.lines[shop.places[y].line]
    if shop.places[x - 1].line != shop.places[y].line:
        z = _cut(shop, rng, y + mostly_small(rng, line.end_place - y))
        room = shop.lines[shop.places[x - 1].line].end_place - x
        w = _cut(shop, rng, x + below(rng, min(room, 2 * (z - y)) + 1) * below(rng, 2))
        return (x, w, y, z) if x < y else (y, z, x, w)
    if below(rng, 2):
        z = _successor(shop, order, rng, y)
    else:
        z = _cut(shop, rng, y + mostly_small(rng, line.end_place - y))
    if x < y < z:
        return x, y, y, z
    if y < z < x:
        return y, z, z, x
    if z < x < y:
        return z, x, x, y
    return x, x, x, x


@inline
def _successor(shop: Lines, order: Indexes, rng: Rng, cut: int) -> int:
    return int(shop.place_of[shop.successors[order[cut - 1], below(rng, NEIGHBOURS)]])


@inline
def _cut(shop: Lines, rng: Rng, place: int) -> int:
    """Often goes on to the end of a run of jobs that need no setup."""
    if place < len(shop.places) and shop.places[place].setup == 0 and below(rng, 2):
        while place < len(shop.places) and shop.places[place].setup == 0:
            place += 1
    return place


@inline
def least_rise(
    shop: Lines, order: Indexes, a: int, b: int, c: int, d: int
) -> tuple[float, int, int]:
    """A bound on the change in the lines' prices, and the new ends of the two that are touched."""
    one, other = shop.places[a - 1].line, shop.places[c - 1].line
    front = shop.tasks[one, order[a - 1]].row + 0, shop.places[a - 1].end, 0.0
    if one == other:
        front = _append(shop, order, one, front, c, d)
        front = _append(shop, order, one, front, b, c)
        front = _append(shop, order, one, front, a, b)
        front = _append(shop, order, one, front, d, shop.lines[one].end_place)
        return front[2], front[1], front[1]
    for place in range(c, d):
        front = _append(shop, order, one, front, place, place + 1)
    _, end, rise = _append(shop, order, one, front, b, shop.lines[one].end_place)
    front = shop.tasks[other, order[c - 1]].row + 0, shop.places[c - 1].end, rise
    for place in range(a, b):
        front = _append(shop, order, other, front, place, place + 1)
    front = _append(shop, order, other, front, d, shop.lines[other].end_place)
    return front[2], end, front[1]


@inline
def _append(shop: Lines, order: Indexes, line: int, front: Front, first: int, end: int) -> Front:
    if first == end:
        return front
    row, time, rise = front
    task, head, last = shop.tasks[line, order[first]], shop.places[first], shop.places[end - 1]
    link = shop.links[row + task.column]
    shift = time + link.setup + task.work - head.end
    rise += link.price + task.price - head.own_price
    rise += shift * (last.slope - shop.places[first - 1].slope)
    return int(shop.tasks[line, order[end - 1]].row), last.end + shift, rise
