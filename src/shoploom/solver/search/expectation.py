"""Minimising the expected objective: a nominal search first, then annealing on fixed samples."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData, has_choice, other_option
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.construct.serial import Frontier, new_frontier, sort_by_rank
from shoploom.solver.risk.replay import Replay, new_replay, record
from shoploom.solver.risk.scenarios import Scenarios, expected, new_scenarios, sample_score
from shoploom.solver.runtime import arrays
from shoploom.solver.runtime.arrays import NONE, Reals, Records
from shoploom.solver.runtime.jit import bundle, inline, kernel, search_time, step
from shoploom.solver.runtime.rng import Rng, below, exponential, new_rng, uniform
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.timing.objective import INVALID, evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess, time_plan


class Tuning(NamedTuple):
    nominal_share: float = 0.4  # Of the budget, for the search at the stated times.
    most_samples: int = 500  # A move that is kept is played on them all.
    hot: float = 0.1  # Temperatures are shares of the score's standard deviation over the samples.
    cold: float = 0.005
    # Threads report after each round. This is its length if every move were tried on every sample.
    placements_per_round: int = 2_000_000
    fewest_to_reject: int = 4  # Samples. Fewer say too little of the error.
    standard_errors: float = 1.5  # By so many a move must be too bad, to be dropped early.


TUNING = Tuning()


def start(context: Context, nominal: Search) -> Search:
    """`nominal` searches at the stated times, and has not yet been advanced."""
    if context.uncertainty is None or context.uncertainty.variation == 0:
        return nominal
    return ExpectedSearch(context, nominal, context.uncertainty.variation)


class ExpectedSearch(Search):
    """Once the nominal search is over, an iteration is one move on each thread."""

    def __init__(self, context: Context, nominal: Search, variation: float) -> None:
        self.context, self.nominal = context, nominal
        self.scenarios = new_scenarios(context.data, variation, context.seed, TUNING.most_samples)
        self.replay = new_replay(context.data)
        self.given = [self._expected(candidate) for candidate in context.given]
        self.nominal_best: Candidate | None = None
        self.improved_at = search_time()
        self.walks: list[Walk] = []
        self.began_at = 0.0
        """The fraction of the budget at which the present phase began."""
        self.nominal_seconds: tuple[float, float] | None = None
        """When the nominal search began, and when it must end."""
        self.spread = 0.0
        self._follow_nominal()

    def advance(self, turn: Slice) -> None:
        if self.walks:
            self._anneal(turn)
            return
        share = self._nominal_share_of(turn)
        if share.seconds_left <= 0 or share.iterations_left == 0 or self._is_nominal_done(turn):
            self._begin_walks(turn)
            return
        self.nominal.advance(share)
        self.iterations = self.nominal.iterations
        self._follow_nominal()

    def _expected(self, candidate: Candidate) -> Candidate:
        return expected(self.context.data, self.scenarios, self.replay, candidate)

    def _nominal_share_of(self, turn: Slice) -> Slice:
        """The slice as it would be if the nominal search's share were the whole budget."""
        if turn.iterations_left is not None:
            budget = math.ceil(TUNING.nominal_share * (self.iterations + turn.iterations_left))
            left = max(0, budget - self.iterations)
            return replace(turn, fraction=1 - left / budget, iterations_left=left)
        now = search_time()
        began, ends = self.nominal_seconds or (now, now + TUNING.nominal_share * turn.seconds_left)
        self.nominal_seconds = began, ends
        fraction = min(1.0, (now - began) / max(ends - began, 1e-9))
        return replace(
            turn, ends_at=min(turn.ends_at, ends), fraction=fraction, seconds_left=ends - now
        )

    def _is_nominal_done(self, turn: Slice) -> bool:
        best, context = self.nominal.best, self.context
        # Left to stall in full, it would end the solve before the expectation had been searched.
        if turn.iterations_left is None and search_time() - self.improved_at > turn.stall_limit / 2:
            return True
        return self.nominal.finished or (best is not None and context.is_unbeatable(best))

    def _follow_nominal(self) -> None:
        """Only the latest nominal plan counts: which earlier ones were seen hangs on the clock."""
        latest = self.nominal.best or self.context.first
        if latest is not self.nominal_best:
            self.nominal_best, self.improved_at = latest, search_time()
            self.best = min([self._expected(latest), *self.given], key=lambda each: each.rank)

    def _begin_walks(self, turn: Slice) -> None:
        context, plan = self.context, (self.best or self.context.first).plan
        self.walks = context.team.run(
            lambda thread: new_walk(
                context.data, self.scenarios, plan, new_rng(context.seed, thread, 1)
            )
        )
        self.began_at, self.spread = turn.fraction, float(self.walks[0].scores.std())

    def _anneal(self, turn: Slice) -> None:
        moves = max(1, TUNING.placements_per_round // self.scenarios.size)
        budget = None if turn.iterations_left is None else self.iterations + turn.iterations_left
        while True:
            spent = self.iterations / budget if budget else turn.fraction
            cooled = (spent - self.began_at) / max(1 - self.began_at, 1e-9)
            count = min(moves, budget - self.iterations) if budget else moves
            self._round(count, self.spread * TUNING.hot * (TUNING.cold / TUNING.hot) ** cooled)
            if turn.is_over() or self.finished or self.iterations == budget:
                return

    def _round(self, moves: int, temperature: float) -> None:
        data, walks = self.context.data, self.walks
        self.context.team.run(
            lambda thread: anneal(data, self.scenarios, walks[thread], moves, temperature)
        )
        self.iterations += moves
        for walk in walks:
            score = float(walk.standing[0]["best_score"])
            if self.best is None or score < self.best.score:
                self.offer(assess(data, walk.best)._replace(score=score))
        self.finished = self.best is not None and self.best.score <= 0


STANDING = arrays.record(reals="score best_score")


@bundle
class Walk(NamedTuple):
    """One thread's annealing on the expected score."""

    now: Plan
    trial: Plan
    best: Plan
    scores: Reals
    """Of `now`, on each sample."""
    trial_scores: Reals
    standing: Records
    nominal: Timing
    """Of `now`."""
    timing: Timing
    """Of `trial`, at the stated times too."""
    replay: Replay
    frontier: Frontier
    rank: Reals
    metrics: Reals
    rng: Rng


def new_walk(data: ProblemData, scenarios: Scenarios, plan: Plan, rng: Rng) -> Walk:
    if data.machines["batch_capacity"].any() and not len(plan.joins):
        plan = plan._replace(joins=np.zeros(len(data.ops), np.bool_))
    walk = Walk(
        now=plan.copy(),
        trial=plan.copy(),
        best=plan.copy(),
        scores=np.zeros(len(scenarios)),
        trial_scores=np.zeros(len(scenarios)),
        standing=np.array([(0.0, math.inf)], STANDING),
        nominal=new_timing(data),
        timing=new_timing(data),
        replay=new_replay(data),
        frontier=new_frontier(data),
        rank=np.zeros(len(data.ops)),
        metrics=np.zeros(METRIC_COUNT),
        rng=rng,
    )
    time_plan(data, walk.timing, walk.trial)
    take_if_within(data, scenarios, walk, math.inf)
    return walk


@kernel
def anneal(
    data: ProblemData, scenarios: Scenarios, walk: Walk, moves: int, temperature: float
) -> None:
    for _ in range(moves):
        op = _propose(data, walk)
        sort_by_rank(data, walk.frontier, walk.rank, walk.trial.order)
        time_plan(data, walk.timing, walk.trial)
        if _has_moved(data, walk, op):
            take_if_within(data, scenarios, walk, temperature * exponential(walk.rng))


@kernel
def take_if_within(data: ProblemData, scenarios: Scenarios, walk: Walk, threshold: float) -> None:
    """Move to the trial plan unless it is worse by more. Most fail after a few samples."""
    count, stated = len(walk.scores), evaluate(data, walk.timing, walk.metrics)
    # The plan must also hold at the stated times, with no overtime.
    if stated >= INVALID:
        return
    record(data, walk.timing, walk.replay)
    # Starting anywhere keeps the first samples from deciding every move.
    first = below(walk.rng, count)
    total = squares = 0.0
    for drawn in range(1, count + 1):
        sample = (first + drawn) % count
        score = sample_score(data, scenarios[sample], walk.replay, stated, walk.metrics)
        walk.trial_scores[sample], change = score, score - walk.scores[sample]
        total, squares = total + change, squares + change * change
        mean = total / drawn
        error = math.sqrt(max(0.0, squares / drawn - mean * mean) / drawn)
        if drawn >= TUNING.fewest_to_reject and mean - TUNING.standard_errors * error > threshold:
            return
    if total / count <= threshold:
        _take(data, walk)


@inline
def _take(data: ProblemData, walk: Walk) -> None:
    standing, total = walk.standing[0], 0.0
    for sample in range(len(walk.scores)):
        walk.scores[sample] = walk.trial_scores[sample]
        total += walk.scores[sample]
    standing.score = total / len(walk.scores)
    _copy_plan(walk.trial, walk.now)
    time_plan(data, walk.nominal, walk.now)
    if standing.score < standing.best_score:
        standing.best_score = standing.score
        _copy_plan(walk.now, walk.best)


@step
def _propose(data: ProblemData, walk: Walk) -> int:
    """Set the ranks and choices of a plan that differs in one operation, and return that."""
    rng, rank, count = walk.rng, walk.rank, len(data.ops)
    _copy_plan(walk.now, walk.trial)
    for position in range(count):
        rank[walk.now.order[position]] = position
    op = below(rng, count)
    slot = walk.nominal.slots[op]
    if data.machines[slot.machine].batch_capacity and uniform(rng) < 0.5:
        _change_load(walk, op)
        return op
    if has_choice(data, op) and uniform(rng) < 0.5:
        walk.trial.choice[op] = other_option(data, rng, op, slot.option)
    elif slot.machine_next != NONE and uniform(rng) < 0.6:
        rank[op] = rank[slot.machine_next] + 0.5
        return op
    rank[op] += (2.0 * uniform(rng) - 1.0) * (2 * data.site_count + 2)
    return op


@inline
def _change_load(walk: Walk, op: int) -> None:
    """Leave a load that waits for the operation, or ask the one before to wait for it."""
    walk.trial.joins[op] = not walk.now.joins[op]
    before = walk.nominal.slots[op].machine_prev
    if walk.trial.joins[op] and 0 <= before < len(walk.rank):
        walk.rank[op] = walk.rank[before] + 0.5


@inline
def _has_moved(data: ProblemData, walk: Walk, op: int) -> bool:
    was, now = walk.nominal.slots[op], walk.timing.slots[op]
    is_tied = not data.ops[op].is_plain or data.ops[op].waits_briefly
    moved = now.machine_prev != was.machine_prev or now.job_prev != was.job_prev
    return bool(moved or now.option != was.option or is_tied)


@inline
def _copy_plan(source: Plan, target: Plan) -> None:
    for index in range(len(source.order)):
        target.order[index], target.choice[index] = source.order[index], source.choice[index]
    for op in range(len(source.joins)):
        target.joins[op] = source.joins[op]
