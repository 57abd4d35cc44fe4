"""The modified Giffler-Thompson algorithm of section 4.4, and the rules of section 4.1."""

import numpy as np

from shoploom.solver.arrays import Indexes, Reals
from shoploom.solver.building.conflicts import first_to_end, least_ranked
from shoploom.solver.building.desk import Desk
from shoploom.solver.building.horizon import Horizon, begin, take, width
from shoploom.solver.jit import inline, kernel, step
from shoploom.solver.shop.model import NO_DUE, Shop

BY_RANK, SPT, S_RPT, CHR = range(4)
"""How a conflict is settled. Random ranks make the paper's fourth rule."""
RULE_COUNT = 4
_NO_HURRY = 2**52
"""The time left to a job with no due date: long, yet doubles still tell its work apart."""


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
    begin(shop, desk, horizon)
    for _ in range(len(shop.ops)):
        if rule != BY_RANK:
            _rank_by_rule(shop, desk, horizon, rule, remaining)
        take(shop, desk, horizon, least_ranked(desk, horizon))


@inline
def _rank_by_rule(shop: Shop, desk: Desk, horizon: Horizon, rule: int, remaining: Reals) -> None:
    now = desk.timing.slots[first_to_end(desk, horizon)].start
    for op in horizon.ops[: width(horizon)]:
        due = shop.jobs[shop.ops[op].job].due
        due = now + _NO_HURRY if due == NO_DUE else due
        desk.rank[op] = rule_index(rule, float(due), float(now), remaining[op])
