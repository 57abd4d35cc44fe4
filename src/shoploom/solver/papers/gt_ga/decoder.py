"""The modified Giffler-Thompson algorithm of section 4.4, and the rules of section 4.1."""

import numpy as np

from shoploom.solver.compiled.model import NO_DUE, ProblemData
from shoploom.solver.papers.decoding.conflicts import first_to_end, least_ranked
from shoploom.solver.papers.decoding.eligible import EligibleSet, begin, size_of, take
from shoploom.solver.papers.decoding.workspace import Workspace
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
    data: ProblemData,
    workspace: Workspace,
    eligible: EligibleSet,
    head: Indexes,
    body: Indexes,
    remaining: Reals,
) -> None:
    for locus in range(len(body)):
        workspace.plan.choice[locus], workspace.rank[body[locus]] = head[locus], locus
    schedule(data, workspace, eligible, BY_RANK, remaining)


@step
def schedule(
    data: ProblemData, workspace: Workspace, eligible: EligibleSet, rule: int, remaining: Reals
) -> None:
    """Make an active schedule with the workspace's choices."""
    begin(data, workspace, eligible)
    for _ in range(len(data.ops)):
        if rule != BY_RANK:
            _rank_by_rule(data, workspace, eligible, rule, remaining)
        take(data, workspace, eligible, least_ranked(workspace, eligible))


@inline
def _rank_by_rule(
    data: ProblemData, workspace: Workspace, eligible: EligibleSet, rule: int, remaining: Reals
) -> None:
    now = workspace.timing.slots[first_to_end(workspace, eligible)].start
    for op in eligible.ops[: size_of(eligible)]:
        due = data.jobs[data.ops[op].job].due
        due = now + _NO_HURRY if due == NO_DUE else due
        workspace.rank[op] = rule_index(rule, float(due), float(now), remaining[op])
