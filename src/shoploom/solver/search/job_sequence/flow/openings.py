"""Two ways to spend most of a walk on finding a better order to go on from."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from shoploom.solver.runtime.arrays import Indexes, Reals, Records, record
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, exponential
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
from shoploom.solver.search.job_sequence.flow.iterated_greedy import PROGRESS, Screen
from shoploom.solver.search.job_sequence.tuning import TUNING


class Opening(Protocol):
    is_done: bool

    def advance(self, nanoseconds: float) -> float:
        """Work for about so long, and say for how long."""

    def order(self) -> Indexes | None:
        """What it found, if anything."""


class BeamOpening:
    def __init__(self, screen: Screen, rng: Rng, width: int, to_beat: float) -> None:
        work, lags, free_at = screen.work[:, 1:], screen.lags[:, 1:], screen.free_at[1:]
        self.beam = new_beam(work, lags, free_at, width, TUNING.near * to_beat)
        # Threads differ in this, or they would all find the same.
        self.beam.state["idle_weight"] = 0.03 * 5 ** (int(rng[0]) / 2**64)
        self.cost, self.is_done = _node_nanoseconds(screen), False

    @staticmethod
    def width_within(screen: Screen, nanoseconds: float) -> int:
        width = TUNING.beam_share * nanoseconds / (len(screen.work) * _node_nanoseconds(screen))
        return min(int(width), TUNING.beam_bytes // node_bytes(*screen.work.shape))

    def advance(self, nanoseconds: float) -> float:
        nodes = math.ceil(nanoseconds / self.cost)
        left = expand(self.beam, nodes)
        self.is_done = left > 0
        return (nodes - left) * self.cost

    def order(self) -> Indexes | None:
        state = self.beam.state[0]
        if not state["count"]:
            return None
        loads = self.beam.loads[state["depth"] % 2, : state["count"], 0]
        best = (loads["end"] + loads["rest"]).max(axis=1).argmin()
        order: Indexes = self.beam.orders[state["depth"] % 2, best]
        return order


def _node_nanoseconds(screen: Screen) -> float:
    jobs, machines = screen.work.shape
    return float(400 + 20 * machines + jobs * (4 + machines / 5))


class SoftOpening:
    """Softness and noise fall in levels. The longer it lasts, the more noise it can undo."""

    def __init__(self, screen: Screen, rng: Rng, order: Indexes, nanoseconds: float) -> None:
        self.work, self.lags, self.rng = screen.work[:, 1:], screen.lags[:, 1:], rng
        jobs, machines = self.work.shape
        self.shop, self.current = new_soft_shop(jobs, machines), order.copy()
        self.cost = jobs * (15 + 3.5 * machines)
        self.per_level = math.ceil(TUNING.soft_share * nanoseconds / self.cost / TUNING.soft_levels)
        sweeps = self.per_level * TUNING.soft_levels / jobs
        self.most_noise = min(TUNING.most_noise, max(TUNING.least_noise, 0.03 * sweeps**0.4))
        self.moves, self.is_done = 0, False

    def advance(self, nanoseconds: float) -> float:
        spent = 0.0
        while spent < nanoseconds and not self.is_done:
            level, done = divmod(self.moves, self.per_level)
            part = level / (TUNING.soft_levels - 1)
            if not done:
                soften(
                    self.shop,
                    self.work,
                    self.lags,
                    TUNING.softest * (TUNING.hardest / TUNING.softest) ** part,
                )
            count = min(self.per_level - done, math.ceil((nanoseconds - spent) / self.cost))
            noise = self.most_noise * (1 - part) + TUNING.least_noise * part
            reinsert_softly(self.shop, self.current, self.rng, count, noise)
            self.moves, spent = self.moves + count, spent + count * self.cost
            self.is_done = self.moves == self.per_level * TUNING.soft_levels
        return spent

    def order(self) -> Indexes | None:
        return self.current


# A beam search that builds a flow shop's order from both ends (Libralesso and others 2022). Partial
# orders are ranked by their idle time at first, and more and more by their bound. Sixteen jobs are
# tried at once. A side is 0 for the front, and 1 for the back, where time runs backwards.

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


# Insertion under a soft makespan: the sum over all paths of exp(length / softness). A large shop
# has many paths that are nearly critical, so few moves shorten the longest. This sum gives credit
# for shortening any. Heads and tails work as before, with products for sums and sums for maxima.
# Rows are kept in range by powers of `_HUGE`, which are counted.

_HUGE = 2.0**64
_LOG_HUGE = math.log(_HUGE)
_MOST_EXPONENT = 60


@bundle
class SoftShop(NamedTuple):
    """A side is 0 for heads, and 1 for tails, whose machines are in reverse."""

    from_machine: Reals
    """By side, job and machine: the factor for a path that comes from the machine's last job."""
    from_job: Reals
    """Likewise, for one that comes from the job's last machine."""
    rows: Reals
    """By side, by how many jobs from that side, and by machine."""
    powers: Indexes
    progress: Records


def new_soft_shop(jobs: int, machines: int) -> SoftShop:
    rows = np.zeros((2, jobs + 1, machines))
    rows[:, 0, 0] = 1.0
    from_machine, from_job = np.zeros((2, 2, jobs, machines))
    powers = np.zeros((2, jobs + 1), np.int32)
    return SoftShop(from_machine, from_job, rows, powers, np.zeros(4, PROGRESS))


def soften(shop: SoftShop, work: Floats, lags: Floats, softness: float) -> None:
    """`softness` is a share of the spread of the times."""
    (jobs, machines), spread = work.shape, float(work.std())
    # Every path takes as many steps of each kind, so their usual lengths can be taken off.
    down = work.astype(float) - work.mean()
    waits = lags[:, 1:] - lags[:, 1:].mean() - spread * min(2.5, math.sqrt(jobs / machines))
    unit = max(softness * spread, (np.abs(down).max() + np.abs(waits).max()) / _MOST_EXPONENT, 1e-9)
    for side, direction in enumerate((1, -1)):
        shop.from_machine[side] = np.exp(down[:, ::direction] / unit)
        shop.from_job[side, :, 1:] = np.exp(
            (down[:, ::direction][:, 1:] + waits[:, ::direction]) / unit
        )
    shop.progress[0] = 0


@kernel
def reinsert_softly(shop: SoftShop, order: Indexes, rng: Rng, count: int, noise: float) -> None:
    """Move so many random jobs to their best places. `noise` is in units of the softness."""
    progress, last = shop.progress[0], len(order) - 1
    for _ in range(count):
        old = below(rng, len(order))
        job = order[old]
        for place in range(old, last):
            order[place] = order[place + 1]
        for place in range(min(progress.heads, old), last):
            _extend(shop, 0, place, order[place])
        for place in range(min(progress.tails, last - old), last):
            _extend(shop, 1, place, order[last - 1 - place])
        best, least = old, math.inf
        for place in range(len(order)):
            length = _length_with(shop, job, place, last - place)
            if -math.inf < length < least + 8 * noise:
                length -= noise * exponential(rng)
                if length < least:
                    best, least = place, length
        for place in range(last, best, -1):
            order[place] = order[place - 1]
        order[best], progress.heads, progress.tails = job, best, last - best


@inline
def _extend(shop: SoftShop, side: int, count: int, job: int) -> None:
    row, next_row = shop.rows[side, count], shop.rows[side, count + 1]
    from_machine, from_job = shop.from_machine[side, job], shop.from_job[side, job]
    paths = total = 0.0
    for machine in range(len(row)):
        paths = next_row[machine] = paths * from_job[machine] + row[machine] * from_machine[machine]
        total += paths
    power = int(total > _HUGE) - int(total < 1.0)
    shop.powers[side, count + 1] = shop.powers[side, count] + power
    if power:
        for machine in range(len(row)):
            next_row[machine] *= 1 / _HUGE if power > 0 else _HUGE


@inline
def _length_with(shop: SoftShop, job: int, ahead: int, behind: int) -> float:
    head, tail = shop.rows[0, ahead], shop.rows[1, behind]
    from_machine, from_job = shop.from_machine[0, job], shop.from_job[0, job]
    paths = total = 0.0
    for machine in range(len(head)):
        paths = paths * from_job[machine] + head[machine] * from_machine[machine]
        total += paths * tail[len(head) - 1 - machine]
    return float(np.log(total) + _LOG_HUGE * (shop.powers[0, ahead] + shop.powers[1, behind]))
