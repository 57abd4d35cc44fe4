"""A beam search that builds a flow shop's order from both ends (Libralesso and others 2022).

Partial orders are ranked by their idle time at first, and more and more by their bound. Sixteen
jobs are tried at once. A side is 0 for the front, and 1 for the back, where time runs backwards.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.runtime.arrays import Indexes, Records, record
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.vectors import (
    WIDTH,
    Floats,
    aligned,
    larger,
    load,
    over,
    plus,
    spread,
    store,
)

LOAD = record(floats="end idle rest")
"""A machine, seen from one side. `rest` is the work in between, and the other side's end."""
CHILD = record(indexes="parent place side")
STATE = record(reals="to_beat idle_weight", indexes="depth count parent children")


@bundle
class Beam(NamedTuple):
    """The arrays of partial orders have a row for even depths, and one for odd ones."""

    work: Floats
    """By side and block of sixteen jobs: a vector for each machine, as that side meets them."""
    lags: Floats
    """Likewise, or empty."""
    orders: Indexes
    """The jobs that are still to be placed are in the middle."""
    fronts: Indexes
    """How many jobs are placed in front."""
    loads: Records
    """By side and machine."""
    bounds: Floats
    """By side and job, for the children of one partial order."""
    idle_shares: Floats
    children: Records
    worst_first: Records
    state: Records


def node_bytes(jobs: int, machines: int) -> int:
    return 2 * (4 * jobs + 2 * machines * LOAD.itemsize) + 32


def _in_blocks(front: Floats, back: Floats) -> Floats:
    jobs, machines = front.shape
    sides = np.pad(np.stack([front, back]), ((0, 0), (0, -jobs % WIDTH), (0, 0)))
    blocks = aligned(sides.size)
    blocks[:] = sides.reshape(2, -1, WIDTH, machines).swapaxes(2, 3).ravel()
    return blocks.reshape(2, -1, machines * WIDTH)


def new_beam(work: Floats, lags: Floats, free_at: Floats, width: int, to_beat: float) -> Beam:
    """`work` and `lags` are by job and machine. Only orders that may beat `to_beat` are kept."""
    jobs, machines = work.shape
    padded = -(-jobs // WIDTH) * WIDTH
    sided_lags = _in_blocks(lags, np.pad(lags[:, :0:-1], ((0, 0), (1, 0))))
    orders, loads = np.zeros((2, width, jobs), np.int32), np.zeros((2, width, 2, machines), LOAD)
    orders[0, 0], root = np.arange(jobs), loads[0, 0]
    root["end"][0], root["rest"] = free_at, (work.sum(0), (work.sum(0) + free_at)[::-1])
    state = np.zeros(4, STATE)
    state["to_beat"], state["count"], state["idle_weight"] = to_beat, 1, 1.0
    return Beam(
        _in_blocks(work, work[:, ::-1]),
        sided_lags if lags.any() else sided_lags[:0],
        orders,
        np.zeros((2, width), np.int32),
        loads,
        aligned(2 * padded).reshape(2, padded),
        aligned(2 * padded).reshape(2, padded),
        np.zeros(width, CHILD),
        new_heap(width),
        state,
    )


@kernel
def expand(beam: Beam, count: int) -> int:
    """Branch on so many partial orders, and say how many were left over when the search ended."""
    state = beam.state[0]
    while count and state.count and state.depth < beam.orders.shape[2]:
        _branch(beam, state.parent)
        state.parent, count = state.parent + 1, count - 1
        if state.parent == state.count:
            for index in range(state.children):
                _make_child(beam, index)
            state.depth, state.count = state.depth + 1, state.children
            state.parent = state.children = 0
    return count


@step
def _try_jobs(beam: Beam, own: Records, side: int) -> None:
    """Fill the side's bounds and idle shares."""
    tiny, has_lags = spread(1e-3), len(beam.lags) > 0
    for block in range(beam.work.shape[1]):
        work, lags = beam.work[side, block], beam.lags[side, block] if has_lags else beam.work[0, 0]
        end = bound = share = spread(0.0)
        for machine in range(len(own)):
            free_at = spread(own[machine].end)
            start = larger(plus(end, load(lags, machine * WIDTH)) if has_lags else end, free_at)
            end = plus(start, load(work, machine * WIDTH))
            bound = larger(bound, plus(start, spread(own[machine].rest)))
            idle = plus(start, spread(own[machine].idle - own[machine].end))
            share = plus(share, over(idle, plus(end, tiny)))
        store(beam.bounds[side], block * WIDTH, bound)
        store(beam.idle_shares[side], block * WIDTH, share)


@inline
def _branch(beam: Beam, parent: int) -> None:
    """On the side with fewer children that may still win, or else with the higher bounds."""
    state, jobs = beam.state[0], beam.orders.shape[2]
    row = state.depth % 2
    order, loads = beam.orders[row, parent], beam.loads[row, parent]
    first = beam.fronts[row, parent]
    end, lead = first + jobs - state.depth, 0.0
    for side in range(2):
        _try_jobs(beam, loads[side], side)
        for place in range(first, end):
            bound = beam.bounds[side, order[place]]
            lead += (1 - 2 * side) * (bound if bound < state.to_beat else jobs * state.to_beat)
    side = state.depth if state.depth < 2 else int(lead < 0)
    other_share, done = 0.0, (state.depth + 1) / jobs
    for machine in loads[1 - side]:
        other_share += machine.idle / machine.end if machine.end else 1.0
    weight, heap = (1 - done) * state.idle_weight, beam.worst_first
    for place in range(first, end):
        bound = beam.bounds[side, order[place]]
        key = -bound * (done + weight * (beam.idle_shares[side, order[place]] + other_share))
        is_full = state.children == len(beam.children)
        if bound >= state.to_beat or (is_full and key <= heap[0].key):
            continue
        index = heap[0].item if is_full else state.children
        if is_full:
            state.children = pop(heap, state.children)
        state.children = push(heap, state.children, key, index)
        child = beam.children[index]
        child.parent, child.place, child.side = parent, place, side


@inline
def _make_child(beam: Beam, index: int) -> None:
    child, depth = beam.children[index], beam.state[0].depth
    row, side, parent = depth % 2, child.side, child.parent
    source, order = beam.orders[row, parent], beam.orders[1 - row, index]
    for place in range(len(order)):
        order[place] = source[place]
    front, job = beam.fronts[row, parent], source[child.place]
    place = front + len(order) - depth - 1 if side else front
    order[place], order[child.place] = job, source[place]
    beam.fronts[1 - row, index] = front + 1 - side
    old, new = beam.loads[row, parent], beam.loads[1 - row, index]
    machines, end = old.shape[1], 0.0
    for machine in range(machines):
        was, now, cell = old[side, machine], new[side, machine], machine * WIDTH + job % WIDTH
        work = beam.work[side, job // WIDTH, cell]
        start = max(end + (beam.lags[side, job // WIDTH, cell] if len(beam.lags) else 0), was.end)
        now.end = end = start + work
        now.idle, now.rest = was.idle + start - was.end, was.rest - work
        facing, faces = old[1 - side, machines - 1 - machine], new[1 - side, machines - 1 - machine]
        faces.end, faces.idle, faces.rest = facing.end, facing.idle, facing.rest + start - was.end
