"""The modified Giffler-Thompson algorithm of section 4.4, and the rules of section 4.1."""

import numpy as np

from shoploom.solver.compiled.model import NO_DUE, ProblemData
from shoploom.solver.papers.decoding.conflicts import first_to_end, least_ranked
from shoploom.solver.papers.decoding.desk import Desk
from shoploom.solver.papers.decoding.horizon import Horizon, begin, take, width
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import inline, kernel, step

BY_RANK, SPT, S_RPT, CHR = range(4)
"""How a conflict is settled. Random ranks make the paper's fourth rule."""
RULE_COUNT = 4
_NO_HURRY = 2**52
"""The time left to a job with no due date: long, yet doubles still tell its work apart."""


def remaining_work(data: ProblemData) -> Reals:
    """Equation 1: for each operation, the least work that its job has left, its own included."""
    least = np.minimum.reduceat(data.options["work"], data.ops["first_option"]).astype(np.float64)
    before = np.concatenate([[0.0], np.cumsum(least)])
    return np.asarray(before[data.jobs["end_op"][data.ops["job"]]] - before[:-1])


@kernel
def rule_index(rule: int, due: float, now: float, remaining: float) -> float:
    """Equations 1, 2 and 4. The least index goes first."""
    if rule == SPT:
        return remaining
    slack = due - now - remaining
    return slack / max(remaining, 1.0) if rule == S_RPT else slack


@kernel
def decode(
    data: ProblemData, desk: Desk, horizon: Horizon, head: Indexes, body: Indexes, remaining: Reals
) -> None:
    for locus in range(len(body)):
        desk.plan.choice[locus], desk.rank[body[locus]] = head[locus], locus
    schedule(data, desk, horizon, BY_RANK, remaining)


@step
def schedule(data: ProblemData, desk: Desk, horizon: Horizon, rule: int, remaining: Reals) -> None:
    """Make an active schedule with the desk's choices."""
    begin(data, desk, horizon)
    for _ in range(len(data.ops)):
        if rule != BY_RANK:
            _rank_by_rule(data, desk, horizon, rule, remaining)
        take(data, desk, horizon, least_ranked(desk, horizon))


@inline
def _rank_by_rule(
    data: ProblemData, desk: Desk, horizon: Horizon, rule: int, remaining: Reals
) -> None:
    now = desk.timing.slots[first_to_end(desk, horizon)].start
    for op in horizon.ops[: width(horizon)]:
        due = data.jobs[data.ops[op].job].due
        due = now + _NO_HURRY if due == NO_DUE else due
        desk.rank[op] = rule_index(rule, float(due), float(now), remaining[op])
