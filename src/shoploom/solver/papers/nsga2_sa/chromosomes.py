"""The two chromosomes of Table I, one after the other in a row of genes.

The allocation has each operation's option. The sequence has, machine by machine, an order of all
the options on that machine, of which only the allocated ones count.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding.workspace import (
    Workspace,
    available_after,
    available_at_first,
    job_free_at,
    new_workspace,
)
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.lanes import append, clear
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.state import machine_free_at

_WAITING, _AVAILABLE, _PLACED = range(3)
_OUT_OF_TURN = 2.0**62
"""Later than any time, with room to count places behind it."""
_PLACE = 2.0**12


@bundle
class Encoding(NamedTuple):
    workspace: Workspace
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


def new_encoding(data: ProblemData) -> Encoding:
    sites = data.options["site"]
    by_site = np.argsort(sites, kind="stable").astype(np.int32)
    starts = np.searchsorted(sites[by_site], np.arange(data.site_count + 1)).astype(np.int32)
    return Encoding(
        workspace=new_workspace(data),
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
def decode(data: ProblemData, encoding: Encoding, genes: Indexes) -> None:
    """Follow the machines' orders. In a deadlock, the available operation nearest its turn goes."""
    workspace, count = encoding.workspace, len(data.ops)
    sequence, heap = genes[count:], workspace.frontier.heap
    _read(data, encoding, genes)
    clear(data, workspace.timing)
    size, available = 0, available_at_first(data, workspace)
    for position in range(count):
        for op in workspace.available[:available]:
            encoding.state[op] = _AVAILABLE
            size = _queue(data, encoding, sequence, size, op)
        while encoding.state[heap[0].item] == _PLACED:
            size = pop(heap, size)
        op = workspace.plan.order[position] = heap[0].item
        size = pop(heap, size)
        append(data, workspace.timing, op, genes[op])
        encoding.state[op] = _PLACED
        site = data.options[genes[op]].site
        if sequence[encoding.next_locus[site]] == genes[op] and _pass_turn(encoding, genes, site):
            waiting = encoding.owner[sequence[encoding.next_locus[site]]]
            if encoding.state[waiting] == _AVAILABLE:
                size = _queue(data, encoding, sequence, size, waiting)
        available = available_after(data, workspace, op)


@inline
def _read(data: ProblemData, encoding: Encoding, genes: Indexes) -> None:
    """Set each operation's choice, and as its rank its place in its machine's order."""
    count, workspace = len(data.ops), encoding.workspace
    for op in range(count):
        workspace.plan.choice[op], encoding.state[op] = genes[op], _WAITING
    for site in range(data.site_count):
        place = 0
        for option in genes[
            count + encoding.site_starts[site] : count + encoding.site_starts[site + 1]
        ]:
            if genes[encoding.owner[option]] == option:
                workspace.rank[encoding.owner[option]] = place
                place += 1
        encoding.next_locus[site] = encoding.site_starts[site]
        _pass_turn(encoding, genes, site)


@inline
def _pass_turn(encoding: Encoding, genes: Indexes, site: int) -> bool:
    """Go on to the machine's first operation that is not placed; False if there is none."""
    while encoding.next_locus[site] < encoding.site_starts[site + 1]:
        option = genes[len(encoding.state) + encoding.next_locus[site]]
        if (
            genes[encoding.owner[option]] == option
            and encoding.state[encoding.owner[option]] != _PLACED
        ):
            return True
        encoding.next_locus[site] += 1
    return False


@inline
def _queue(data: ProblemData, encoding: Encoding, sequence: Indexes, size: int, op: int) -> int:
    workspace = encoding.workspace
    option = data.options[workspace.plan.choice[op]]
    if sequence[encoding.next_locus[option.site]] == workspace.plan.choice[op]:
        arrives_at = job_free_at(data, workspace.timing, op)
        key = float(max(arrives_at, machine_free_at(workspace.timing, option.machine)))
    else:
        key = _OUT_OF_TURN + _PLACE * workspace.rank[op]
    return push(workspace.frontier.heap, size, key, op)
