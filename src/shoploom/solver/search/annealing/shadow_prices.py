"""What it would cost to delay each operation a little.

The price of each job's end flows backwards through the plan. An operation shares its flow among
the things that it waits for, most to those that leave it the least slack.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing, completion
from shoploom.solver.constraints.calendars import worked_by
from shoploom.solver.constraints.links import lag_of
from shoploom.solver.runtime.arrays import NONE, Reals, Record, Records, record
from shoploom.solver.runtime.jit import bundle, inline, step
from shoploom.solver.search.annealing.tuning import TUNING
from shoploom.solver.timing.prices import Prices

NODE = record(
    ticks="machine_slack",
    reals="flow exposure own machine_flow resource_flow",
    indexes="machine_next machine kind",
)
"""`flow` is the price of a tick, which a gain earns too. `exposure` is what a delay risks once it
has used up any slack. `resource_flow` is what all later operations want of the resources."""

EDGE = record(ticks="slack", reals="flow")


@bundle
class ShadowPrices(NamedTuple):
    nodes: Records
    edges: Records
    """For each arc."""
    paces: Reals
    """For each machine, the time that passes for each tick of its working time."""


def new_shadow_prices(data: ProblemData) -> ShadowPrices:
    return ShadowPrices(
        np.zeros(len(data.ops), NODE), np.zeros(len(data.arcs), EDGE), np.ones(data.site_count)
    )


@step
def find_shadow_prices(
    data: ProblemData,
    timing: Timing,
    shadow: ShadowPrices,
    prices: Prices,
    peaks: Record,
    reach: float,
) -> None:
    """`reach` is the delay that is meant by a little."""
    for site in range(data.site_count):
        worked = worked_by(data, data.machines[site], peaks.makespan)
        shadow.paces[site] = max(1.0, min(10.0, peaks.makespan / max(worked, 1)))
    for op in range(len(data.ops)):
        node, slot = shadow.nodes[op], timing.slots[op]
        node.flow = node.exposure = node.own = node.machine_flow = 0.0
        node.machine_next, node.kind = slot.machine_next, slot.kind
        node.machine = slot.machine if slot.leader == op else NONE
        if data.ops[op].previous_site != NONE and slot.start >= data.ops[op].previous_start:
            node.flow = data.goal.shift_price
    _price_ends(data, timing, shadow, prices, peaks, reach)
    waiting = 0.0
    for index in range(len(data.ops) - 1, -1, -1):
        op = timing.placed[index]
        node, slot = shadow.nodes[op], timing.slots[op]
        node.resource_flow = waiting
        if slot.end_hold > slot.first_hold:
            node.flow += TUNING.resource_share * waiting
            waiting -= TUNING.resource_share * waiting
        node.exposure = max(node.exposure, node.flow)
        waiting += _pass_back(data, timing, shadow, op, reach)


@inline
def _price_ends(
    data: ProblemData,
    timing: Timing,
    shadow: ShadowPrices,
    prices: Prices,
    peaks: Record,
    reach: float,
) -> None:
    last = latest = 1e-9
    for index in range(len(data.jobs)):
        end = completion(data, timing, index)
        last += _nearness(peaks.makespan - end, reach)
        latest += _nearness(peaks.max_tardiness - end + data.jobs[index].due, reach)
    for index in range(len(data.jobs)):
        job, end = data.jobs[index], completion(data, timing, index)
        lateness = prices.tardiness + prices.weighted_tardiness * job.weight
        slope = prices.flow + lateness * _nearness(job.due - end, reach)
        slope += prices.tardy_job / (2 * reach) * _nearness(abs(job.due - end), reach)
        slope += prices.overdue * _nearness(job.deadline - end, reach / 4)
        of_makespan = (prices.makespan + prices.idle * data.site_count) * _nearness(
            peaks.makespan - end, reach
        )
        of_tardiness = prices.max_tardiness * _nearness(peaks.max_tardiness - end + job.due, reach)
        for op in range(job.first_last, job.end_op):
            node, share = shadow.nodes[op], _nearness(end - timing.slots[op].end, reach)
            if data.ops[op].is_last:
                node.own = share * slope
                node.flow += node.own + share * (of_makespan / last + of_tardiness / latest)
                node.exposure = share * (slope + of_makespan + of_tardiness)


@inline
def _pass_back(
    data: ProblemData, timing: Timing, shadow: ShadowPrices, op: int, reach: float
) -> float:
    """Share an operation's flow among what it waits for, and give the part of the resources."""
    node, slot, operation = shadow.nodes[op], timing.slots[op], data.ops[op]
    machine = data.machines[slot.machine]
    if slot.leader == NONE:
        # A pin absorbs any gain, and passes on the price of being missed.
        node.flow, node.exposure = 0.0, data.goal.overdue_price * 1e-6
    elif slot.leader != op:
        shadow.nodes[slot.leader].flow += node.flow
        node.flow = 0.0
    begun = worked_by(data, machine, slot.setup_start)
    started = worked_by(data, machine, slot.start)
    needed = started if machine.anticipatory else begun
    held = max(operation.ready_at, operation.not_before, slot.delay_until)
    free = max(0, needed - worked_by(data, machine, held))
    node.machine_slack = NEVER
    if slot.leader == op:
        node.machine_slack = begun - worked_by(data, machine, timing.slots[slot.machine_prev].end)
    least = min(free, node.machine_slack)
    for index in range(operation.first_arc, operation.end_arc):
        arc = data.arcs[index]
        arrival = max(0, timing.slots[arc.source].end + lag_of(data, timing, arc, slot.site))
        shadow.edges[index].slack = max(0, needed - worked_by(data, machine, arrival))
        least = min(least, shadow.edges[index].slack)
    by_resource = 1.0 if least > 0 and slot.end_hold > slot.first_hold else 0.0
    least = 0 if by_resource else least
    total = (
        by_resource + _nearness(free - least, reach) + _nearness(node.machine_slack - least, reach)
    )
    for index in range(operation.first_arc, operation.end_arc):
        total += _nearness(shadow.edges[index].slack - least, reach)
    for index in range(operation.first_arc, operation.end_arc):
        nearness = _nearness(shadow.edges[index].slack - least, reach)
        shadow.edges[index].flow = node.flow * nearness / total
        _receive(
            shadow, data.arcs[index].source, shadow.edges[index].flow, node.exposure * nearness
        )
    if slot.leader == op:
        nearness = _nearness(node.machine_slack - least, reach)
        node.machine_flow = node.flow * nearness / total
        _receive(shadow, slot.machine_prev, node.machine_flow, node.exposure * nearness)
    return float(node.flow * by_resource / total)


@inline
def _receive(shadow: ShadowPrices, op: int, flow: float, exposure: float) -> None:
    if op < len(shadow.nodes):
        node = shadow.nodes[op]
        node.flow, node.exposure = node.flow + flow, max(node.exposure, exposure)


@inline
def _nearness(slack: int, reach: float) -> float:
    return 1.0 if slack <= 0 else math.exp(-slack / reach) if slack < 20 * reach else 0.0
