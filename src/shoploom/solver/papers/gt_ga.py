"""Branco, Coelho and Mayerle's genetic algorithm on routes and priorities."""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NO_DUE, ProblemData
from shoploom.solver.papers.decoding import (
    Workspace,
    begin,
    eligible_count,
    first_to_end,
    least_ranked,
    new_workspace,
    take,
)
from shoploom.solver.papers.genetic import Generation, Restarting, note_fitness
from shoploom.solver.papers.genetic_operators import any_option, copy_genes, swap
from shoploom.solver.risk.replay import Replay, new_replay
from shoploom.solver.risk.scenarios import Scenarios, expected, expected_score, new_scenarios
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, shuffle, uniform
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.objective import INVALID, evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess

_MOST_SAMPLES = 64


def start(context: Context) -> Search:
    return GtGa(context)


class GtGa(Restarting):
    """A chromosome is a head, each operation's option, and then a body, an order of them all."""

    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        super().__init__(context, 2 * len(data.ops), options.elite)
        self.parameters = Parameters(
            rule_built=round(options.rule_built * self.size),
            immigrants=round(options.immigrants * self.size),
            mutation_rate=float(options.mutation_rate),
            remaining=remaining_work(data),
        )
        self.workspaces = [new_workspace(data) for _ in range(context.team.size)]
        self.scenarios: Scenarios = None
        self.replays: list[Replay | None] = [None] * context.team.size
        if context.uncertainty:
            self.replays = [new_replay(data) for _ in self.replays]
            variation = context.uncertainty.variation
            self.scenarios = new_scenarios(data, variation, context.seed, _MOST_SAMPLES)
            for candidate in context.given:
                self.offer(candidate)

    def offer(self, candidate: Candidate) -> None:
        if (replay := self.replays[0]) and candidate.is_valid:
            candidate = expected(self.context.data, self.scenarios, replay, candidate)
        super().offer(candidate)

    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        data, workspace, replay = self.context.data, self.workspaces[thread], self.replays[thread]
        make_children(
            data, workspace, self.parameters, self.scenarios, replay, generation, first, end
        )

    def encode(self, plan: Plan) -> Indexes:
        return np.concatenate([plan.choice, plan.order])

    def decode(self, genes: Indexes) -> Candidate:
        data, workspace = self.context.data, self.workspaces[0]
        head, body = np.split(genes, 2)
        decode(data, workspace, head, body, self.parameters.remaining)
        return assess(data, workspace.plan, workspace.timing)


# Forming a generation, after sections 4.5 to 4.7.


class Parameters(NamedTuple):
    rule_built: int
    immigrants: int
    mutation_rate: float
    remaining: Reals


@kernel
def make_children(
    data: ProblemData,
    workspace: Workspace,
    parameters: Parameters,
    scenarios: Scenarios,
    replay: Replay | None,
    generation: Generation,
    first: int,
    end: int,
) -> None:
    """After the clones come the rule-built, the random and the bred."""
    count = len(data.ops)
    for index in range(first, end):
        child, rng = generation.children[index], generation.rngs[index]
        place = index - generation.ready_made
        rule = (place + 1) % RULE_COUNT
        if generation.competing and place >= parameters.rule_built + parameters.immigrants:
            _breed(workspace, generation, rng, child)
            mutate(data, rng, parameters.mutation_rate, child[:count], child[count:])
        elif 0 <= place < parameters.rule_built and rule != BY_RANK:
            _build_by_rule(data, workspace, rule, parameters.remaining, child)
        elif place >= 0:
            _draw(data, rng, child)
        decode(data, workspace, child[:count], child[count:], parameters.remaining)
        score = evaluate(data, workspace.timing, workspace.metrics)
        note_fitness(generation, index, workspace, score)
        if replay is not None and score < INVALID:
            expected = expected_score(
                data, scenarios, replay, workspace.timing, score, workspace.metrics
            )
            generation.fitness.scores[index] = expected


@kernel
def mayerle(count: int, draw: float) -> int:
    """Equation 5: of `count` individuals, the chance of rank r, from 0, goes as count - r."""
    root = (math.sqrt(1.0 + 4.0 * draw * (count * count + count)) - 1.0) / 2.0
    return max(0, count - 1 - int(root))


@kernel
def cross_heads(one: Indexes, other: Indexes, mask: Indexes, child: Indexes) -> None:
    """Uniform crossover: a 0 in the mask takes the first parent's gene."""
    for locus in range(len(child)):
        child[locus] = other[locus] if mask[locus] else one[locus]


@kernel
def cross_bodies(
    one: Indexes, other: Indexes, mask: Indexes, child: Indexes, is_taken: Indexes
) -> None:
    """The paper's PPX: the first parent's genes at the 0s, and the rest in the other's order."""
    for locus in range(len(child)):
        child[locus], is_taken[one[locus]] = one[locus], 1 - mask[locus]
    source = 0
    for locus in range(len(child)):
        if mask[locus]:
            while is_taken[other[source]]:
                source += 1
            child[locus] = other[source]
            source += 1


@kernel
def mutate(data: ProblemData, rng: Rng, rate: float, head: Indexes, body: Indexes) -> None:
    for locus in range(len(head)):
        if uniform(rng) < rate:
            head[locus] = any_option(data, rng, locus)
        if uniform(rng) < rate:
            swap(body, locus, below(rng, len(body)))


@inline
def _breed(workspace: Workspace, generation: Generation, rng: Rng, child: Indexes) -> None:
    count, mask, ranking = len(child) // 2, workspace.available, generation.ranking
    one = generation.parents[ranking[mayerle(generation.competing, uniform(rng))]]
    other = generation.parents[ranking[mayerle(generation.competing, uniform(rng))]]
    for locus in range(count):
        mask[locus] = below(rng, 2)
    cross_heads(one[:count], other[:count], mask, child[:count])
    cross_bodies(one[count:], other[count:], mask, child[count:], workspace.scratch)


@inline
def _draw(data: ProblemData, rng: Rng, child: Indexes) -> None:
    count = len(data.ops)
    for op in range(count):
        child[op], child[count + op] = any_option(data, rng, op), op
    shuffle(rng, child[count:])


@inline
def _build_by_rule(
    data: ProblemData, workspace: Workspace, rule: int, remaining: Reals, child: Indexes
) -> None:
    """Each operation takes the machine on which it ends first, and the rule settles conflicts."""
    count = len(data.ops)
    for op in range(count):
        workspace.plan.choice[op] = NONE
    schedule(data, workspace, rule, remaining)
    copy_genes(workspace.plan.choice, child[:count])
    copy_genes(workspace.plan.order, child[count:])


# The modified Giffler-Thompson algorithm of section 4.4, and the rules of section 4.1.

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
    data: ProblemData, workspace: Workspace, head: Indexes, body: Indexes, remaining: Reals
) -> None:
    for locus in range(len(body)):
        workspace.plan.choice[locus], workspace.rank[body[locus]] = head[locus], locus
    schedule(data, workspace, BY_RANK, remaining)


@step
def schedule(data: ProblemData, workspace: Workspace, rule: int, remaining: Reals) -> None:
    """Make an active schedule with the workspace's choices."""
    begin(data, workspace)
    for _ in range(len(data.ops)):
        if rule != BY_RANK:
            _rank_by_rule(data, workspace, rule, remaining)
        take(data, workspace, least_ranked(workspace))


@inline
def _rank_by_rule(data: ProblemData, workspace: Workspace, rule: int, remaining: Reals) -> None:
    now = workspace.timing.slots[first_to_end(workspace)].start
    for op in workspace.eligible[: eligible_count(workspace)]:
        due = data.jobs[data.ops[op].job].due
        due = now + _NO_HURRY if due == NO_DUE else due
        workspace.rank[op] = rule_index(rule, float(due), float(now), remaining[op])
