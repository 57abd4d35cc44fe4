"""Running a plan again with other times. It keeps its machines, its order and its oven loads.

Nobody knows in advance how long work will take. So a greatest lag is not kept by foresight: work
that was held back for one starts no earlier than planned, and the wait may then be exceeded.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.resources import with_double_room
from shoploom.solver.construct.serial import Frontier, new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import NONE, Flags, Reals, ranges
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.objective import INVALID, evaluate
from shoploom.solver.timing.plan import Plan, new_plan, time_plan


@bundle
class Replay(NamedTuple):
    """One thread's buffers."""

    data: ProblemData
    """Without greatest lags, and with no price on missed deadlines and pins."""
    with_overtime: ProblemData
    plan: Plan
    plan_with_gaps: Plan
    """It shares the other's arrays."""
    fills_gaps: Flags
    """One flag, which says which of the two is meant."""
    timing: Timing
    """Its noise is the sample."""
    undisturbed: Timing
    frontier: Frontier
    rank: Reals
    metrics: Reals
    has_ovens: bool


def new_replay(data: ProblemData) -> Replay:
    count = len(data.ops)
    data = with_double_room(_without_greatest_lags(data))
    data = data._replace(goal=data.goal._replace(overdue_price=0.0))
    plan = new_plan(data)._replace(
        delays=np.zeros(count, np.int64), joins=np.zeros(count, np.bool_)
    )
    return Replay(
        data=data,
        with_overtime=_with_overtime(data),
        plan=plan,
        plan_with_gaps=plan._replace(fills_gaps=True),
        fills_gaps=np.zeros(1, np.bool_),
        timing=new_timing(data, noisy=True),
        undisturbed=new_timing(data),
        frontier=new_frontier(data),
        rank=np.zeros(count),
        metrics=np.zeros(METRIC_COUNT),
        has_ovens=bool(data.machines["batch_capacity"].any()),
    )


def _without_greatest_lags(data: ProblemData) -> ProblemData:
    if not (data.arcs["max_lag"] < NEVER).any():
        return data
    ops, arcs = data.ops.copy(), data.arcs[data.arcs["lag"] >= 0]
    ops["waits_briefly"], arcs["max_lag"] = False, NEVER
    inner = np.flatnonzero(arcs["source"] < len(ops))
    columns = ranges(np.bincount(arcs["target"], minlength=len(ops)), "arc")
    columns |= ranges(np.bincount(arcs["source"][inner], minlength=len(ops)), "out")
    for name, values in columns.items():
        ops[name] = values
    out_arcs = inner[np.argsort(arcs["source"][inner], kind="stable")].astype(np.int32)
    return data._replace(ops=ops, arcs=arcs, out_arcs=out_arcs)


def _with_overtime(data: ProblemData) -> ProblemData:
    """The shop with no last stretch ending, so that work that overruns one is finished."""
    stretches = data.stretches.copy()
    closed = np.flatnonzero((stretches["start"] == NEVER) & (stretches["worked_before"] > 0))
    stretches["end"][closed - 1] = stretches["end"][closed]
    # A look-up of a late moment starts from the row that stood for never.
    stretches[closed] = stretches[closed - 1]
    return data._replace(stretches=stretches)


@kernel
def record(data: ProblemData, nominal: Timing, replay: Replay) -> None:
    """Take a plan from its timing at the stated times."""
    plan, fills_gaps = replay.plan, nominal.status[0].fills_gaps
    for op in range(len(data.ops)):
        slot = nominal.slots[op]
        plan.choice[op], plan.delays[op] = slot.option, max(slot.delay_until, slot.pushed_to)
    replay.fills_gaps[0] = False
    # Work that filled a gap, or joined a load, might miss it and go to the end of its lane.
    if (fills_gaps or replay.has_ovens) and _holds_in_time_order(nominal, replay):
        return
    replay.fills_gaps[0] = fills_gaps
    for op in range(len(data.ops)):
        slot = nominal.slots[op]
        plan.order[op] = nominal.placed[op]
        plan.joins[op] = _is_member(nominal, op) and not slot.has_joined


@step
def _holds_in_time_order(nominal: Timing, replay: Replay) -> bool:
    """Put the plan in order of start. People may then be shared out so that its times change."""
    data, plan, rank, slots = replay.data, replay.plan, replay.rank, nominal.slots
    for turn in range(len(rank)):
        op = nominal.placed[turn]
        rank[op] = slots[op].start + 0.5 * (slots[op].work > 0) + 0.4 * turn / len(rank)
    sort_by_rank(data, replay.frontier, rank, plan.order)
    for position in range(len(rank)):
        rank[plan.order[position]] = position
    for op in range(len(rank)):
        plan.joins[op] = _is_member(nominal, op)
        if plan.joins[op]:
            rank[op] = rank[slots[op].leader] + 0.5
    sort_by_rank(data, replay.frontier, rank, plan.order)
    time_plan(data, replay.undisturbed, plan)
    is_same = True
    for op in range(len(rank)):
        slot = replay.undisturbed.slots[op]
        is_same &= slot.start == slots[op].start and slot.end == slots[op].end
    return is_same


@inline
def _is_member(timing: Timing, op: int) -> bool:
    leader = timing.slots[op].leader
    return bool(leader != op and leader != NONE)


@step
def play(replay: Replay) -> float:
    """The objective under the timing's noise; INVALID or more if not even overtime helps."""
    plan = replay.plan_with_gaps if replay.fills_gaps[0] else replay.plan
    time_plan(replay.data, replay.timing, plan)
    score = evaluate(replay.data, replay.timing, replay.metrics)
    if score < INVALID:
        return score
    time_plan(replay.with_overtime, replay.timing, plan)
    return evaluate(replay.data, replay.timing, replay.metrics)
