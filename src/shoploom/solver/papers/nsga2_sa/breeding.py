"""Tournament, PMX, 2-swap, and then annealing on each child."""

import math
from typing import NamedTuple

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.genetic.operators import (
    copy_genes,
    cut_points,
    pmx,
    swap_mutation,
    two_of,
)
from shoploom.solver.papers.nsga2_sa.chromosomes import Encoding, decode
from shoploom.solver.runtime.arrays import Flags, Indexes, Reals
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, exponential, shuffle, uniform
from shoploom.solver.search.pareto.archive import is_covered
from shoploom.solver.timing.objective import INVALID, evaluate

_SUM_SHARE = 0.1
"""How much the sum of the changes counts beside the worst of them."""


class Parameters(NamedTuple):
    crossover_rate: float
    mutation_rate: float
    steps: int
    temperature: float


class ParetoGeneration(NamedTuple):
    parents: Indexes
    """Best first; none for the first generation."""
    children: Indexes
    ready_made: int
    """The first so many children are only to be scored."""
    points: Reals
    """Of the children."""
    is_new: Flags
    """Whether a child is beyond `front`."""
    rngs: Rng
    axes: Indexes
    front: Reals
    spread: Reals


@kernel
def make_children(
    data: ProblemData,
    encoding: Encoding,
    parameters: Parameters,
    generation: ParetoGeneration,
    first: int,
    end: int,
) -> None:
    for index in range(first, end):
        child, rng, metrics = (
            generation.children[index],
            generation.rngs[index],
            encoding.workspace.metrics,
        )
        if len(generation.parents):
            _breed(data, encoding, parameters, generation.parents, rng, child)
        elif index >= generation.ready_made:
            _draw(data, encoding, rng, child)
        _measure(data, encoding, child)
        if parameters.steps:
            _note(generation, index, metrics)
            _anneal(data, encoding, parameters, generation, index)
        _note(generation, index, metrics)
        generation.is_new[index] = _is_new(generation, metrics)


@kernel
def cross(encoding: Encoding, rng: Rng, one: Indexes, other: Indexes, child: Indexes) -> None:
    """PMX on each machine's order. The allocation repeats values, so it just takes a segment."""
    count = len(encoding.state)
    copy_genes(one[:count], child)
    low, high = cut_points(rng, count)
    copy_genes(other[low:high], child[low:high])
    for site in range(len(encoding.site_starts) - 1):
        first, end = count + encoding.site_starts[site], count + encoding.site_starts[site + 1]
        if first < end:
            low, high = cut_points(rng, end - first)
            pmx(
                one[first:end],
                other[first:end],
                low,
                high,
                child[first:end],
                encoding.workspace.scratch,
            )


@kernel
def change_a_gene(data: ProblemData, encoding: Encoding, rng: Rng, genes: Indexes) -> None:
    """Give an operation another machine, or another place in its machine's order."""
    op = below(rng, len(data.ops))
    operation = data.ops[op]
    others = operation.end_option - operation.first_option - 1
    if others and uniform(rng) < 0.5:
        option = operation.first_option + below(rng, others)
        genes[op] = option + (option >= genes[op])
        return
    first, end = _order_of(data, encoding, genes, op)
    order = genes[first:end]
    locus, target = 0, below(rng, len(order))
    while order[locus] != genes[op]:
        locus += 1
    direction = 1 if target > locus else -1
    for cell in range(locus, target, direction):
        order[cell] = order[cell + direction]
    order[target] = genes[op]


@step
def _anneal(
    data: ProblemData,
    encoding: Encoding,
    parameters: Parameters,
    generation: ParetoGeneration,
    index: int,
) -> None:
    """Push a child towards the front. The best point seen beyond it is kept, else the last."""
    child, rng, energy = generation.children[index], generation.rngs[index], 0.0
    previous, novel, least = encoding.spares[0], encoding.spares[1], math.inf
    # Each child leans towards one metric, or towards none, so that the ends are pushed too.
    favoured = below(rng, 4 * len(generation.axes))
    for move in range(parameters.steps):
        copy_genes(child, previous)
        change_a_gene(data, encoding, rng, child)
        _measure(data, encoding, child)
        tried = _energy(generation, generation.points[index], encoding.workspace.metrics, favoured)
        if tried < least and _is_new(generation, encoding.workspace.metrics):
            least = tried
            copy_genes(child, novel)
        temperature = parameters.temperature * (1.0 - (move + 1) / parameters.steps) ** 2
        if tried <= energy + temperature * exponential(rng):
            energy = tried
        else:
            copy_genes(previous, child)
    if least < math.inf:
        copy_genes(novel, child)
    _measure(data, encoding, child)


@inline
def _energy(generation: ParetoGeneration, origin: Reals, metrics: Reals, favoured: int) -> float:
    """Mostly the worst change from the origin: a mere sum would skip the dents in a front."""
    worst, total = -INVALID, 0.0
    for axis in range(len(origin)):
        change = (metrics[generation.axes[axis]] - origin[axis]) / generation.spread[axis]
        if favoured >= len(origin) or favoured == axis:
            worst = max(worst, change)
        total += change
    return worst + _SUM_SHARE * total


@inline
def _breed(
    data: ProblemData,
    encoding: Encoding,
    parameters: Parameters,
    parents: Indexes,
    rng: Rng,
    child: Indexes,
) -> None:
    # The parents are in order of merit, so the lower number wins a tournament.
    one, other = min(two_of(rng, len(parents))), min(two_of(rng, len(parents)))
    if uniform(rng) < parameters.crossover_rate:
        cross(encoding, rng, parents[one], parents[other], child)
    else:
        copy_genes(parents[one], child)
    if uniform(rng) < parameters.mutation_rate:
        first, end = _order_of(data, encoding, child, below(rng, len(data.ops)))
        swap_mutation(rng, child[first:end])


@inline
def _draw(data: ProblemData, encoding: Encoding, rng: Rng, genes: Indexes) -> None:
    count = len(data.ops)
    for op in range(count):
        operation = data.ops[op]
        options = operation.end_option - operation.first_option
        genes[op] = operation.first_option + below(rng, options)
    sequence = genes[count:]
    copy_genes(encoding.by_site, sequence)
    for site in range(data.site_count):
        shuffle(rng, sequence[encoding.site_starts[site] : encoding.site_starts[site + 1]])


@inline
def _order_of(data: ProblemData, encoding: Encoding, genes: Indexes, op: int) -> tuple[int, int]:
    """Where the order of an operation's machine is."""
    site, count = data.options[genes[op]].site, len(data.ops)
    return count + encoding.site_starts[site], count + encoding.site_starts[site + 1]


@inline
def _measure(data: ProblemData, encoding: Encoding, genes: Indexes) -> None:
    decode(data, encoding, genes)
    evaluate(data, encoding.workspace.timing, encoding.workspace.metrics)


@inline
def _is_new(generation: ParetoGeneration, metrics: Reals) -> bool:
    return bool(metrics[0] < INVALID) and not is_covered(generation.front, generation.axes, metrics)


@inline
def _note(generation: ParetoGeneration, index: int, metrics: Reals) -> None:
    for axis in range(len(generation.axes)):
        generation.points[index, axis] = metrics[generation.axes[axis]]
