"""Links: routings, `after`, waits and transport, which are all arcs between operations."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from shoploom.domain.arcs import Arc
from shoploom.domain.model import Step, Transport
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import PairTables, look_up
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.overlap import batch_done_at, may_overlap, shortfall
from shoploom.solver.constraints.waits import arcs_to_chain_heads, routing_arc
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, ranges, record
from shoploom.solver.runtime.jit import inline, step

ARC = record(
    ticks="lag max_lag", reals="transfer_share", indexes="source target", flags="is_transported"
)
"""A source from `len(ops)` on is an anchor. A negative lag orders a plan, and delays nothing."""

ANCHOR = record(ticks="start end work", indexes="site first_segment end_segment")
"""Settled work that an arc leaves from. Its segments are rows of `holds`."""


def arc_records(
    ops: Records, arcs: list[Arc], op_at: dict[Step, int], anchor: Callable[[Step], int | None]
) -> tuple[Records, Indexes]:
    """The arcs by target and their numbers by source. It fills what `ops` says of them."""
    rows = []
    for source_job, position, job, own, lag, is_transported, max_lag, share in arcs:
        if (target := op_at.get((job, own))) is not None:
            source = op_at.get((source_job, position))
            if source is None:
                if (number := anchor((source_job, position))) is None:
                    continue
                source = len(ops) + number
            rows.append((lag, min(max_lag, NEVER), share, source, target, is_transported))
    table = np.array(rows, ARC)
    is_inner = table["source"] < len(ops)
    ops["waits_briefly"][table["source"][is_inner & (table["max_lag"] < NEVER)]] = True
    if ops["waits_briefly"].any():
        table = np.append(table, np.array(arcs_to_chain_heads(ops, table[is_inner]), ARC))
    table = table[np.argsort(table["target"], kind="stable")]
    inner = np.flatnonzero(table["source"] < len(ops))
    columns = ranges(np.bincount(table["target"], minlength=len(ops)), "arc")
    columns |= ranges(np.bincount(table["source"][inner], minlength=len(ops)), "out")
    for name, values in columns.items():
        ops[name] = values
    ops["overlaps"][table["target"][table["transfer_share"] < 1]] = True
    return table, inner[np.argsort(table["source"][inner], kind="stable")].astype(np.int32)


def add_routes(machines: Records, transport: Transport, pairs: PairTables) -> None:
    """Give each real machine its row of transport times."""
    routes: dict[int, dict[int, int]] = defaultdict(dict)
    for (source, target), duration in transport.between.items():
        routes[source][target] = duration
    for source, durations in routes.items():
        machines[source]["first_pair"], machines[source]["pair_mask"] = pairs.add(durations)


@inline
def transport_time(data: ProblemData, from_site: int, to_site: int) -> int:
    if data.default_transport == NONE or from_site == NONE or from_site == to_site:  # noqa: SIM109
        return 0
    return look_up(data.pairs, data.machines[from_site], to_site, data.default_transport)


@inline
def is_available(data: ProblemData, timing: Timing, op: int) -> bool:
    """Whether all that must precede an operation is placed."""
    for index in range(data.ops[op].first_arc, data.ops[op].end_arc):
        if not timing.slots[data.arcs[index].source].is_placed:
            return False
    return True


@inline
def ready_at(data: ProblemData, timing: Timing, op: int, site: int) -> int:
    """When the job is at a machine, or its first batch is. The sources of its arcs are placed."""
    operation = data.ops[op]
    ready = int(operation.ready_at)
    if len(timing.noise):
        ready += timing.noise[op].release_slip
    for index in range(operation.first_arc, operation.end_arc):
        arc = data.arcs[index]
        leaves = leaves_at(data, timing, arc, site, operation.overlaps)
        ready = max(ready, leaves + lag_of(data, timing, arc, site))
    return min(ready, NEVER)


@inline
def earliest_for(data: ProblemData, timing: Timing, op: int, site: int) -> tuple[int, int]:
    """When any kind of job is at a machine, and from when its own limits let it start."""
    slot, ready = timing.slots[op], ready_at(data, timing, op, site)
    if data.ops[op].is_open:
        ready = max(ready, open_job_ready_at(data, timing, op))
    return ready, max(data.ops[op].not_before, slot.delay_until, slot.pushed_to)


@inline
def leaves_at(data: ProblemData, timing: Timing, arc: Record, site: int, overlaps: bool) -> int:
    """When the first pieces leave an arc's source."""
    source = timing.slots[arc.source]
    if overlaps and may_overlap(data, arc, source, site):
        return batch_done_at(data, timing, source, arc.transfer_share, 1)[0]
    return int(source.end)


@inline
def lag_of(data: ProblemData, timing: Timing, arc: Record, site: int) -> int:
    """The arc's least lag, with the transport to a machine."""
    if not arc.is_transported:
        return int(arc.lag)
    return int(arc.lag + _transport(data, timing, arc.target, timing.slots[arc.source].site, site))


@inline
def open_job_ready_at(data: ProblemData, timing: Timing, op: int) -> int:
    """When an open job is there from the operation before this one in its lane."""
    slot = timing.slots[op]
    before = timing.slots[slot.job_prev]
    wait = data.ops[slot.job_prev].wait_after if slot.job_prev < len(data.ops) else 0
    return int(before.end + wait + _transport(data, timing, op, before.site, slot.site))


@step
def overlap_shortfall(data: ProblemData, timing: Timing, op: int) -> int:
    """By how much a timed operation must start later, at least, not to run out of batches."""
    slot, short = timing.slots[op], 0
    for index in range(data.ops[op].first_arc, data.ops[op].end_arc):
        arc = data.arcs[index]
        source = timing.slots[arc.source]
        if slot.end < NEVER and may_overlap(data, arc, source, slot.site):
            lag = lag_of(data, timing, arc, slot.site)
            short = max(short, shortfall(data, timing, source, slot, arc.transfer_share, lag))
    return short


@inline
def is_too_far(data: ProblemData, timing: Timing, op: int) -> bool:
    """Whether the way to its machine alone takes longer than it may wait."""
    arc = routing_arc(data, op)
    return bool(lag_of(data, timing, arc, timing.slots[op].site) > arc.max_lag)


@inline
def _transport(data: ProblemData, timing: Timing, op: int, origin: int, site: int) -> int:
    transport = transport_time(data, origin, site)
    return int(transport * timing.noise[op].transport) if len(timing.noise) else transport
