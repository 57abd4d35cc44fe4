"""Forming a generation, after sections 4.5 to 4.7."""

import math
from typing import NamedTuple

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding.eligible import EligibleSet
from shoploom.solver.papers.decoding.workspace import Workspace
from shoploom.solver.papers.genetic.operators import copy_genes, swap
from shoploom.solver.papers.genetic.restarting import Generation, note_fitness
from shoploom.solver.papers.gt_ga.decoder import BY_RANK, RULE_COUNT, decode, schedule
from shoploom.solver.risk.replay import Replay
from shoploom.solver.risk.scenarios import Scenarios, expected_score
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, shuffle, uniform
from shoploom.solver.timing.objective import INVALID, evaluate


class Parameters(NamedTuple):
    rule_built: int
    immigrants: int
    mutation_rate: float
    remaining: Reals


@kernel
def make_children(
    data: ProblemData,
    workspace: Workspace,
    eligible: EligibleSet,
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
            _build_by_rule(data, workspace, eligible, rule, parameters.remaining, child)
        elif place >= 0:
            _draw(data, rng, child)
        decode(data, workspace, eligible, child[:count], child[count:], parameters.remaining)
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
            head[locus] = _any_option(data, rng, locus)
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
        child[op], child[count + op] = _any_option(data, rng, op), op
    shuffle(rng, child[count:])


@inline
def _build_by_rule(
    data: ProblemData,
    workspace: Workspace,
    eligible: EligibleSet,
    rule: int,
    remaining: Reals,
    child: Indexes,
) -> None:
    """Each operation takes the machine on which it ends first, and the rule settles conflicts."""
    count = len(data.ops)
    for op in range(count):
        workspace.plan.choice[op] = NONE
    schedule(data, workspace, eligible, rule, remaining)
    copy_genes(workspace.plan.choice, child[:count])
    copy_genes(workspace.plan.order, child[count:])


@inline
def _any_option(data: ProblemData, rng: Rng, op: int) -> int:
    operation = data.ops[op]
    return int(operation.first_option + below(rng, operation.end_option - operation.first_option))
