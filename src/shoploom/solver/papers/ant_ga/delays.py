"""Step 4: with the machine orders fixed, a genetic algorithm decides who waits in a clash."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.ant_ga.colony import Colony, keep
from shoploom.solver.papers.decoding.eligible import EligibleSet, begin, size_of, take
from shoploom.solver.papers.decoding.workspace import Workspace
from shoploom.solver.papers.genetic.operators import copy_genes, cut_points, two_of
from shoploom.solver.papers.genetic.population import is_fitter
from shoploom.solver.runtime.arrays import Flags, Reals
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, uniform
from shoploom.solver.timing.objective import evaluate

_FOUNDERS = 2


@kernel
def evolve(
    data: ProblemData,
    workspace: Workspace,
    eligible: EligibleSet,
    colony: Colony,
    rates: tuple[float, float],
    ants: tuple[int, int],
    children: tuple[int, int],
) -> None:
    """Try a range of children for a range of ants. The first two are the ant's own matrices."""
    for ant in range(ants[0], ants[1]):
        pool, scores, fitness = colony.delays[ant], colony.delay_scores[ant], colony.fitness
        child = pool[len(scores)]
        copy_genes(colony.successors[ant], eligible.successor)
        copy_genes(colony.choices[ant], workspace.plan.choice)
        for number in range(children[0], children[1]):
            if number < _FOUNDERS:
                copy_genes(pool[number], child)
            else:
                breed(colony.rngs[ant], pool[: min(number, len(scores))], rates, child)
            decode(data, workspace, eligible, child)
            score = evaluate(data, workspace.timing, workspace.metrics)
            _include(pool, scores, number, child, score)
            if is_fitter(fitness, ant, score, workspace.metrics):
                keep(colony, ant, workspace, score)


@kernel
def decode(data: ProblemData, workspace: Workspace, eligible: EligibleSet, delays: Flags) -> None:
    """Time the machine orders in `eligible.successor`.

    Where two operations of a job would overlap, the one marked 1 waits for the other. Between
    equal marks, the one on the later machine does.
    """
    slots = workspace.timing.slots
    begin(data, workspace, eligible)
    for _ in range(len(data.ops)):
        ops = eligible.ops[: size_of(eligible)]
        chosen = 0
        for index in range(len(ops)):
            chosen = index if slots[ops[index]].start < slots[ops[chosen]].start else chosen
        first = ops[chosen]
        for index in range(len(ops)):
            op, leader = ops[index], ops[chosen]
            clashes = data.ops[op].job == data.ops[first].job and slots[op].start < slots[first].end
            if clashes and (delays[op], slots[op].site) < (delays[leader], slots[leader].site):
                chosen = index
        take(data, workspace, eligible, chosen)


@kernel
def breed(rng: Rng, pool: Flags, rates: tuple[float, float], child: Flags) -> None:
    """PMX exchanges a segment, and bits need none of its repairs."""
    crossover_rate, mutation_rate = rates
    one, other = two_of(rng, len(pool))
    copy_genes(pool[one], child)
    if uniform(rng) < crossover_rate:
        first, end = cut_points(rng, len(child))
        copy_genes(pool[other, first:end], child[first:end])
    if uniform(rng) < mutation_rate:
        locus = below(rng, len(child))
        child[locus] = not child[locus]


@inline
def _include(pool: Flags, scores: Reals, number: int, child: Flags, score: float) -> None:
    """A child joins the pool while there is room, and after that in place of a worse one."""
    place = number
    if number >= len(scores):
        place = 0
        for member in range(len(scores)):
            place = member if scores[member] > scores[place] else place
        if score > scores[place]:
            return
    copy_genes(child, pool[place])
    scores[place] = score
