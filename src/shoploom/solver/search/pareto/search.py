"""`auto` on a trade-off: its searches find the ends and the middle, and annealing the rest."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled import metrics
from shoploom.solver.compiled.metrics import METRIC_COUNT, TOTAL_COST, UNITS_PER_TICK
from shoploom.solver.compiled.model import NEVER, ProblemData, has_choice, other_option
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.runtime.arrays import Indexes, Reals, Records, record
from shoploom.solver.runtime.jit import bundle, inline, kernel
from shoploom.solver.runtime.rng import Rng, below, new_rng
from shoploom.solver.search.annealing import AnnealingImprover
from shoploom.solver.search.annealing.state import Walk
from shoploom.solver.search.annealing.walk import anneal, walk_on
from shoploom.solver.search.interface import Context, Search, Slice, Stage, Staged, Stages
from shoploom.solver.search.pareto.archive import Archive, front_size, is_covered
from shoploom.solver.search.population import Pace
from shoploom.solver.search.portfolio import Portfolio
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess
from shoploom.solver.timing.prices import Prices, aiming_at, typical_change


class Tuning(NamedTuple):
    corners_share: float = 0.45  # Of the budget, for the front's ends and its middle.
    tiny: int = 50  # In a shop with fewer operations, annealing soon finds the corners too.
    fewest_episodes: int = 12  # Each explores under other weights.
    coolest: float = 0.2  # A walk starts between this temperature and 1.
    cold: float = 0.05  # Where it ends.
    most_held: float = 0.6  # The share of the episodes that hold a promising choice of options.
    small: int = 100  # Operations. In a larger shop that share falls.
    most_changes: int = 6  # Of options, from a known point to a promising choice.
    most_looks: int = 50_000  # Operations that one look for such a choice may weigh.


TUNING = Tuning()


class FrontSearch(Staged):
    def __init__(self, context: Context, first: Candidate) -> None:
        super().__init__(first)
        self.context = context
        self.archive = Archive(context.front_metrics, front_size(context.data))
        self.archive.extend([first, context.first, *context.given])

    def stages(self) -> Stages:
        context, archive = self.context, self.archive
        count = len(archive.axes)
        share = (
            TUNING.corners_share * min(1.0, len(context.data.ops) / TUNING.tiny / 2) / (count + 1)
        )
        for shares in (*np.eye(count), np.ones(count)):
            weights = weights_for(context.data, archive, shares)
            aimed = aiming_at(context.data, weights / weights.max())
            nearest = archive.members[int((archive.points @ weights[archive.axes]).argmin())]
            yield Stage(Portfolio(replace(context, data=aimed), assess(aimed, nearest.plan)), share)
        yield Stage(Exploration(context, archive), 1.0)

    def advance(self, turn: Slice) -> None:
        super().advance(turn)
        self.best = min(self.archive.members, key=lambda member: member.rank)

    def take(self, candidate: Candidate) -> None:
        self.archive.add(assess(self.context.data, candidate.plan))

    def front(self) -> list[Candidate]:
        return self.archive.members


def weights_for(data: ProblemData, archive: Archive, shares: Reals) -> Reals:
    """Each axis weighs by its share, whatever its unit."""
    units = [
        typical_change(aiming_at(data, row, 0.0)) or 1 for row in np.eye(METRIC_COUNT)[archive.axes]
    ]
    weights = np.zeros(METRIC_COUNT)
    weights[archive.axes] = shares / np.maximum(np.ptp(archive.points, axis=0), units)
    return weights


class Exploration(Search):
    """Short annealings under changing weights, which feed one archive.

    A weighted sum is least only at the front's convex corners. The points between are found because
    every plan that a walk passes is held against the archive.
    """

    def __init__(self, context: Context, archive: Archive) -> None:
        self.team, self.archive = context.team, archive
        self.explorers = [_Explorer(context, archive, thread) for thread in range(self.team.size)]

    def advance(self, turn: Slice) -> None:
        self.iterations += max(self.team.run(lambda thread: self.explorers[thread].explore(turn)))
        known = {id(member) for member in self.archive.members}
        for explorer in self.explorers:
            self.archive.extend(each for each in explorer.found.members if id(each) not in known)


class _Explorer(AnnealingImprover):
    def __init__(self, context: Context, archive: Archive, thread: int) -> None:
        super().__init__(context.data, new_rng(context.seed, thread))
        self.whole, self.archive, self.timing = context.data, archive, new_timing(context.data)
        self.found = Archive(context.front_metrics, archive.capacity)
        self.random = np.random.default_rng([context.seed % 2**64, thread])
        self.pace = Pace(self.steps_per_second / 2)
        self.metrics = np.zeros(METRIC_COUNT)
        self.steps = 0

    def explore(self, turn: Slice) -> int:
        self.found.members, self.found.points = self.archive.members, self.archive.points
        return self.pace.run(turn, self._work)

    def try_moves(self, prices: Prices, moves: int) -> None:
        walk, found = self.walk, self.found
        if not self.is_whole:
            anneal(self.data, walk, prices, moves)
            if self.has_improved():
                found.add(assess(self.whole, self.best(), self.timing))
            return
        anneal(self.data, walk, prices, 0)
        while (
            moves := _walk_to_news(
                self.data, walk, prices, moves, found.points, found.axes, self.metrics
            )
        ) >= 0:
            found.add(assess(self.whole, self.current(), self.timing))

    def _work(self, wanted: int, steps_left: float) -> int:
        if self.is_done():
            self._begin_episode(self.steps + steps_left)
        steps = self.advance(wanted, steps_left)
        self.steps += steps
        return steps

    def _begin_episode(self, budget: float) -> None:
        data, found, random = self.whole, self.found, self.random
        weights = weights_for(data, found, random.dirichlet(np.full(len(found.axes), 0.7)) + 1e-3)
        nearest = int((found.points @ weights[found.axes]).argmin())
        plan = found.members[
            nearest if random.random() < 0.5 else random.integers(len(found.points))
        ].plan
        if held := self._held_plan():
            data, plan, weights[TOTAL_COST] = held_to(data, held.choice), held, 0.0
        self.aim(aiming_at(data, weights))
        effort = int(min(max(500, len(data.ops) ** 2 / 4), budget / TUNING.fewest_episodes))
        self.begin(plan, effort, (), is_child=True)
        self.heat(
            effort,
            TUNING.coolest ** random.random() * min(1.0, self.hottest * 3),
            TUNING.cold * min(1.0, self.hottest * 3),
        )

    def _held_plan(self) -> Plan | None:
        """One exact choice matters the less, the larger the shop."""
        data, found = self.whole, self.found
        if (
            len(data.options) == len(data.ops)
            or self.random.random() > TUNING.most_held * min(1, TUNING.small / len(data.ops)) ** 2
        ):
            return None
        near = found.members[self.random.integers(len(found.members))].plan
        plan = promising_plan(data, found, near, self.walk.rng)
        return plan if plan and assess(data, plan, self.timing).is_valid else None


@kernel
def _walk_to_news(
    data: ProblemData,
    walk: Walk,
    prices: Prices,
    moves: int,
    points: Reals,
    axes: Indexes,
    metrics: Reals,
) -> int:
    """Anneal until the plan is one that no point covers. Gives the moves left, or -1."""
    left = walk_on(data, walk, prices, moves)
    while left >= 0:
        evaluate(data, walk.timing, metrics)
        if not is_covered(points, axes, metrics):
            break
        left = walk_on(data, walk, prices, left)
    return left


# Choices of options that might give a new point of a front. The choice alone settles the cost, and
# bounds the other metrics. Some points need one exact choice and a schedule with no slack at all,
# which a walk that also changes options seldom holds still for.

_LOAD = record(ticks="head work tail")


@bundle
class _Sketch(NamedTuple):
    plan: Plan
    ops: Records
    machines: Records
    hope: Reals
    """For each metric, the best that the plan's choice allows."""


def promising_plan(data: ProblemData, archive: Archive, near: Plan, rng: Rng) -> Plan | None:
    """One with a few other options than `near`, whose best case no point of the archive covers."""
    loads = (np.zeros(len(rows), _LOAD) for rows in (data.ops, data.machines))
    sketch = _Sketch(near.copy(), next(loads), next(loads), np.zeros(METRIC_COUNT))
    is_found = _search(data, archive.points, archive.axes, near.choice, sketch, rng)
    return sketch.plan if is_found else None


def held_to(data: ProblemData, choice: Indexes) -> ProblemData:
    ops = data.ops.copy()
    ops["first_option"], ops["end_option"] = choice, choice + 1
    return data._replace(ops=ops)


@kernel
def _search(
    data: ProblemData, points: Reals, axes: Indexes, near: Indexes, sketch: _Sketch, rng: Rng
) -> bool:
    choice = sketch.plan.choice
    for _ in range(1 + TUNING.most_looks // len(choice)):
        for op in range(len(choice)):
            choice[op] = near[op]
        for _ in range(1 + below(rng, TUNING.most_changes)):
            op = below(rng, len(choice))
            if has_choice(data, op):
                choice[op] = other_option(data, rng, op, choice[op])
        _trace_paths(data, sketch)
        _add_up(data, sketch)
        if not is_covered(points, axes, sketch.hope):
            return True
    return False


@inline
def _trace_paths(data: ProblemData, sketch: _Sketch) -> None:
    """Each operation's head and tail in an empty shop. It only guides, so overlap is left out."""
    ops, order = sketch.ops, sketch.plan.order
    for op in order:
        own = ops[op]
        own.head = data.ops[op].ready_at
        own.work = data.options[sketch.plan.choice[op]].work
        own.tail = 0
        for arc in data.arcs[data.ops[op].first_arc : data.ops[op].end_arc]:
            if arc.source < len(ops) and arc.transfer_share == 1:
                own.head = max(own.head, ops[arc.source].head + ops[arc.source].work + arc.lag)
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        for arc in data.arcs[data.ops[op].first_arc : data.ops[op].end_arc]:
            if arc.source < len(ops) and arc.transfer_share == 1:
                ops[arc.source].tail = max(
                    ops[arc.source].tail, arc.lag + ops[op].work + ops[op].tail
                )


@inline
def _add_up(data: ProblemData, sketch: _Sketch) -> None:
    hope, goal = sketch.hope, data.goal
    for metric in range(len(hope)):
        hope[metric] = 0.0
    for load in sketch.machines:
        load.head, load.work, load.tail = NEVER, 0, NEVER
    makespan, hope[metrics.TOTAL_COST] = 0, goal.settled[metrics.TOTAL_COST]
    for op in range(len(data.ops)):
        own, option = sketch.ops[op], data.options[sketch.plan.choice[op]]
        load = sketch.machines[option.machine]
        load.head, load.tail = min(load.head, own.head), min(load.tail, own.tail)
        load.work += own.work * (data.machines[option.machine].batch_capacity == 0)
        makespan = max(makespan, own.head + own.work + own.tail)
        hope[metrics.TOTAL_COST] += option.cost
    for load in sketch.machines:
        makespan = max(makespan, load.head + load.work + load.tail if load.work else 0)
    hope[metrics.MAKESPAN] = makespan * UNITS_PER_TICK
    for job in data.jobs:
        last = sketch.ops[job.end_op - 1]
        tardiness = max(0, last.head + last.work - job.due) * UNITS_PER_TICK
        hope[metrics.MEAN_FLOW_TIME] += (
            (last.head + last.work - job.release) * UNITS_PER_TICK / goal.job_count
        )
        hope[metrics.MEAN_TARDINESS] += tardiness / goal.job_count
        hope[metrics.WEIGHTED_TARDINESS] += tardiness * job.weight
        hope[metrics.MAX_TARDINESS] = max(hope[metrics.MAX_TARDINESS], tardiness)
        hope[metrics.TARDY_JOBS] += tardiness > 0
