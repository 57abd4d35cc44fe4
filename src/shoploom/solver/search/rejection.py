"""Annealing in which a job may be given up, for objectives that count the late jobs.

A job that is late anyway belongs at the end of the plan, which is out of a local move's reach. So
each job with one operation left gets a further option, of no length, at the price of being late.
Those that take it are put behind all the rest, and the plan is annealed once more as it really is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.features import EVERY_FEATURE
from shoploom.solver.compiled.metrics import (
    MAKESPAN,
    MEAN_TARDINESS,
    TARDY_JOBS,
    TOTAL_COST,
    UNITS_PER_TICK,
)
from shoploom.solver.compiled.model import MACHINE, NO_DUE, OPTION, ProblemData
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import NONE, Indexes, ranges, table
from shoploom.solver.search import annealing
from shoploom.solver.search.interface import Context, Search, Stage, Staged, Stages
from shoploom.solver.timing.plan import Candidate, Plan, assess, in_time_order
from shoploom.solver.timing.prices import lateness_slopes, prices_of, typical_change, typical_work

SUPPORTS = EVERY_FEATURE


class Tuning(NamedTuple):
    share: float = 0.8  # Of the budget. The rest anneals the plan as it really is.
    late: float = 1.0  # What being late by one operation's length adds, in late jobs.
    heat: float = 1.0  # Times that of the real problem, whose prices are not widened.
    fill: float = 0.5  # How full the loads of the jobs given up are taken to be.


TUNING = Tuning()


def suits(data: ProblemData) -> bool:
    return bool(data.goal.weights[TARDY_JOBS] > 0 and len(_rejectable(data)))


def start(context: Context, first: Candidate) -> Search:
    return _Rejecting(context, first)


def _rejectable(data: ProblemData) -> Indexes:
    jobs = data.jobs
    ops = data.ops[jobs["first_op"]]
    is_alone = (jobs["first_op"] + 1 == jobs["end_op"]) & (ops["first_out"] == ops["end_out"])
    is_free = (jobs["due"] < NO_DUE) & (jobs["deadline"] == NO_DUE) & (ops["reservation"] == NONE)
    return np.asarray(jobs["first_op"][is_alone & is_free & (ops["end_use"] == ops["first_use"])])


class _Rejecting(Staged):
    best: Candidate

    def __init__(self, context: Context, first: Candidate) -> None:
        super().__init__(first)
        self.context, self.timing = context, new_timing(context.data)
        self.ops = _rejectable(context.data)
        self.widened = _with_rejections(context.data, self.ops, first.metrics[MAKESPAN])
        self.latest = first
        self.is_polishing = False

    def stages(self) -> Stages:
        data, widened = self.context.data, self.widened
        assess(data, self.best.plan, self.timing)
        plan = in_time_order(data, self.timing)
        choice = plan.choice + widened.ops["first_option"] - data.ops["first_option"]
        late = self.ops[
            self.timing.slots["end"][self.ops] > data.jobs["due"][data.ops["job"][self.ops]]
        ]
        choice[late] = widened.ops["end_option"][late] - 1
        # Each waits to be taken back where it could first have run.
        moments = self.timing.slots["start"][: len(choice)].copy()
        moments[late] = data.ops["ready_at"][late]
        rank = np.argsort(np.argsort(moments[plan.order], kind="stable"))[np.argsort(plan.order)]
        sort_by_rank(data, new_frontier(data), rank.astype(np.float64), plan.order)
        heat = TUNING.heat * typical_change(data) / typical_change(widened)
        first = assess(widened, plan._replace(choice=choice))
        yield Stage(annealing.start(replace(self.context, data=widened), first, heat), TUNING.share)
        self.is_polishing = True
        yield Stage(annealing.start(self.context, self.latest, heat=0.05), 1.0)

    def take(self, candidate: Candidate) -> None:
        if not self.is_polishing:
            candidate = self._made_real(candidate.plan)
            self.latest = candidate if candidate.is_valid else self.latest
        self.offer(candidate)

    def _made_real(self, plan: Plan) -> Candidate:
        data, widened = self.context.data, self.widened
        choice = plan.choice - widened.ops["first_option"] + data.ops["first_option"]
        is_rejected = choice >= data.ops["end_option"]
        rejected = np.flatnonzero(is_rejected).astype(np.int32)
        # Longest first within a family, so that the rest fit the loads that those open.
        usual = data.options[data.ops["first_option"][rejected]]
        order = np.append(
            plan.order[~is_rejected[plan.order]],
            rejected[np.lexsort((-usual["work"], usual["family"]))],
        )
        choice[rejected] = NONE
        joins = plan.joins & ~is_rejected if len(plan.joins) else plan.joins
        self.timing.status[0]["thrift"] = 1e3
        return assess(data, Plan(order, choice, plan.delays, joins, fills_gaps=True), self.timing)


def _with_rejections(data: ProblemData, ops: Indexes, makespan: float) -> ProblemData:
    prices, weights = prices_of(data), data.goal.weights.copy()
    usual, index = data.options[data.ops["first_option"][ops]], data.ops["job"][ops]
    lanes, jobs = data.machines[usual["machine"]], data.jobs[index]
    share = np.minimum(
        1, data.ops["size"][ops] / np.maximum(lanes["batch_capacity"], 1) / TUNING.fill
    )
    end = makespan / UNITS_PER_TICK
    price = prices.tardy_job + lateness_slopes(data, prices)[index] * np.maximum(
        end - jobs["due"], 0
    )
    price += (
        prices.flow * (end - jobs["ready_at"]) + prices.makespan * usual["work"] / data.site_count
    )
    price += prices.cost * (usual["cost"] + lanes["load_rate"] * usual["work"] * share)
    # One that is late even at once pays the count by itself.
    price -= prices.tardy_job * (jobs["ready_at"] > jobs["due"])
    options, machines, pairs = data.options.copy(), data.machines.copy(), data.pairs.copy()
    if not weights[TOTAL_COST]:
        weights[TOTAL_COST] = 1.0
        options["cost"] = machines["load_rate"] = pairs["cost"] = 0
    # Being late must be worse than being given up, or late jobs would clog the plan.
    weights[MEAN_TARDINESS] += (
        TUNING.late * prices.tardy_job * data.goal.job_count / (typical_work(data) * UNITS_PER_TICK)
    )
    lane = len(machines) + np.arange(len(ops))
    added = table(
        OPTION,
        len(ops),
        cost=price / weights[TOTAL_COST],
        machine=lane,
        site=usual["site"],
        family=usual["family"],
    )
    private = table(MACHINE, len(ops), anticipatory=True, always_works=True, is_unlimited=True)
    widened = data.ops.copy()
    counts = widened["end_option"] - widened["first_option"] + np.isin(np.arange(len(widened)), ops)
    for name, values in ranges(counts, "option").items():
        widened[name] = values
    return data._replace(
        ops=widened,
        options=np.insert(options, data.ops["end_option"][ops], added),
        machines=np.concatenate([machines, private], dtype=MACHINE),
        pairs=pairs,
        goal=data.goal._replace(weights=weights),
    )
