"""The modified Giffler-Thompson algorithm of section 4.4, and the rules of section 4.1."""

import numpy as np

from shoploom.solver.arrays import NONE, Indexes, Reals
from shoploom.solver.building.desk import Desk
from shoploom.solver.building.horizon import Horizon, begin, take, width
from shoploom.solver.jit import inline, kernel, step
from shoploom.solver.shop.model import NO_DUE, Shop

BY_RANK, SPT, S_RPT, CHR = range(4)
"""How a conflict is settled. Random ranks make the paper's fourth rule."""
RULE_COUNT = 4


def remaining_work(shop: Shop) -> Reals:
    """Equation 1: for each operation, the least work that its job has left, its own included."""
    least = np.minimum.reduceat(shop.options["work"], shop.ops["first_option"]).astype(np.float64)
    before = np.concatenate([[0.0], np.cumsum(least)])
    return np.asarray(before[shop.jobs["end_op"][shop.ops["job"]]] - before[:-1])


@kernel
def rule_index(rule: int, due: float, now: float, remaining: float) -> float:
    """Equations 1, 2 and 4. The least index goes first."""
    if rule == SPT:
        return remaining
    slack = due - now - remaining
    return slack / max(remaining, 1.0) if rule == S_RPT else slack


@kernel
def decode(
    shop: Shop, desk: Desk, horizon: Horizon, head: Indexes, body: Indexes, remaining: Reals
) -> None:
    for locus in range(len(body)):
        desk.plan.choice[locus], desk.rank[body[locus]] = head[locus], locus
    schedule(shop, desk, horizon, BY_RANK, remaining)


@step
def schedule(shop: Shop, desk: Desk, horizon: Horizon, rule: int, remaining: Reals) -> None:
    """Make an active schedule with the desk's choices."""
    slots = desk.timing.slots
    begin(shop, desk, horizon)
    for _ in range(len(shop.ops)):
        ops = horizon.ops[: width(horizon)]
        first = ops[0]
        for op in ops:
            first = op if slots[op].end < slots[first].end else first
        chosen, least = NONE, 0.0
        for index in range(len(ops)):
            if _is_in_conflict(desk, ops[index], first):
                priority = _priority(shop, desk, rule, remaining, ops[index], slots[first].start)
                if chosen == NONE or priority < least:
                    chosen, least = index, priority
        take(shop, desk, horizon, chosen)


@inline
def _is_in_conflict(desk: Desk, op: int, first: int) -> bool:
    """Steps 3 and 4. `start` lies after the setup, so a long one takes an operation out."""
    slot, earliest = desk.timing.slots[op], desk.timing.slots[first]
    return bool(op == first or (slot.machine == earliest.machine and slot.start < earliest.end))


@inline
def _priority(shop: Shop, desk: Desk, rule: int, remaining: Reals, op: int, now: int) -> float:
    if rule == BY_RANK:
        return float(desk.rank[op])
    # Jobs with no due date share a distant one, near enough for doubles to tell their work apart.
    due = shop.jobs[shop.ops[op].job].due
    return rule_index(rule, float(now + 2**52 if due == NO_DUE else due), float(now), remaining[op])
