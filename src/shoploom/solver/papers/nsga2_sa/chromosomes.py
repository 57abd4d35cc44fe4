"""The two chromosomes of Table I, one after the other in a row of genes.

The allocation has each operation's option. The sequence has, machine by machine, an order of all
the options on that machine, of which only the allocated ones count.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding.desk import Desk, available_after, available_at_first, new_desk
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.lanes import append, clear
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.state import completion, machine_free_at

_WAITING, _AVAILABLE, _PLACED = range(3)
_OUT_OF_TURN = 2.0**62
"""Later than any time, with room to count places behind it."""
_PLACE = 2.0**12


class Bench(NamedTuple):
    desk: Desk
    owner: Indexes
    """For each option, its operation."""
    by_site: Indexes
    """All options, machine by machine."""
    site_starts: Indexes
    """Where each machine's part of the sequence starts, and where the last one ends."""
    next_locus: Indexes
    """For each machine, the locus whose turn it is."""
    state: Indexes
    spares: Indexes
    """Two rows of genes."""


def new_bench(data: ProblemData) -> Bench:
    sites = data.options["site"]
    by_site = np.argsort(sites, kind="stable").astype(np.int32)
    starts = np.searchsorted(sites[by_site], np.arange(data.site_count + 1)).astype(np.int32)
    return Bench(
        desk=new_desk(data),
        owner=_owners(data),
        by_site=by_site,
        site_starts=starts,
        next_locus=starts.copy(),
        state=np.zeros(len(data.ops), np.int32),
        spares=np.zeros((2, len(data.ops) + len(sites)), np.int32),
    )


def encode(data: ProblemData, plan: Plan) -> Indexes:
    positions = np.argsort(plan.order)[_owners(data)]
    sequence = np.lexsort((positions, data.options["site"]))
    return np.concatenate([plan.choice, sequence]).astype(np.int32)


def _owners(data: ProblemData) -> Indexes:
    counts = data.ops["end_option"] - data.ops["first_option"]
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


@kernel
def decode(data: ProblemData, bench: Bench, genes: Indexes) -> None:
    """Follow the machines' orders. In a deadlock, the available operation nearest its turn goes."""
    desk, count = bench.desk, len(data.ops)
    sequence, heap = genes[count:], desk.frontier.heap
    _read(data, bench, genes)
    clear(data, desk.timing)
    size, fresh = 0, available_at_first(data, desk)
    for position in range(count):
        for op in desk.fresh[:fresh]:
            bench.state[op] = _AVAILABLE
            size = _queue(data, bench, sequence, size, op)
        while bench.state[heap[0].item] == _PLACED:
            size = pop(heap, size)
        op = desk.plan.order[position] = heap[0].item
        size = pop(heap, size)
        append(data, desk.timing, op, genes[op])
        bench.state[op] = _PLACED
        site = data.options[genes[op]].site
        if sequence[bench.next_locus[site]] == genes[op] and _pass_turn(bench, genes, site):
            waiting = bench.owner[sequence[bench.next_locus[site]]]
            if bench.state[waiting] == _AVAILABLE:
                size = _queue(data, bench, sequence, size, waiting)
        fresh = available_after(data, desk, op)


@inline
def _read(data: ProblemData, bench: Bench, genes: Indexes) -> None:
    """Set each operation's choice, and as its rank its place in its machine's order."""
    count, desk = len(data.ops), bench.desk
    for op in range(count):
        desk.plan.choice[op], bench.state[op] = genes[op], _WAITING
    for site in range(data.site_count):
        place = 0
        for option in genes[count + bench.site_starts[site] : count + bench.site_starts[site + 1]]:
            if genes[bench.owner[option]] == option:
                desk.rank[bench.owner[option]] = place
                place += 1
        bench.next_locus[site] = bench.site_starts[site]
        _pass_turn(bench, genes, site)


@inline
def _pass_turn(bench: Bench, genes: Indexes, site: int) -> bool:
    """Go on to the machine's first operation that is not placed; False if there is none."""
    while bench.next_locus[site] < bench.site_starts[site + 1]:
        option = genes[len(bench.state) + bench.next_locus[site]]
        if genes[bench.owner[option]] == option and bench.state[bench.owner[option]] != _PLACED:
            return True
        bench.next_locus[site] += 1
    return False


@inline
def _queue(data: ProblemData, bench: Bench, sequence: Indexes, size: int, op: int) -> int:
    desk = bench.desk
    option = data.options[desk.plan.choice[op]]
    if sequence[bench.next_locus[option.site]] == desk.plan.choice[op]:
        arrives_at = completion(data, desk.timing, data.ops[op].job)
        key = float(max(arrives_at, machine_free_at(desk.timing, option.machine)))
    else:
        key = _OUT_OF_TURN + _PLACE * desk.rank[op]
    return push(desk.frontier.heap, size, key, op)
